"""Marks for one student's answers to one question. docs/marks.md gives the rules."""

from grader.marking.checking import check
from grader.marking.marker import Marker
from grader.marking.marks import Mark, Verdict

__all__ = ["Mark", "Marker", "Verdict", "check"]
