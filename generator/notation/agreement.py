"""Whether a value in a student's working or remarks contradicts their answer."""

from sympy import MatrixBase

from generator.notation.scalars import agree
from generator.notation.trees import Node, infinite_sign, symbols, tree_of
from generator.notation.typed import Reading
from generator.notation.values import Multiset, Points, Range, Special


def contradicts(stated: Reading, answer: Reading) -> bool:
    """Whether both are values of one thing, and differ. A range may narrow what was stated, and
    a formula in other symbols, or a matrix of another size, is a value of something else."""
    first, second = stated.value, answer.value
    if isinstance(first, Range) and isinstance(second, Range):
        rounded = answer.approximate and len(first.where.endpoints) == len(second.where.endpoints)
        return bool(second.where & ~first.where) and not (rounded and _same(stated, answer))
    if isinstance(first, Special) or isinstance(second, Special):
        # What tends to infinity has no final value.
        return first != second and not any(map(infinite_sign, _trees(stated) + _trees(answer)))
    if isinstance(first, MatrixBase) and first.shape != getattr(second, "shape", None):
        return False
    return symbols(*_trees(stated)) == symbols(*_trees(answer)) and not _same(stated, answer)


def _same(stated: Reading, answer: Reading) -> bool:
    first, second = _trees(stated), _trees(answer)
    if stated.value == answer.value:
        return True
    if any(map(infinite_sign, first + second)):
        return False
    if isinstance(answer.value, Multiset | Points):  # in any order
        pairs = (first, second), (second, first)
        return all(any(agree(a, b) for b in others) for own, others in pairs for a in own)
    return len(first) == len(second) and all(map(agree, first, second))


def _trees(reading: Reading) -> tuple[Node, ...]:
    value = reading.value
    if reading.typed or isinstance(value, Special | Range | Multiset | Points):
        return reading.typed
    return tuple(map(tree_of, value if isinstance(value, MatrixBase) else (value,)))
