"""Whether a student's value is small enough to do algebra with.

The reader accepts values far too large to invert, expand or find roots of. These limits depend on
the value alone, never on a clock, so a slow machine gives the same marks.
"""

from math import comb, prod
from typing import TypeGuard

from sympy import Expr, I, Pow, Rational, S

from generator.core.symbols import k
from generator.notation.values import Value
from grader.compare.entries import scalars_of

SURDS_IN_A_CHOICE = 4  # a matrix of unit eigenvectors has one for each

_DEGREE = 3  # above the key's: the roots of a polynomial take ever longer to isolate
_TERMS = 200
_DIGITS = 20  # room for a calculator's decimals
_DIGITS_IN_A_FUNCTION = 5  # sympy takes exp(n t) for a polynomial of degree n in exp(t)
_NEW_FUNCTIONS = 4
_SCORED_DEGREE = 24
_SCORED_DIGITS = 60


def is_small_enough(value: Value, key: Value, new_surds: int = 1) -> bool:
    """Whether the value is not much larger than the key, in digits, degree, terms and surds.

    It may hold up to `new_surds` irrational constants that the key does not.
    """
    given, wanted = scalars_of(value), scalars_of(key)
    if len(given) > 2 * len(wanted) + 8:
        return False
    known = set(wanted)
    given = [x for x in given if x not in known]
    if all(x.is_Rational for x in given):
        return _digits(given) <= _DIGITS + _digits(wanted)
    old = _irrationals(wanted)
    new = _irrationals(given) - old
    surds = [x for x in new if x.is_number and (x.is_Pow or x.is_Atom)]
    functions = _NEW_FUNCTIONS if any(x.free_symbols or x.is_Function for x in old) else 0
    return (
        _digits(given) <= _DIGITS + _digits(wanted)
        and max(map(_degree, given)) <= _DEGREE + max(map(_degree, wanted), default=0)
        and max(map(_terms, given)) <= _TERMS + 2 * max(map(_terms, wanted), default=0)
        and len(surds) <= new_surds
        and len(new) - len(surds) <= functions
        and all(map(_is_plain, new))
        and (not _is_complex_function(given) or _is_complex_function(wanted))
    )


def can_be_scored(value: Value) -> bool:
    """Whether the value's degree and digits are within the fixed limits for a part's scorer."""
    given = list(scalars_of(value))
    return _digits(given) <= _SCORED_DIGITS and all(_degree(x) <= _SCORED_DEGREE for x in given)


def _is_complex_function(values: list[Expr]) -> bool:
    return any(x.has(I) and x.free_symbols for x in values)


def _digits(values: list[Expr]) -> int:
    """Roughly how many digits the longest numerator or denominator in the values has."""
    rationals = (r for x in values for r in x.atoms(Rational))
    return max((int(max(abs(r.p), r.q)).bit_length() * 3 // 10 for r in rationals), default=0)


def _degree(x: Expr) -> int:
    return max(_degrees(x))


def _degrees(x: Expr) -> tuple[int, int]:
    """Bounds on the degrees of numerator and denominator; a surd or function has degree 1."""
    if x.is_Add or x.is_Mul:
        pairs = list(map(_degrees, x.args))
        below = sum(bottom for _, bottom in pairs)
        excess = (top - bottom for top, bottom in pairs)
        return below + (max(excess) if x.is_Add else sum(excess)), below
    if _is_whole_power(x):
        power, (top, bottom) = int(x.exp), _degrees(x.base)
        return (power * top, power * bottom) if power > 0 else (-power * bottom, -power * top)
    return (0 if x.is_Rational else 1), 0


def _terms(x: Expr) -> int:
    """A bound on the number of terms once multiplied out. Slow unless the degree is small."""
    if x.is_Add:
        return sum(map(_terms, x.args))
    if x.is_Mul:
        return prod(map(_terms, x.args))
    if _is_whole_power(x):
        n = abs(int(x.exp))
        return comb(_terms(x.base) + n - 1, n)
    return 1


def _irrationals(values: list[Expr] | tuple[Expr, ...]) -> set[Expr]:
    """The surds, functions and constants such as π that the values are rational functions of."""
    found: set[Expr] = set()
    for x in values:
        if x.is_Add or x.is_Mul or _is_whole_power(x):
            found |= _irrationals(x.args)
        elif not (x.is_Rational or x.is_Symbol or x is I):
            found.add(x)
    return found


def _is_plain(x: Expr) -> bool:
    """Whether an irrational term is simple enough for algebra: short, and nested at most once.

    Of powers, only square roots and those with k in the exponent are.
    """
    if isinstance(x, Pow) and abs(x.exp) is not S.Half and not x.exp.has(k):
        return False
    inside = list(x.args)
    deeper = _irrationals(inside)
    return (
        len(deeper) <= 1
        and all(_is_plain(y) and not _irrationals(y.args) for y in deeper)
        and _digits(inside) <= (_DIGITS if x.is_Pow else _DIGITS_IN_A_FUNCTION)
        and all(_degree(y) <= 3 and _terms(y) <= 4 for y in inside)
    )


def _is_whole_power(x: Expr) -> TypeGuard[Pow]:
    return isinstance(x, Pow) and x.exp.is_Integer
