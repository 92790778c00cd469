"""Nyquist's criterion: crossings of the real axis, encirclements, and the gains that are stable.

Givens: `L`, a proper ratio of polynomials in s, in which no factor is cancelled. `sense` says which
encirclements count as positive: "clockwise", the default, or "counterclockwise". `assume` restricts
the gain K of `stable_range`, as "K > 0" does. Optionally either `candidates`, from two to six
transfer functions with L among them, whose plots are printed for the part `plot`; or `shown` set to
"plot", which prints the plot in place of L. A person marks the part `sketch`.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from sympy import Expr, Integer, S, oo

from generator.core import critical_gains, frequency, nyquist, root_locus, transfer
from generator.core.assumptions import Assumptions
from generator.core.critical_gains import AxisCrossing, GainBand, K
from generator.core.intervals import Interval, RealSet
from generator.core.numbers import ascending, compare, roots, sign
from generator.core.parameter_space import ParameterSpace
from generator.core.stability import RootCounts
from generator.errors import InputError
from generator.families import nyquist_draws
from generator.families.common_parts import plot_choices, variable_gain
from generator.families.common_parts.parameters import answer_of, set_of, unless_a_guess
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Manual,
    Multiset,
    NotApplicable,
    Special,
    Stream,
    given,
    yes_no,
)
from generator.families.framework.parts import whole_number
from generator.notation.loop_phrases import CLOCKWISE
from generator.notation.values import Value

Bands = tuple[GainBand, ...]
Crossings = tuple[AxisCrossing, ...]

family = Family(
    "nyquist",
    topic="feedback",
    givens={
        "L": given.transfer_function(),
        "sense": given.word("clockwise", "counterclockwise", optional=True),
        "assume": variable_gain.assumptions_on_the_gain(),
        "candidates": given.expressions(given.IN_S, optional=True),
        "shown": given.word("formula", "plot", optional=True),
    },
)


@family.check
def require_plottable(L: Expr, candidates: plot_choices.Candidates, shown: str | None) -> None:
    """Refuse an invalid L, a plot that does not determine L, and candidates plotted alike."""
    variable_gain.require_loop(L)
    for each in candidates or ():
        variable_gain.require_loop(each, "candidates")
    plot_choices.require_valid_candidates(L, candidates, shown, name="L")
    is_cancelled = transfer.polynomials(L)[1].degree() > transfer.ratio(L)[1].degree()
    if shown == "plot" and (is_cancelled or critical_gains.is_even(L)):
        raise InputError(
            "the plot does not show this L: a factor cancels, or it runs along the real axis; "
            'give another L, or leave out `shown = "plot"`'
        )
    if [_features(x) for x in candidates or ()].count(_features(L)) > 1:
        raise InputError(
            "the plot of one of the `candidates` is too like that of L; give it other crossings, "
            "another type, or another number of poles"
        )


def _features(L: Expr) -> tuple[object, ...]:
    """The features that tell Nyquist plots apart: crossings, encirclements, type and excess.

    The excess is that of poles over zeros, which sets the angle at which the plot ends.
    """
    unstable = critical_gains.pole_counts(L, S.Zero).right
    return (
        [x.value for x in critical_gains.axis_crossings(L)],
        [band.poles.right - unstable for band in critical_gains.gain_bands(L)],
        transfer.system_type(L),
        root_locus.relative_degree(L),
    )


variable_gain.add_steps(family)


@family.step
def clockwise(sense: str | None) -> int:
    """What one clockwise encirclement adds to N: 1 or -1."""
    return -1 if sense == "counterclockwise" else 1


@family.step
def on_axis(L: Expr) -> tuple[Expr, Expr, Expr]:
    """The polynomials a, b and c in ω for which L(jω) = (a + jωb)/c."""
    form = frequency.axis_form(L)
    a, b, c = map(frequency.in_omega, (form.real, form.imaginary, form.bottom))
    return a, b, c


@family.step
def real_points(L: Expr) -> Crossings:
    """The frequencies at which L(jω) is real and finite, with its values."""
    return critical_gains.axis_crossings(L)


@family.step
def closed_loop(L: Expr) -> RootCounts:
    """The closed loop's poles by half-plane."""
    return critical_gains.pole_counts(L, S.One)


