"""The kinds of answer, and the exact value that each kind holds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, StrEnum
from typing import TypeAlias

from sympy import Expr, ImmutableMatrix, Symbol

from generator.core.assumptions import Assumptions
from generator.core.intervals import REALS, RealSet
from generator.core.regions import Region as Region


class Kind(StrEnum):
    """The kinds of answer. The comment beside each names the type of its value."""

    NUMBER = "number"  # Expr without symbols
    EXPRESSION = "expression"  # Expr
    MATRIX = "matrix"  # ImmutableMatrix
    MULTISET = "multiset"  # Multiset
    RANGE = "range"  # Range, or Region for two letters
    POINTS = "points"  # Points
    CHOICE = "choice"  # Choice
    MANUAL = "manual"  # a sketch or an argument, which a person marks; its key is Choice("")


READABLE_KINDS = tuple(kind for kind in Kind if kind is not Kind.MANUAL)


class Special(Enum):
    """Answers in words that any kind may have. For lists and ranges, `none` is the empty one."""

    NONE = "none"
    INFINITELY_MANY = "infinitely many"


class Form(StrEnum):
    """A way of writing that a part asks for, beyond the right value."""

    LOWEST_TERMS = "lowest-terms"  # no factor common to a numerator and its denominator
    REAL = "real"  # sines and cosines, no imaginary unit


@dataclass(frozen=True)
class Multiset:
    """A list of values in which repeats count. The order matters only for printing."""

    items: tuple[Expr, ...] = ()

    def __iter__(self) -> Iterator[Expr]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)


@dataclass(frozen=True)
class Points:
    """A set of points, each a tuple of coordinates. The order matters only for printing."""

    items: tuple[tuple[Expr, ...], ...] = ()

    def __iter__(self) -> Iterator[tuple[Expr, ...]]:
        return iter(self.items)

    def __len__(self) -> int:
        return len(self.items)


@dataclass(frozen=True)
class Range:
    """A set of real values of one variable. `variable` is None for text such as `(0, 8)`."""

    variable: Symbol | None
    where: RealSet
    # What the question assumes of the variable. Answers are compared inside it.
    within: RealSet = field(default=REALS, repr=False)

    @property
    def is_list(self) -> bool:
        """Whether it is one or more single values, with no interval among them."""
        return bool(self.where) and all(x.low == x.high for x in self.where.intervals)


class Choice(str):
    """The id of a chosen option. `no` is false, so a later part can ask `if controllable:`."""

    def __bool__(self) -> bool:
        return str(self) != "no"


@dataclass(frozen=True)
class Option:
    """One option of a choice. `id` is its English wording, and `also` lists synonyms."""

    id: str
    also: tuple[str, ...] = ()


Value: TypeAlias = Expr | ImmutableMatrix | Multiset | Points | Range | Region | Choice | Special


@dataclass(frozen=True)
class Vocabulary:
    """The symbols, options and unit that a problem lets an answer use."""

    # Name as typed -> its meaning: "lambda" may mean s, and "u" the input's constant value.
    # With None, every letter but e, i and j is a variable, with or without an index.
    symbols: Mapping[str, Expr] | None = None
    variable: Symbol | None = None  # of a range
    dimension: int | None = None  # of points
    options: tuple[Option, ...] = ()  # of a choice, lettered a, b, ... in this order
    unit: str | None = None  # in which the value is due, such as "s" or "%"
    assume: Assumptions = ()  # what the question assumes of its letters
    lists_values: bool = False  # whether a range may be typed as bare values: `-1, 1`


OPEN_VOCABULARY = Vocabulary()
