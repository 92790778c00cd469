"""Whether a reading equals a key."""

from dataclasses import dataclass
from enum import Enum
from fractions import Fraction

from sympy import Expr, I, MatrixBase, Rational

from generator.notation.reading import Reading
from generator.notation.values import Form, Kind, Multiset, Points, Range, Value

DEFAULT_TOLERANCE = Fraction(1, 200)


class Sameness(Enum):
    SAME = "same"
    DIFFERENT = "different"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Entry:
    value: Expr
    approximate: bool = False


def _items(v: Value) -> list[tuple[Expr, ...]]:
    if isinstance(v, Range):
        return [(x,) for x in v.where.endpoints]
    if isinstance(v, Points):
        return list(v)
    return [(x,) for x in (v if isinstance(v, MatrixBase | Multiset) else [v])]


def entries(reading: Reading) -> tuple[Entry, ...]:
    return tuple(Entry(x, reading.approximate) for p in _items(reading.value) for x in p)


def compare_entry(key: Expr, entry: Entry, tolerance: Fraction = DEFAULT_TOLERANCE) -> Sameness:
    at = {x: Rational(17 + 3 * n, 23) for n, x in enumerate((key + I * entry.value).free_symbols)}
    a, b = (complex(x.xreplace(at).evalf(30)) for x in (key, entry.value))
    close = abs(a - b) <= (float(tolerance) if entry.approximate else 1e-14) * abs(a) + 1e-25
    return Sameness.SAME if close else Sameness.DIFFERENT


def matching(kind: Kind, key: Value, reading: Reading, tolerance: Fraction = DEFAULT_TOLERANCE) -> tuple[int | None, ...]:
    wanted, given, found = _items(key), _items(reading.value), []
    if isinstance(key, MatrixBase) and key.shape != reading.value.shape and not (1 in key.shape and key.T.shape == reading.value.shape):
        return (None,) * len(wanted)
    for n, p in enumerate(wanted):
        found.append(next((m for m, q in enumerate(given) if m not in found and len(p) == len(q) and (m == n or kind in (Kind.MULTISET, Kind.POINTS)) and all(compare_entry(a, Entry(b, reading.approximate), tolerance) is Sameness.SAME for a, b in zip(p, q))), None))
    return tuple(found)


def compare(kind: Kind, key: Value, reading: Reading, tolerance: Fraction = DEFAULT_TOLERANCE) -> Sameness:
    value = reading.value
    if any(isinstance(x, Enum | str) for x in (key, value)):
        same = key == value
    else:
        same = len(_items(key)) == len(_items(value)) and None not in matching(kind, key, reading, tolerance)
        if isinstance(key, Range):
            a, b = ([(i.low_closed, i.high_closed, i.low.is_finite, i.high.is_finite) for i in x.where.intervals] for x in (key, value))
            same = same and a == b
    return Sameness.SAME if same else Sameness.DIFFERENT


def in_form(form: Form, reading: Reading) -> bool:
    return form is not Form.REAL or not any(e.value.has(I) for e in entries(reading))


def too_few_digits(kind: Kind, key: Value, reading: Reading, tolerance: Fraction = DEFAULT_TOLERANCE) -> bool:
    return compare(kind, key, reading, tolerance) is not Sameness.SAME and compare(kind, key, reading, Fraction(1, 8)) is Sameness.SAME