@family.step
def all_poles(L: Expr) -> list[Expr]:
    """The roots of the denominator, with nothing cancelled."""
    return roots(transfer.polynomials(L)[1])


@family.step
def stretches(bands: Bands) -> list[GainBand]:
    """The bands of gains in the order of their points -1/K."""
    return nyquist.along_the_real_axis(bands)


@family.step
def passes(bands: Bands, open_loop: RootCounts) -> list[nyquist.AxisPassage]:
    """Where, and which way, the plot passes through the real axis."""
    return nyquist.passages(bands, open_loop.right)


@family.step
def phases(L: Expr) -> tuple[Expr, Expr]:
    """The phase of L(jω) as ω tends to 0, and to infinity."""
    return frequency.initial_phase(L), frequency.final_phase(L)


@family.step
def integrators(L: Expr) -> int:
    """The poles at the origin less the zeros there."""
    return transfer.system_type(L)


def _none_is_zero() -> dict[str, Expr]:
    return {"none": S.Zero}


@family.part(Kind.NUMBER, when=plot_choices.has_formula, aliases=_none_is_zero)
def P(open_loop: RootCounts) -> int:
    """The number of poles of L in the open right half-plane."""
    return open_loop.right


@P.mistake("axis-poles-counted")
def with_the_axis(open_loop: RootCounts) -> int:
    """A mistake: P with the poles on the imaginary axis counted too."""
    return open_loop.right + open_loop.axis


@P.mistake("zeros-counted")
def with_the_zeros(L: Expr, open_loop: RootCounts) -> int:
    """A mistake: P with the zeros in the right half-plane counted too."""
    return open_loop.right + critical_gains.pole_counts(1 / transfer.lowest_terms(L), S.Zero).right


@family.part(Kind.MULTISET, points=3, distinct=True, numerical=True, when=plot_choices.has_formula)
def crossings(real_points: Crossings, is_even: bool) -> list[Expr] | Special:
    """The finite real values of L(jω) for ω from 0 to ∞, each once."""
    return Special.INFINITELY_MANY if is_even else ascending(x.value for x in real_points)


@crossings.mistake("end-left-out", credit=HALF)
def without_an_end(real_points: Crossings) -> list[tuple[Expr, ...]]:
    """A mistake: the crossings without the one at ω = 0, the one at infinity, or both.

    A list that is empty or holds only 0 is left out, since it can be guessed.
    """
    kept = (
        tuple(ascending(x.value for x in real_points if x.frequency not in ends))
        for ends in ((S.Zero,), (oo,), (S.Zero, oo))
    )
    return [values for values in kept if any(values)]


@crossings.mistake("frequency-for-value", credit=QUARTER)
def with_frequencies(real_points: Crossings) -> list[tuple[Expr, ...]]:
    """The frequency of each crossing in place of its value."""
    inner = [x.frequency for x in real_points if x.frequency not in (0, oo)]
    ends = [x.value for x in real_points if x.frequency in (0, oo)]
    lists = (inner, [S.Zero, *inner], [*ends, *inner])
    return [tuple(ascending(x)) for x in lists] if inner else []


@family.step
def own_bands(bands: Bands, real_points: Crossings, crossings: Value) -> Bands:
    """The bands of gains, with their ends moved to match a student's own crossings.

    They are unchanged unless the student has as many crossings of each sign as the key.
    """
    if not isinstance(crossings, Multiset) or not all(x.is_real for x in crossings):
        return bands
    due = ascending(x.value for x in real_points if x.value != 0)
    own = ascending(x for x in crossings if x != 0)
    if own == due or list(map(sign, own)) != list(map(sign, due)):
        return bands
    gains = (ascending(map(critical_gains.negative_reciprocal, values)) for values in (due, own))
    moved = dict(zip(*gains, strict=True))
    return tuple(
        replace(x, low=moved.get(x.low, x.low), high=moved.get(x.high, x.high)) for x in bands
    )


