"""Bode plots: the gain, corners, slopes and phases, matching or reading a plot, and a sketch.

Givens: `G`, a ratio of polynomials in s that is not zero. Optionally either `candidates`, from two
to six transfer functions with G among them, whose plots are printed for the part `plot`; or `shown`
set to "plot", which prints the straight-line plot in place of G for the part `identified`. A person
marks the part `sketch`, which is drawn on a printed grid.
"""

from itertools import groupby
from typing import Any

from sympy import Expr, Integer, Mul, Rational, S, expand

from generator.core import frequency, transfer
from generator.core.numbers import sign
from generator.core.straight_line_bode import StraightLines, straight_lines
from generator.core.symbols import s
from generator.errors import InputError, located
from generator.families.common_parts import plot_choices, transfer_functions
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Manual,
    Matrix,
    Multiset,
    NotApplicable,
    Stream,
    ensure,
    given,
)
from generator.families.framework.parts import whole_number

family = Family(
    "bode",
    topic="frequency",
    givens={
        "G": given.transfer_function(),
        "candidates": given.expressions(given.IN_S, optional=True),
        "shown": given.word("formula", "plot", optional=True),
    },
)


@family.check
def require_plottable(G: Expr, candidates: plot_choices.Candidates, shown: str | None) -> None:
    """Refuse a G that is zero or that its plot does not determine, and unusable candidates."""
    for name, each in (("G", G), *(("candidates", x) for x in candidates or ())):
        with located(f"given `{name}`"):
            if transfer.ratio(each)[0].is_zero:
                raise InputError("zero has no Bode plot; give a transfer function that is not")
    plot_choices.require_valid_candidates(G, candidates, shown)
    roots = [root for root, _ in frequency.corner_roots(G)]
    is_real = all(frequency.to_complex(root).imag == 0 for root in roots)
    if shown == "plot" and not (is_real and len(set(roots)) == len(straight_lines(G).corners)):
        raise InputError(
            "straight lines do not show this G: they hide the damping of a complex pair, and "
            'which roots share a corner; give other roots, or leave out `shown = "plot"`'
        )


family.step(transfer_functions.common)


@family.step
def lines(G: Expr) -> StraightLines:
    """The straight-line plot of G."""
    return straight_lines(G)


@family.step
def factors(G: Expr) -> tuple[list[transfer.Factor], list[transfer.Factor]]:
    """The real factors of the numerator and of the denominator."""
    return transfer.factors(transfer.zeros(G)), transfer.factors(transfer.poles(G))


@family.step
def has_roots_on_axis(G: Expr) -> bool:
    """Whether a pole or zero lies on the imaginary axis, away from the origin."""
    return any(frequency.to_complex(x).real == 0 for x, _ in frequency.corner_roots(G))


@family.step
def mu(G: Expr) -> Expr:
    """The gain μ of the time constant form."""
    return transfer.gain(G)


@family.step
def marked(lines: StraightLines) -> tuple[Expr, Expr]:
    """The frequency and magnitude of the point that is marked on a plot shown in place of G."""
    at = lines.corners[0].frequency if lines.corners else S.One
    return at, lines.magnitude(at)


@family.part(
    Kind.EXPRESSION, points=5, variables=[s], tolerance="5%", when=lambda shown: shown == "plot"
)
def identified(G: Expr) -> Expr:
    """G as a student identifies it from its straight-line plot."""
    return transfer.lowest_terms(G)


@identified.mistake("rho-for-mu", credit=HALF)
def with_monic_factors(G: Expr, mu: Expr) -> Expr:
    """A mistake: the gain μ, in place of ρ, in front of the monic factors s + a."""
    return G * mu / transfer.transfer_constant(G)


