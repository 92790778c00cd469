"""The initial value, final value and peak of the unit step response of a proper G."""

from dataclasses import dataclass, replace
from functools import cmp_to_key

from sympy import Expr, Poly, S, atan, expand, log, pi

from generator.core import constants, laplace
from generator.core.assumptions import Assumptions
from generator.core.linalg import Matrix
from generator.core.modes import Mode, Terms, total
from generator.core.number_fields import rationalized
from generator.core.numbers import compare, sign
from generator.core.stability import root_counts
from generator.core.symbols import s, t
from generator.core.transfer import lowest_terms, ratio, static_gain


def step_expansion(G: Expr, assume: Assumptions = ()) -> laplace.PartialFractions:
    """The partial fractions of G/s, the transform of the step response."""
    return laplace.expansion(lowest_terms(G, s), assume)


def initial_value(G: Expr) -> Expr:
    """The initial value y(0⁺), which is the limit of G at infinity."""
    return _at_infinity(*ratio(G))


def initial_slope(G: Expr) -> Expr:
    """The initial slope y'(0⁺), which is the limit of s(G - y(0⁺)) at infinity."""
    N, D = ratio(G)
    return _at_infinity(N.rem(D) * Poly(s, s), D)


def _at_infinity(N: Poly, D: Poly) -> Expr:
    return N.nth(D.degree()) / D.LC()


def settles(G: Expr, assume: Assumptions = ()) -> bool:
    """Whether the step response has a limit: every pole of G is left of the imaginary axis."""
    if constants.has_letters(G):
        return all(x.side < 0 for x in constants.placed_poles(Matrix([G]), assume))
    D = ratio(G)[1]
    return bool(D.degree() == 0 or root_counts(D.as_expr()).left == D.degree())


def final_value(G: Expr, assume: Assumptions = ()) -> Expr | None:
    """The limit of the step response, or None if it has none."""
    return static_gain(G) if settles(G, assume) else None


@dataclass(frozen=True)
class Peak:
    """The step response's extreme value in the direction of its final value."""

    slope: Expr  # y'(t)
    stationary: tuple[Expr, ...]  # the first times at which the slope vanishes
    time: Expr | None  # None if y never passes its final value
    value: Expr
    overshoot: Expr  # in percent of the final value


def peak(G: Expr, assume: Assumptions = ()) -> Peak | None:
    """The peak of the step response, or None if no formula gives its time.

    G must have a final value that is not zero.
    """
    final = final_value(G, assume)
    assert final
    if constants.has_letters(G):
        return _peak_with_letters(G, final, assume)
    N, D = ratio(G)
    slope = laplace.partial_fractions(N.rem(D), D) if D.degree() else {}
    # With real poles and no zeros, the step response is monotonic at any order.
    monotonic = N.degree() == 0 and all(mode.frequency == 0 for mode in slope)
    if D.degree() > 2 and not monotonic:
        return None
    times = () if monotonic else _first_zeros(slope)
    transient = step_expansion(G).signal - final
    excess = {time: expand(transient.xreplace({t: time}) / final) for time in times}
    excess[S.Zero] = expand(initial_value(G) / final - 1)
    by_size = cmp_to_key(compare)
    time = max(excess, key=lambda time: by_size(excess[time]))
    if sign(excess[time]) <= 0:
        return Peak(total(slope), times, None, final, S.Zero)
    return Peak(total(slope), times, time, expand(final * (1 + excess[time])), 100 * excess[time])


def _peak_with_letters(G: Expr, final: Expr, assume: Assumptions) -> Peak | None:
    """The peak if the letters only scale the response, or if it is surely monotonic; else None."""
    if not constants.has_letters(shape := lowest_terms(G / final)):
        found = peak(shape)
        return found and replace(found, slope=final * found.slope, value=final * found.value)
    N, D = ratio(G)
    slope = laplace.partial_fractions(N, D, assume) if N.degree() == 0 else None
    if slope is None or any(mode.frequency != 0 for mode in slope):
        return None
    return Peak(total(slope), (), None, final, S.Zero)


def _first_zeros(terms: Terms) -> tuple[Expr, ...]:
    """The earliest times t > 0, at most two, at which a signal of order 2 or less is zero.

    Later swings of a decaying oscillation are smaller, so they cannot be the peak.
    """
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