@family.part(
    Kind.NUMBER,
    points=2,
    when=lambda L: not critical_gains.meets_minus_one(L),
    aliases=lambda clockwise: {**_none_is_zero(), CLOCKWISE: Integer(clockwise)},
)
def encirclements(
    L: Expr, own_bands: Bands, open_loop: RootCounts, closed_loop: RootCounts, clockwise: int
) -> int | Special:
    """The net number N of encirclements of -1. It is not asked if the plot meets -1."""
    if not own_bands:
        poles = None if critical_gains.meets_minus_one(L) else closed_loop
    else:
        around = (x for x in own_bands if compare(x.low, S.One) < 0 < compare(x.high, S.One))
        poles = next((x.poles for x in around), None)
    return Special.NONE if poles is None else clockwise * (poles.right - open_loop.right)


@encirclements.mistake("sense-reversed", credit=HALF)
def in_the_other_sense(encirclements: Value) -> Expr:
    """A mistake: the count with the opposite sense as positive."""
    return -whole_number(encirclements)


@encirclements.mistake("one-branch", credit=QUARTER)
def for_positive_frequencies(encirclements: Value) -> Expr | None:
    """A mistake: half of an even count, from the branch of ω > 0 alone."""
    half = whole_number(encirclements) / 2
    return half if half.is_Integer else None


@encirclements.mistake("arc-on-the-wrong-side", credit=QUARTER)
def passing_on_the_left(encirclements: Value, open_loop: RootCounts, clockwise: int) -> Expr:
    """A mistake: the count for a contour that passes the poles on the axis on their left."""
    return whole_number(encirclements) - clockwise * open_loop.axis


@family.part(Kind.NUMBER, aliases=_none_is_zero)
def Z(P: Value, encirclements: Value, closed_loop: RootCounts, clockwise: int) -> Expr | int:
    """The number of closed-loop poles in the open right half-plane."""
    if encirclements is Special.NONE:
        return closed_loop.right
    return whole_number(P) + clockwise * whole_number(encirclements)


@Z.mistake("P-forgotten")
def from_the_encirclements_alone(encirclements: Value, clockwise: int) -> Expr:
    """The clockwise encirclements, without P."""
    return clockwise * whole_number(encirclements)


@family.step
def hidden_on_axis(L: Expr, open_loop: RootCounts) -> int:
    """How many roots on the imaginary axis cancel in L, so that its plot does not show them."""
    return open_loop.axis - critical_gains.pole_counts(transfer.lowest_terms(L), S.Zero).axis


@family.part(Kind.CHOICE, options=yes_no("stable", "asymptotically stable"))
def stable(Z: Value, encirclements: Value, hidden_on_axis: int) -> bool:
    """Whether the closed loop is asymptotically stable."""
    return Z == 0 and encirclements is not Special.NONE and not hidden_on_axis


@family.step
def space(assume: Assumptions) -> ParameterSpace:
    """The line of the gain K, with what is assumed of it."""
    return ParameterSpace((K,), tuple(x for x in assume if x.expression.free_symbols == {K}))


def _stable_gains(bands: Bands, open_loop: RootCounts, P: Expr | int) -> RealSet:
    """The gains at which the criterion holds, for someone who counts P unstable poles in L."""
    met = (x for x in bands if x.poles.right - open_loop.right + P == 0 and not x.poles.axis)
    return critical_gains.gains_of(met, with_zero=P == 0 and not open_loop.axis)


@family.part(Kind.RANGE, points=3, variables=[K], numerical=True)
def stable_range(own_bands: Bands, open_loop: RootCounts, P: Value, space: ParameterSpace) -> Value:
    """The gains K of either sign for which the loop K L is asymptotically stable."""
    return answer_of(_stable_gains(own_bands, open_loop, whole_number(P)), space)


