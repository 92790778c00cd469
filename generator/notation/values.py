"""The kinds of answer, and the exact value that each kind holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, StrEnum
from typing import TypeAlias

from sympy import Expr, ImmutableMatrix, Symbol

from generator.core.intervals import RealSet


class Kind(StrEnum):
    NUMBER = "number"  # Expr without symbols
    EXPRESSION = "expression"  # Expr
    MATRIX = "matrix"  # ImmutableMatrix
    MULTISET = "multiset"  # Multiset
    RANGE = "range"  # Range
    POINTS = "points"  # Points
    CHOICE = "choice"  # Choice


class Special(Enum):
    """Answers of every kind. For multisets, points and ranges, `none` is the empty one."""

    NONE = "none"
    INFINITELY_MANY = "infinitely many"


class Form(StrEnum):
    """A way of writing that a part asks for, beyond the right value."""

    LOWEST_TERMS = "lowest-terms"  # no factor common to a numerator and its denominator
    REAL = "real"  # sines and cosines, no imaginary unit


@dataclass(frozen=True)
class Multiset:
    """Items in the order in which they print. Marking ignores the order."""

    items: tuple[Expr, ...] = ()

    def __iter__(self) -> Iterator[Expr]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)


@dataclass(frozen=True)
class Points:
    """Points in the order in which they print. One of order 1 is a tuple of one."""

    items: tuple[tuple[Expr, ...], ...] = ()

    def __iter__(self) -> Iterator[tuple[Expr, ...]]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)


@dataclass(frozen=True)
class Range:
    """The values of one variable, which text such as `(0, 8)` leaves unnamed."""

    variable: Symbol | None
    where: RealSet


class Choice(str):
    """An option's id. `no` is false, so that a later part can ask `if controllable:`."""

    def __bool__(self) -> bool:
        return str(self) != "no"


@dataclass(frozen=True)
class Option:
    """The id is the option's English words; `also` are other words that mean it."""

    id: str
    also: tuple[str, ...] = ()


Value: TypeAlias = Expr | ImmutableMatrix | Multiset | Points | Range | Choice | Special


@dataclass(frozen=True)
class Vocabulary:
    """What a problem lets an answer mention. It says nothing of what the answer is."""

    # Name as typed -> its meaning: "lambda" may mean s, and "u" the input's constant value.
    # With None, every letter but e, i and j is a variable, with or without an index.
    symbols: Mapping[str, Expr] | None = None
    variable: Symbol | None = None  # of a range
    dimension: int | None = None  # of points
    options: tuple[Option, ...] = ()  # of a choice, lettered a, b, ... in this order
    unit: str | None = None  # in which the value is due, such as "s" or "%"


OPEN_VOCABULARY = Vocabulary()