@identified.mistake("half-plane", credit=HALF)
def with_every_root_on_the_left(G: Expr, lines: StraightLines) -> Expr:
    """A mistake: the minimum-phase G with a positive gain that has the same magnitude."""
    bends = ((1 + s / c.frequency) ** (c.slope_change // 20) for c in lines.corners)
    return lines.gain * Mul(*bends) / s**lines.type


@identified.mistake("time-constant-for-corner", credit=QUARTER)
def with_corners_for_time_constants(G: Expr, mu: Expr, lines: StraightLines) -> Expr:
    """A mistake: each factor 1 + s/a written as 1 + sa."""
    bends = ((1 - s * root) ** power for root, power in frequency.corner_roots(G))
    return mu * Mul(*bends) / s**lines.type


@family.part(Kind.NUMBER, points=2, unit="dB", numerical=True)
def gain_dB(lines: StraightLines) -> Expr:
    """The gain |μ| in decibels."""
    return frequency.decibels(lines.gain)


@gain_dB.mistake("rho-for-mu", credit=QUARTER)
def of_the_transfer_constant(G: Expr) -> Expr:
    """The decibels of ρ in place of those of μ."""
    rho = transfer.transfer_constant(G)
    return frequency.decibels(sign(rho) * rho)


@gain_dB.mistake("ten-log", credit=HALF)
def halved(gain_dB: Expr) -> Expr:
    """10 log in place of 20 log."""
    return gain_dB / 2


@family.part(Kind.NUMBER, name="type", aliases=lambda: {"I": S.One, "II": S(2), "III": S(3)})
def system_type(lines: StraightLines) -> int:
    """The type of G: its poles at the origin less its zeros there."""
    return lines.type


@system_type.mistake("type-sign", credit=QUARTER)
def zeros_less_poles(lines: StraightLines) -> int:
    """A mistake: the type with its sign reversed."""
    return -lines.type


@family.part(
    Kind.MULTISET,
    points=2,
    unit="rad/s",
    distinct=True,
    numerical=True,
    when=plot_choices.has_formula,
)
def corners(lines: StraightLines) -> list[Expr]:
    """The corner frequencies, each once."""
    return [corner.frequency for corner in lines.corners]


@corners.mistake("time-constant-for-corner", credit=QUARTER)
def time_constants(corners: Multiset) -> tuple[Expr, ...]:
    """Each T in place of 1/T."""
    return tuple(1 / x for x in corners)


@corners.mistake("not-rooted", credit=HALF)
def with_squares_for_pairs(factors: tuple[list[transfer.Factor], ...]) -> tuple[Expr, ...]:
    """ωₙ² in place of ωₙ for each complex pair."""
    constants = (factor.constant for side in factors for factor in side)
    return tuple(dict.fromkeys(sign(x) * x for x in constants))


def _running_slopes(type: Expr, changes: list[int]) -> list[list[Expr]]:
    return [[sum(changes[:n]) - 20 * whole_number(type) for n in range(len(changes) + 1)]]


@family.part(Kind.MATRIX, points=3, unit="dB/decade", when=plot_choices.has_formula)
def slopes(lines: StraightLines, type: Expr, corners: Multiset) -> list[list[Expr]]:
    """The slopes of the straight-line magnitude in dB/decade, from the lowest frequency up.

    If a student gave time constants for the corners, the changes of slope come in reverse order.
    """
    changes = [corner.slope_change for corner in lines.corners]
    due = {corner.frequency for corner in lines.corners}
    are_inverted = isinstance(corners, Multiset) and due != set(corners) == {1 / x for x in due}
    return _running_slopes(type, changes[::-1] if are_inverted else changes)


@slopes.mistake("slopes-in-steps", credit=HALF)
def in_steps_of_twenty(slopes: Matrix) -> Matrix:
    """A mistake: the slopes in units of 20 dB/decade, such as -1 for -20."""
    return slopes / 20


@slopes.mistake("right-half-plane-slope", credit=QUARTER)
def bending_with_the_phase(lines: StraightLines, type: Expr) -> Matrix:
    """A mistake: a right half-plane root changes the slope with the sign of its phase change."""
    return Matrix(_running_slopes(type, [c.phase_change // 90 * 20 for c in lines.corners]))


@slopes.mistake("pair-counted-once", credit=HALF)
def with_single_bends(lines: StraightLines, type: Expr) -> Matrix:
    """A mistake: the slope changes by only 20 dB/decade at a complex pair or a repeated root."""
    changes = [max(-20, min(20, c.slope_change)) for c in lines.corners]
    return Matrix(_running_slopes(type, changes))


@slopes.accepts
def with_equal_neighbours_joined(answer: Matrix, slopes: Matrix) -> bool:
    """Whether the answer is the key, with one slope where a corner does not bend the line."""
    return 1 in answer.shape and list(answer) == [slope for slope, _ in groupby(slopes)]


@family.part(Kind.NUMBER, unit="deg", wraps=True, numerical=True, when=plot_choices.has_formula)
def initial_phase(type: Expr, mu: Expr) -> Expr:
    """The phase as ω tends to 0."""
    return -90 * whole_number(type) - 180 * (sign(mu) < 0)


@initial_phase.mistake("gain-sign-ignored", credit=QUARTER)
def as_for_a_positive_gain(type: Expr) -> Expr:
    """A mistake: the initial phase without the -180° of a negative gain."""
    return -90 * type


@family.part(
    Kind.NUMBER, points=2, unit="deg", wraps=True, numerical=True, when=plot_choices.has_formula
)
def final_phase(initial_phase: Expr, lines: StraightLines) -> Expr:
    """The phase as ω tends to infinity."""
    if not isinstance(initial_phase, Expr):
        raise NotApplicable
    return initial_phase + sum(corner.phase_change for corner in lines.corners)


@final_phase.mistake("half-plane", credit=QUARTER)
def as_if_minimum_phase(initial_phase: Expr, lines: StraightLines) -> Expr:
    """A mistake: the final phase as if every pole and zero were in the left half-plane."""
    return initial_phase + sum(corner.slope_change // 20 * 90 for corner in lines.corners)


@family.step
def candidate_lines(candidates: plot_choices.Candidates) -> list[StraightLines]:
    """The straight-line plot of each candidate."""
    if candidates is None:
        raise NotApplicable
    return [straight_lines(x) for x in candidates]


@family.part(Kind.CHOICE, points=2, options=plot_choices.options)
def plot(G: Expr, candidates: plot_choices.Candidates) -> str:
    """The option whose Bode plot is that of G."""
    return plot_choices.option_of(G, candidates)


_RUBRIC = {"Gain and first slope": 1, "Corners and slopes": 2, "Phase": 2}


@family.part(
    Kind.MANUAL,
    points=5,
    when=plot_choices.has_no_plot,
    manual=Manual.of(_RUBRIC, "bode", 110),
)
def sketch() -> None:
    """The straight-line plot, drawn by hand."""


_PARTS = ("gain_dB", "type", "corners", "slopes", "initial_phase", "final_phase")
_ON_REQUEST = {
    "match": ("plot",),
    "from-plot": ("identified",),
    "sketch": ("gain_dB", "corners", "sketch"),
}
_CASES = {
    "easy": ("type-zero", "integrator"),
    "medium": ("right-zero", "negative-gain", "double-pole", "right-pole"),
    "hard": ("complex-poles", "complex-zeros"),
}


@family.draws(
    easy=Level(_CASES["easy"], _PARTS, on_request=_ON_REQUEST),
    medium=Level(_CASES["medium"], _PARTS, on_request=_ON_REQUEST),
    hard=Level(_CASES["hard"], _PARTS, on_request=_ON_REQUEST),
)
def draw(rng: Stream, level: str, case: str) -> dict[str, Any]:
    """Draw the gain and the corners first, and then write G so that ρ, and not μ, is in front."""
    if case == "from-plot":
        shape = rng.choice(_CASES["easy" if level == "easy" else "medium"])
        return {"G": _draw_G(rng, shape), "shown": "plot"}
    G = _draw_G(rng, rng.choice(_CASES[level]) if case in _ON_REQUEST else case)
    if case == "sketch":  # with the phase's ramps, it must fit the five decades of the grid
        first, *_, last = straight_lines(G).corners
        ensure(last.frequency <= 100 * first.frequency)
    if case != "match":
        return {"G": G}
    # Two features, each right or wrong, so that G is not the one that the others have in common.
    root, power = rng.choice([x for x in frequency.corner_roots(G) if x[0].is_Rational])
    mirrored = ((root + s) / (root - s)) ** power
    other = rng.choice((s, 1 / s, S.NegativeOne))
    candidates = [transfer.lowest_terms(G * a * b) for a in (1, mirrored) for b in (1, other)]
    return {"G": G, "candidates": rng.shuffled(candidates)}


def _draw_G(rng: Stream, case: str) -> Expr:
    """A G of the case's form with three corners, each at least four times the one before."""
    sizes = [Rational(1, 10), Rational(1, 2), *map(Integer, (1, 2, 5, 10, 20, 50, 100, 200))]
    a, b, c = rng.sample(sizes, 3)
    ensure(all(max(x / y, y / x) >= 4 for x, y in ((a, b), (b, c), (a, c))))
    zero, pole, other = 1 + s / a, 1 + s / b, 1 + s / c
    if case in _CASES["hard"]:
        ensure(1 <= c <= 20)
        other = 1 + rng.choice((1, 2, 4, 5)) * s / (5 * c) + s**2 / c**2
        zero = rng.choice((zero, 1 - s / a))
    shapes = {
        "right-zero": (1 - s / a) / (pole * other),
        "right-pole": zero / ((1 - s / b) * other),
        "negative-gain": -zero / (pole * other),
        "double-pole": zero / (pole**2 * other),
        "complex-zeros": other / ((1 + s / a) * pole**2),
    }
    type = {"type-zero": 0, "integrator": 1}.get(case, rng.choice((-1, 0, 1, 1, 2)))
    gain = rng.choice((1, 1, 1, 2, 5)) * Integer(10) ** rng.integer(-1, 2)
    G = transfer.lowest_terms(gain * shapes.get(case, zero / (pole * other)) / s**type)
    rho, front = transfer.transfer_constant(G), expand(G.as_coeff_Mul()[0])
    ensure(gain != 1 and abs(rho) != gain and front.is_Integer and gain != abs(front) <= 2000)
    return G