@stable_range.mistake("positive-assumed", credit=HALF)
def positive_only(stable_range: Value, space: ParameterSpace) -> list[Value | None]:
    """A mistake: only the stable gains with K > 0, or with K ≥ 0."""
    stable = set_of(stable_range, space)
    return [unless_a_guess(stable & space.where(K, way), space) for way in (">", ">=")]


@stable_range.mistake("unbounded-below", credit=QUARTER)
def with_every_negative_gain(stable_range: Value, space: ParameterSpace) -> Value | None:
    """A mistake: the stable gains plus all K ≤ 0, such as K < 6 for 0 < K < 6."""
    stable = set_of(stable_range, space)
    widened = stable | space.where(K, "<=")
    return unless_a_guess(widened, space) if stable & space.where(K, ">") else None


@stable_range.mistake("zero-left-out", credit=Fraction(3, 4))
def without_zero(stable_range: Value, space: ParameterSpace) -> Value:
    """The stable gains without K = 0."""
    return answer_of(set_of(stable_range, space) & space.where(K, "!="), space)


@stable_range.mistake("P-forgotten", credit=QUARTER)
def with_no_encirclement(
    own_bands: Bands, open_loop: RootCounts, space: ParameterSpace
) -> Value | None:
    """The gains at which there is no encirclement, as if L were stable."""
    return unless_a_guess(_stable_gains(own_bands, open_loop, 0), space)


@stable_range.mistake("point-for-gain", credit=QUARTER)
def as_critical_points(own_bands: Bands, space: ParameterSpace) -> Value | None:
    """The range of -1/K in place of that of K."""
    return unless_a_guess(RealSet.of(*(x.critical_points for x in own_bands if x.is_stable)), space)


@stable_range.mistake("gain-sign", credit=QUARTER)
def mirrored(L: Expr, space: ParameterSpace) -> Value | None:
    """A mistake: the stable range with the critical point at +1/K in place of -1/K."""
    stable = critical_gains.stable_gains(L).intervals
    return unless_a_guess(RealSet.of(*(Interval(-x.high, -x.low) for x in stable)), space)


@family.step
def candidate_points(candidates: plot_choices.Candidates) -> list[Crossings]:
    """Where the plot of each candidate meets the real axis."""
    if candidates is None:
        raise NotApplicable
    return [critical_gains.axis_crossings(x) for x in candidates]


@family.part(Kind.CHOICE, points=2, options=plot_choices.options)
def plot(L: Expr, candidates: plot_choices.Candidates) -> str:
    """The option whose Nyquist plot is that of L."""
    return plot_choices.option_of(L, candidates)


_RUBRIC = {"Start, end and any arcs": 2, "Crossings of the real axis": 1, "Shape and direction": 2}


@family.part(
    Kind.MANUAL,
    points=5,
    when=plot_choices.has_no_plot,
    manual=Manual.of(_RUBRIC, "axes", 80),
)
def sketch() -> None:
    """The Nyquist plot, drawn by hand."""


_PARTS = ("P", "crossings", "encirclements", "stable", "stable_range")
_ON_REQUEST = {
    "match": ("plot",),
    "from-plot": ("encirclements", "Z", "stable_range"),
    "sketch": ("crossings", "sketch", "encirclements", "stable"),
}


@family.draws(
    easy=Level(nyquist_draws.CASES["easy"], _PARTS, on_request=_ON_REQUEST),
    medium=Level(nyquist_draws.CASES["medium"], _PARTS, on_request=_ON_REQUEST),
    hard=Level(nyquist_draws.CASES["hard"], _PARTS, on_request=_ON_REQUEST),
)
def draw(rng: Stream, level: str, case: str) -> dict[str, Any]:
    """Draw a loop whose crossings are short fractions, and which is stable half the time."""
    shape = rng.choice(nyquist_draws.CASES[level]) if case in _ON_REQUEST else case
    L = nyquist_draws.loop(rng, shape)
    if case == "match":
        return {"L": L, "candidates": nyquist_draws.candidates(rng, L)}
    return {"L": L, "shown": "plot"} if case == "from-plot" else {"L": L}
