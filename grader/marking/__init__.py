"""Marks for one student's answers to one question. docs/marks.md gives the rules."""

from grader.marking.marker import Marker, check
from grader.marking.marks import Mark, Verdict

__all__ = ["Mark", "Marker", "Verdict", "check"]
