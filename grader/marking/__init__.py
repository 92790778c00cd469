"""Marking one student's answers to one question, by the rules in docs/marks.md.

`marker` is the entry point. `part_marker` reads each answer, `diagnosis` tests it against the key
and names its mistake, and `partial_credit` counts its right entries. `follow_through` then marks
wrong answers again, as worked from the student's earlier ones.
"""

from grader.marking.marker import Marker, check
from grader.marking.marks import Mark, Verdict

__all__ = ["Mark", "Marker", "Verdict", "check"]
