"""The root locus: its real-axis segments, asymptotes, break points and imaginary-axis crossing.

Givens: `L`, a proper ratio of polynomials in s. The locus is that of 1 + K L(s) = 0 for K > 0. A
root that cancels in L is a closed-loop pole that does not move. A person marks the part `sketch`.
"""

from itertools import combinations
from typing import Any

from sympy import Expr, I, Poly, Rational, S, expand, oo, sqrt

from generator.core import critical_gains, frequency, root_locus, transfer
from generator.core.critical_gains import AxisCrossing, GainBand, K
from generator.core.intervals import Interval, RealSet
from generator.core.numbers import ascending, sign
from generator.core.parameter_space import ParameterSpace
from generator.core.root_locus import StationaryPoint
from generator.core.symbols import s
from generator.families import root_locus_draws
from generator.families.common_parts import variable_gain
from generator.families.common_parts.locus_answers import (
    are_among,
    has_directions,
    has_items,
    has_segments,
)
from generator.families.common_parts.parameters import unless_a_guess
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Manual,
    Multiset,
    NotApplicable,
    Range,
    Same,
    Special,
    Stream,
)
from generator.notation.values import Value

Stationary = tuple[StationaryPoint, ...]

_POSITIVE = RealSet((Interval(S.Zero, oo),))

family = Family("root-locus", topic="feedback", givens={"L": variable_gain.loop_with_its_gain()})


@family.check
def require_loop(L: Expr) -> None:
    """Refuse an L that is not a proper transfer function with a pole."""
    variable_gain.require_loop(L)


variable_gain.add_steps(family)


@family.step
def rho(L: Expr) -> Expr:
    """The ratio of L's leading coefficients, whose sign says which rules the locus follows."""
    return transfer.transfer_constant(L)


@family.step
def poles(L: Expr) -> list[Expr]:
    """The poles, at which the branches start."""
    return transfer.poles(L)


@family.step
def zeros(L: Expr) -> list[Expr]:
    """The zeros, at which branches end."""
    return transfer.zeros(L)


@family.part(
    Kind.RANGE, points=2, variables=[s], aliases=lambda: {"sigma": s, "x": s}, numerical=True
)
def segments(L: Expr) -> Range:
    """The segments of the real axis that belong to the locus, with their ends."""
    return Range(s, root_locus.real_segments(L))


@segments.accepts
def with_any_ends(answer: Value, segments: Range, L: Expr, same: Same) -> bool:
    """Whether the answer has the key's segments, with their ends open or closed."""
    return has_segments(answer, segments.where, L, same)


@segments.mistake("other-parity", credit=QUARTER)
def of_the_other_sign(answer: Value, L: Expr, same: Same) -> bool:
    """Whether the answer has the segments of K < 0."""
    other = root_locus.real_segments(-L)
    return bool(other.endpoints) and has_segments(answer, other, L, same)


@family.part(Kind.MULTISET, points=2, unit="deg", wraps=True, numerical=True)
def asymptote_angles(L: Expr) -> list[Expr]:
    """The angles of the asymptotes, from 0° up to 360°."""
    return root_locus.asymptote_angles(L)


@asymptote_angles.accepts
def in_any_turn(answer: Value, asymptote_angles: Multiset) -> bool:
    """Whether the answer has these directions, in degrees or radians, and perhaps one twice."""
    return has_directions(answer, asymptote_angles.items)


@asymptote_angles.mistake("other-parity", credit=QUARTER)
def angles_of_the_other_sign(answer: Value, L: Expr) -> bool:
    """Whether the answer has the angles of K < 0."""
    return has_directions(answer, root_locus.asymptote_angles(-L))


@asymptote_angles.mistake("zeros-ignored", credit=QUARTER)
def one_for_each_pole(answer: Value, rho: Expr, poles: list[Expr]) -> bool:
    """Whether the answer has an asymptote for every pole."""
    return has_directions(answer, root_locus.asymptote_angles(rho / s ** len(poles)))


@asymptote_angles.mistake("upper-half-only", credit=HALF)
def without_mirror_images(answer: Value, asymptote_angles: Multiset) -> bool:
    """Whether the answer has only the angles up to 180°."""
    return has_directions(answer, [x for x in asymptote_angles if x <= 180])


@family.step
def sums(L: Expr) -> tuple[Expr, Expr]:
    """The sum of the poles, and that of the zeros."""
    N, D = transfer.ratio(L)
    return root_locus.sum_of_roots(D), root_locus.sum_of_roots(N)


@family.part(Kind.NUMBER, points=2, numerical=True)
def centroid(L: Expr) -> Expr | Special:
    """The point at which the asymptotes meet."""
    found = root_locus.centroid(L)
    return Special.NONE if found is None else found


@centroid.mistake("zeros-added", credit=QUARTER)
def with_the_zeros_added(L: Expr, sums: tuple[Expr, Expr]) -> Expr | None:
    """A mistake: the centroid with the sum of the zeros added, and not subtracted."""
    count = root_locus.relative_degree(L)
    return (sums[0] + sums[1]) / count if count else None


