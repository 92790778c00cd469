"""What the unit step response of a proper G does at its start, at its end and at its peak."""

from dataclasses import dataclass
from functools import cmp_to_key

from sympy import Expr, Poly, S, atan, expand, log, pi

from generator.core import laplace
from generator.core.modes import Mode, Terms, total
from generator.core.number_fields import rationalized
from generator.core.numbers import compare, sign
from generator.core.stability import root_counts
from generator.core.symbols import s, t
from generator.core.transfer import lowest_terms, ratio, static_gain


def step_expansion(G: Expr) -> laplace.PartialFractions:
    return laplace.expansion(lowest_terms(G, s))


def initial_value(G: Expr) -> Expr:
    """y(0⁺), the limit of G at infinity."""
    return _at_infinity(*ratio(G))


def initial_slope(G: Expr) -> Expr:
    """y'(0⁺), the limit of s(G - y(0⁺))."""
    N, D = ratio(G)
    return _at_infinity(N.rem(D) * Poly(s, s), D)


def _at_infinity(N: Poly, D: Poly) -> Expr:
    return N.nth(D.degree()) / D.LC()


def settles(G: Expr) -> bool:
    D = ratio(G)[1]
    return bool(D.degree() == 0 or root_counts(D.as_expr()).left == D.degree())


def final_value(G: Expr) -> Expr | None:
    return static_gain(G) if settles(G) else None


@dataclass(frozen=True)
class Peak:
    """The farthest that y goes in the direction of its final value."""

    slope: Expr  # y'(t)
    stationary: tuple[Expr, ...]  # the first times at which the slope vanishes
    time: Expr | None  # None if y never passes its final value
    value: Expr
    overshoot: Expr  # in percent of the final value


def peak(G: Expr) -> Peak | None:
    """For a G whose final value is not zero. None if no formula gives the time of the peak."""
    final = final_value(G)
    assert final
    N, D = ratio(G)
    slope = laplace.partial_fractions(N.rem(D), D) if D.degree() else {}
    # Lags in series only smooth a step, however many there are.
    monotonic = N.degree() == 0 and all(mode.frequency == 0 for mode in slope)
    if D.degree() > 2 and not monotonic:
        return None
    times = () if monotonic else _first_zeros(slope)
    transient = step_expansion(G).signal - final
    beyond = {time: expand(transient.xreplace({t: time}) / final) for time in times}
    beyond[S.Zero] = expand(initial_value(G) / final - 1)
    time = max(beyond, key=cmp_to_key(lambda a, b: compare(beyond[a], beyond[b])))
    if sign(beyond[time]) <= 0:
        return Peak(total(slope), times, None, final, S.Zero)
    return Peak(total(slope), times, time, expand(final * (1 + beyond[time])), 100 * beyond[time])


def _first_zeros(terms: Terms) -> tuple[Expr, ...]:
    """For t > 0, of a signal of order two at most. Later swings are smaller than the first two."""
    modes = list(terms)
    if modes and (frequency := modes[0].frequency) != 0:
        a, b = (terms.get(Mode(modes[0].rate, frequency, sine=x), S.Zero) for x in (False, True))
        angle = pi / 2 if b == 0 else atan(-a / b)
        first = angle if sign(angle) > 0 else angle + pi
        return first / frequency, (first + pi) / frequency
    if len(modes) < 2:
        return ()
    slow, fast = modes
    balance = expand(rationalized(-terms[fast] / terms[slow]))
    if fast.power:
        return (1 / balance,) if sign(balance) > 0 else ()
    return (log(balance) / (slow.rate - fast.rate),) if compare(balance, S.One) > 0 else ()
