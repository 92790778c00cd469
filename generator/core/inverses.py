"""Every real z for which F(z) has a given value, for the functions that the course meets."""

from sympy import Abs, Expr, S, Symbol, acos, asin, atan, cos, exp, expand, floor, log, oo, pi, sin
from sympy import tan as tangent

from generator.core.intervals import RealSet
from generator.core.numbers import ascending, sign
from generator.errors import InputError

PERIODIC = (sin, cos, tangent)
MOST_PERIODS = 20


def preimages(F: Expr, value: Expr) -> list[Expr] | None:
    """The values of F's argument; if F is periodic, those of one period. None if F is unknown."""
    side = sign(value)
    if F.is_Pow:
        if not F.exp.is_Rational:  # a number to a varying power
            positive = F.base.is_number and sign(F.base) > 0
            return ([log(value, F.base)] if side > 0 else []) if positive else None
        return [expand(value ** (1 / F.exp))] if side > 0 or (side == 0 and F.exp > 0) else []
    if isinstance(F, sin | cos):
        if sign(1 - value**2) < 0:
            return []
        return (
            [asin(value), pi - asin(value)] if isinstance(F, sin) else [acos(value), -acos(value)]
        )
    if isinstance(F, Abs):
        return ascending([-value, value]) if side >= 0 else []
    match type(F).__name__:
        case "tan":
            return [atan(value)]
        case "exp":
            return [log(value)] if side > 0 else []
        case "log":
            return [exp(value)]
        case "atan":
            return [tangent(value)] if sign(pi**2 - 4 * value**2) > 0 else []
        case "sinh":
            return [log(value + (value**2 + 1) ** S.Half)]
        case "tanh":
            return [log((1 + value) / (1 - value)) / 2] if sign(1 - value**2) > 0 else []
    return None


def argument(F: Expr) -> Expr:
    return F.exp if F.is_Pow and F.base.is_number else F.args[0]


def angles(F: Expr, principal: list[Expr], x: Symbol, within: RealSet) -> list[Expr] | None:
    """Each x in a bounded set at which the periodic F(ax + b) is as at a `principal` angle."""
    a, b = F.args[0].diff(x), F.args[0].xreplace({x: S.Zero})
    low, high = within.intervals[0].low, within.intervals[-1].high
    if not (a.is_number and b.is_number) or low == -oo or high == oo:
        return None
    period = (pi if isinstance(F, tangent) else 2 * pi) / Abs(a)
    if sign(high - low - MOST_PERIODS * period) > 0:
        raise InputError(f"the interval spans over {MOST_PERIODS} periods of {F}; shorten it")
    found = []
    for angle in principal:
        first = (angle - b) / a
        # The estimates only bracket the turns, with one to spare; membership is exact.
        start, stop = (int(floor(((end - first) / period).evalf(30))) for end in (low, high))
        found += [expand(first + turn * period) for turn in range(start - 1, stop + 2)]
    return ascending(value for value in found if value in within)
