"""The classes and helpers with which families are written; docs/new-family.md describes them."""

from generator.core.linalg import Matrix
from generator.families.framework import given
from generator.families.framework.borrowing import borrow
from generator.families.framework.family import LEVELS, Family, Level, Redraw, ensure
from generator.families.framework.parts import (
    HALF,
    QUARTER,
    Manual,
    Mistake,
    NotApplicable,
    Part,
    Same,
    Score,
    yes_no,
)
from generator.families.framework.problem import Problem, pose, solve
from generator.families.framework.random_stream import Stream
from generator.families.framework.worksheet import Worksheet
from generator.notation.values import Form, Kind, Multiset, Option, Points, Range, Special

__all__ = [
    "HALF",
    "LEVELS",
    "QUARTER",
    "Family",
    "Form",
    "Kind",
    "Level",
    "Manual",
    "Matrix",
    "Mistake",
    "Multiset",
    "NotApplicable",
    "Option",
    "Part",
    "Points",
    "Problem",
    "Range",
    "Redraw",
    "Same",
    "Score",
    "Special",
    "Stream",
    "Worksheet",
    "borrow",
    "ensure",
    "given",
    "pose",
    "solve",
    "yes_no",
]
