"""One reading of an answer: its value, and how it was written."""

from dataclasses import dataclass, field

from generator.notation.trees import Node, decimals
from generator.notation.values import Value


@dataclass(frozen=True)
class Reading:
    """`Reading(value)` is that value typed exactly, or with `approximate` all in decimals."""

    value: Value
    approximate: bool = False  # decimals were typed
    solved: bool = True  # a range was solved for its variable
    # A tree for each entry, item, coordinate or finite endpoint of the value, in order.
    typed: tuple[Node, ...] = field(default=(), repr=False)
    free_names: bool = False  # no problem said which letters exist
    sizeless: bool = False  # a bare 0 where a matrix is due
    pieced: bool = False  # a matrix put together from labelled pieces
    far_fetched: bool = False  # the plain reading is damaged: unless right, it needs a person
    # The part has a unit, or its givens are decimals, so a whole number may be a rounded one.
    measured: bool = False


def as_typed(value: Value, trees: tuple[Node, ...], *, solved: bool = True) -> Reading:
    return Reading(value, any(map(decimals, trees)), solved, trees)
