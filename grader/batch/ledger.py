"""What is noticed on the way, gathered for the instructor."""

from collections.abc import Collection
from dataclasses import dataclass, field
from hashlib import sha256
from itertools import islice

from grader.batch.model import Doubt, InputRow

# What a row of review.csv may be about, beside a part.
STUDENT, VARIANT, FILE = "student", "variant", "file"


@dataclass
class Notices:
    rows: list[InputRow] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    alarms: list[str] = field(default_factory=list)


def check_of(*texts: str) -> str:
    """A short digest that no spreadsheet takes for a number."""
    return "x" + sha256(repr(texts).encode()).hexdigest()[:10]


def some(items: Collection[str], most: int = 8) -> str:
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(islice(items, most)) + more