@centroid.mistake("divided-by-poles", credit=QUARTER)
def over_the_number_of_poles(sums: tuple[Expr, Expr], poles: list[Expr]) -> Expr:
    """The difference of the sums divided by n in place of n - m."""
    return (sums[0] - sums[1]) / len(poles)


@family.step
def break_polynomial(L: Expr) -> Expr:
    """The monic polynomial whose roots are those of dK/ds and the repeated roots of L."""
    return root_locus.break_polynomial(L).monic().as_expr()


@family.step
def stationary(L: Expr) -> Stationary:
    """The real roots of dK/ds = 0, with their gains."""
    return root_locus.real_stationary_points(L)


@family.step
def repeated(L: Expr) -> list[Expr]:
    """The real poles and zeros that repeat."""
    return root_locus.repeated_real_roots(L)


@family.part(Kind.MULTISET, points=3, distinct=True, numerical=True)
def break_points(stationary: Stationary) -> list[Expr]:
    """The real points at which branches meet for some K > 0."""
    return [x.at for x in stationary if x.is_on_locus]


@break_points.accepts
def with_other_meetings(
    answer: Value, break_points: Multiset, repeated: list[Expr], L: Expr, same: Same
) -> bool:
    """Whether the answer adds only repeated roots and complex break points, as some books do."""
    extra = [*repeated, *(x.at for x in root_locus.complex_break_points(L))]
    return has_items(answer, break_points, extra, same)


@break_points.mistake("off-the-locus", credit=HALF)
def every_stationary_point(stationary: Stationary, break_points: Multiset) -> Value | None:
    """A mistake: all the real roots of dK/ds = 0, including those off the locus."""
    return Multiset(tuple(x.at for x in stationary)) if break_points else None


@break_points.mistake("off-the-locus", credit=QUARTER)
def only_those_off_the_locus(stationary: Stationary) -> Value | None:
    """A mistake: the real roots of dK/ds = 0 at which K is negative."""
    return Multiset(tuple(x.at for x in stationary if not x.is_on_locus)) or None


@break_points.mistake("break-point-missed", credit=HALF)
def all_but_one(break_points: Multiset) -> list[tuple[Expr, ...]]:
    """A mistake: several break points with one left out, for each in turn."""
    return list(combinations(break_points, len(break_points) - 1)) if len(break_points) > 1 else []


@family.part(Kind.MULTISET, points=2, distinct=True, numerical=True)
def break_gains(L: Expr, break_points: Value, stationary: Stationary) -> list[Expr]:
    """The gain at each real break point. A pole or zero among a student's points adds none."""
    if not isinstance(break_points, Multiset):
        raise NotApplicable
    known = {x.at: x.gain for x in stationary}
    gains = (known.get(x) or root_locus.gain_at(L, x) for x in break_points if x.is_real)
    return ascending(x for x in gains if x)


@break_gains.accepts
def with_other_gains(
    answer: Value, break_gains: Multiset, repeated: list[Expr], L: Expr, same: Same
) -> bool:
    """Whether the answer adds only the gains of repeated roots and of complex break points."""
    extra = [root_locus.gain_at(L, x) for x in repeated]
    extra += [x.gain for x in root_locus.complex_break_points(L)]
    return has_items(answer, break_gains, [oo if x is None else x for x in extra], same)


@break_gains.mistake("not-inverted", credit=QUARTER)
def sizes_of_L(break_gains: Multiset) -> tuple[Expr, ...]:
    """|L| in place of 1/|L|."""
    return tuple(-critical_gains.negative_reciprocal(x) for x in break_gains)


@break_gains.mistake("constant-forgotten", credit=HALF)
def gains_of_monic_L(break_gains: Multiset, rho: Expr) -> tuple[Expr, ...]:
    """The gains for an L without its constant factor."""
    return tuple(x * abs(rho) for x in break_gains)


@family.step
def crossings(L: Expr, is_even: bool) -> list[AxisCrossing]:
    """The points at which branches meet the imaginary axis. Not applicable if L is even.

    The branches of an even L may run along the axis.
    """
    if is_even:
        raise NotApplicable
    return root_locus.crossings(L)


@family.step
def first(L: Expr, crossings: list[AxisCrossing]) -> AxisCrossing | None:
    """The crossing with the least gain, if there is one."""
    return root_locus.first_crossing(L) if crossings else None


@family.step
def closed_loop(L: Expr) -> Expr:
    """The characteristic polynomial in s and K, without any factor that cancels in L."""
    return critical_gains.closed_loop(transfer.lowest_terms(L), K)


@family.step
def conditions(closed_loop: Expr) -> tuple[Expr, Expr]:
    """The real and imaginary parts of the characteristic polynomial at s = jω."""
    value = expand(closed_loop.xreplace({s: I * frequency.omega}))
    return value.xreplace({I: S.Zero}), value.coeff(I)


@family.part(Kind.NUMBER, points=2, numerical=True, aliases=lambda: {"none": oo})
def critical_gain(first: AxisCrossing | None) -> Expr:
    """The least K > 0 at which a branch meets the imaginary axis; infinite if none does."""
    return oo if first is None else critical_gains.negative_reciprocal(first.value)


@critical_gain.mistake("constant-forgotten", credit=HALF)
def gain_of_monic_L(first: AxisCrossing | None, rho: Expr) -> Expr | None:
    """The gain for an L without its constant factor."""
    return None if first is None else -abs(rho) / first.value


@critical_gain.mistake("not-inverted", credit=QUARTER)
def size_of_L(first: AxisCrossing | None) -> Expr | None:
    """|L| in place of 1/|L|."""
    return None if first is None else -first.value


@critical_gain.mistake("later-crossing", credit=HALF)
def of_any_crossing(crossings: list[AxisCrossing]) -> list[Expr | None]:
    """A mistake: the gain of a later crossing in place of the least one."""
    return [x.gain for x in crossings]


@family.part(Kind.NUMBER, points=2, unit="rad/s", numerical=True)
def crossing_frequency(
    first: AxisCrossing | None,
    crossings: list[AxisCrossing],
    critical_gain: Value,
    conditions: tuple[Expr, Expr],
) -> Expr | Special:
    """The ω ≥ 0 at which the branch meets the axis, for a student's own critical gain too."""
    if chosen := next((x for x in crossings if x.gain == critical_gain), None):
        return chosen.frequency
    if first is None:
        return Special.NONE
    # With a wrong gain, Routh's auxiliary equation of a cubic is the real part set to zero.
    if isinstance(critical_gain, Rational) and critical_gain > 0:
        real = Poly(conditions[0].xreplace({K: critical_gain}), frequency.omega)
        if real.degree() == 2 and sign(square := -real.TC() / real.LC()) > 0:
            return sqrt(square)
    return first.frequency


@crossing_frequency.accepts
def as_a_point(answer: Expr, crossing_frequency: Expr, same: Same) -> bool:
    """Whether the answer is the point ±jω in place of its frequency."""
    return are_among([answer], [I * crossing_frequency, -I * crossing_frequency], same)


@crossing_frequency.mistake("not-rooted", credit=HALF)
def squared(first: AxisCrossing | None) -> Expr | None:
    """ω² in place of ω."""
    return None if first is None else first.frequency**2


@family.part(Kind.RANGE, points=2, variables=[K], numerical=True)
def stable_range(
    bands: tuple[GainBand, ...], first: AxisCrossing | None = None, critical_gain: Value = oo
) -> Range:
    """The gains K > 0 for which the loop is asymptotically stable, from the critical gain."""
    moved: dict[Expr | None, Expr] = {}
    if first and isinstance(critical_gain, Expr) and critical_gain.is_positive:
        moved[first.gain] = critical_gain
    ends = ((moved.get(x.low, x.low), moved.get(x.high, x.high)) for x in bands if x.is_stable)
    return Range(K, RealSet.of(*(Interval(*x) for x in ends)) & _POSITIVE, _POSITIVE)


@stable_range.mistake("complement", credit=QUARTER)
def the_other_gains(stable_range: Range) -> Value | None:
    """A mistake: the positive gains outside the stable range, in place of those inside it."""
    others = ~stable_range.where.closure() & _POSITIVE
    return unless_a_guess(others, ParameterSpace((K,))) and Range(K, others, _POSITIVE)


_RUBRIC = {"Poles, zeros and segments": 2, "Asymptotes": 1, "Branches and their directions": 2}


@family.part(
    Kind.MANUAL,
    points=5,
    manual=Manual.of(_RUBRIC, "axes", 80),
)
def sketch() -> None:
    """The root locus, drawn by hand."""


_CASES = root_locus_draws.CASES
_SHAPE = ("segments", "asymptote_angles")
_BREAKS = ("break_points", "break_gains")
_CROSSING = ("critical_gain", "crossing_frequency")
_ON_REQUEST = {"sketch": (*_SHAPE, "break_points", "sketch")}


@family.draws(
    easy=Level(_CASES["easy"], (*_SHAPE, "centroid", *_BREAKS), on_request=_ON_REQUEST),
    medium=Level(
        _CASES["medium"], (*_SHAPE, "centroid", "break_points", *_CROSSING), on_request=_ON_REQUEST
    ),
    hard=Level(_CASES["hard"], (*_SHAPE, *_BREAKS, *_CROSSING), on_request=_ON_REQUEST),
)
def draw(rng: Stream, level: str, case: str) -> dict[str, Any]:
    """Draw whole poles and zeros whose break points are short fractions."""
    shape = rng.choice(_CASES[level]) if case in _ON_REQUEST else case
    return {"L": root_locus_draws.loop(rng, shape)}
