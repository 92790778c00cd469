"""The frequency response: magnitude and phase, the steady response to sinusoids, and bandwidth.

Givens: `G`, a ratio of polynomials in s, which may have a delay such as exp(-2s). Optionally `u`,
a sum of a constant and sinusoids in t, for the part `y_steady`; and `omega`, the frequency in rad/s
for `magnitude` and `phase`, which is otherwise that of the input if it has only one. There is a
`bandwidth` if G(0) is finite and not zero, and a `filter` if G is stable and of one of the five
kinds.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from sympy import Add, Expr, I, S, cos, exp, pi, sin, sqrt

from generator.core import frequency, step_response, transfer
from generator.core.numbers import compare, sign
from generator.core.sinusoids import Sinusoid, constant_and_sinusoids, radians
from generator.core.symbols import s, t
from generator.errors import InputError, located
from generator.families.common_parts import delays
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Form,
    Kind,
    Level,
    NotApplicable,
    Option,
    Special,
    Stream,
    ensure,
    given,
)
from generator.families.random_systems.integer_algebra import largest
from generator.notation.printer import needs_calculator

family = Family(
    "frequency-response",
    topic="frequency",
    givens={
        "G": delays.transfer_function_with_delay(),
        "u": given.expression(given.IN_T, optional=True),
        "omega": given.expression(optional=True),
    },
)

Input = tuple[Expr, tuple[Sinusoid, ...]]

family.step(delays.delay)
family.step(delays.undelayed)


@family.check
def require_valid(undelayed: Expr, u: Expr | None, omega: Expr | None) -> None:
    """Refuse a G that is zero, a frequency that is not positive, and an input of another form."""
    if transfer.ratio(undelayed)[0].is_zero:
        raise InputError("G is zero, which has no phase; give a G that is not")
    if omega is not None and sign(omega) <= 0:
        raise InputError("`omega` must be positive")
    if u is not None:
        with located("given `u`"):
            constant_and_sinusoids(u)


@family.step
def terms(u: Expr | None) -> Input:
    """The input's constant and its sinusoids."""
    if u is None:
        raise NotApplicable
    return constant_and_sinusoids(u)


@family.step
def at(omega: Expr | None, terms: Input = (S.Zero, ())) -> Expr:
    """The frequency at which the magnitude and phase are asked for."""
    if omega is not None:
        return omega
    if len(found := {wave.frequency for wave in terms[1]}) != 1:
        raise NotApplicable
    return found.pop()


@dataclass(frozen=True)
class FrequencyValue:
    """G(jω) at one frequency, with the intermediate results that a solution shows."""

    frequency: Expr
    top: Expr  # the numerator and denominator at jω, without the delay
    bottom: Expr
    scale: Expr  # the leading coefficient of that denominator
    magnitude: Expr
    lag: Expr  # of the delay, in degrees
    phase: Expr | None

    @classmethod
    def of(cls, G: Expr, at: Expr, delay: Expr) -> "FrequencyValue":
        """The value of G with this delay at the frequency `at`."""
        sides = transfer.lowest_terms(G).as_numer_denom()
        top, bottom = (side.xreplace({s: I * at}).expand() for side in sides)
        size, angle = frequency.magnitude(G, at), frequency.phase(G, at, delay)
        scale = transfer.polynomials(1 / sides[1])[1].LC()
        return cls(at, top, bottom, scale, size, 180 * at * delay / pi, angle)


@family.step
def response(undelayed: Expr, at: Expr, delay: Expr) -> FrequencyValue:
    """G(jω) at the frequency that is asked about."""
    return FrequencyValue.of(undelayed, at, delay)


@family.part(Kind.NUMBER, points=2, numerical=True)
def magnitude(response: FrequencyValue) -> Expr:
    """The magnitude |G(jω)|."""
    return response.magnitude


@magnitude.mistake("not-rooted", credit=HALF)
def squared(magnitude: Expr) -> Expr:
    """|G|² in place of |G|."""
    return magnitude**2


@magnitude.mistake("j-forgotten")
def at_a_real_s(undelayed: Expr, at: Expr) -> Expr | None:
    """|G(ω)| in place of |G(jω)|."""
    found = transfer.lowest_terms(undelayed).xreplace({s: at})
    return sign(found) * found if found.is_finite else None


@magnitude.mistake("decibels-unmarked", credit=HALF)
def in_decibels(magnitude: Expr) -> Expr:
    """A mistake: the magnitude in decibels, with no unit written."""
    return frequency.decibels(magnitude)


@family.part(Kind.NUMBER, points=2, unit="deg", wraps=True, numerical=True)
def phase(response: FrequencyValue) -> Expr:
    """The phase of G(jω), in degrees."""
    if response.phase is None:
        raise NotApplicable
    return response.phase


@phase.mistake("wrong-quadrant", credit=HALF)
def half_a_turn_off(phase: Expr) -> Expr:
    """A mistake: the phase in the opposite quadrant, which the same arctangent gives."""
    return phase + 180


@phase.mistake("delay-forgotten", credit=QUARTER)
def without_the_delay(phase: Expr, response: FrequencyValue) -> Expr:
    """A mistake: the phase without the lag of the delay."""
    return phase + response.lag


@family.step
def is_stable(undelayed: Expr) -> bool:
    """Whether every pole of G has a negative real part."""
    return step_response.settles(undelayed)


Waves = list[tuple[Sinusoid, FrequencyValue]]


@family.step
def waves(
    terms: Input,
    undelayed: Expr,
    delay: Expr,
    at: Expr | None = None,
    magnitude: Expr | None = None,
    phase: Expr | None = None,
) -> Waves:
    """Each sinusoid of the input with G at its frequency, which earlier answers may have given."""
    found = []
    for wave in terms[1]:
        value = FrequencyValue.of(undelayed, wave.frequency, delay)
        if wave.frequency == at and magnitude is not None:
            if not all(
                isinstance(x, Expr) and x.is_comparable for x in (magnitude, phase or S.One)
            ):
                raise NotApplicable
            value = replace(value, magnitude=magnitude, phase=phase)
        found.append((wave, value))
    return found


def _steady(constant: Expr | None, waves: Waves, shift: Callable[[Expr], Expr] = radians) -> Expr:
    """The steady output: `constant` plus each input sinusoid, scaled and shifted by G(jω).

    `shift` turns G's phase in degrees into the angle that is added. Raises NotApplicable if
    `constant` is None or a magnitude is infinite.
    """
    if constant is None or not all(value.magnitude.is_finite for _, value in waves):
        raise NotApplicable
    outputs = (wave.through(G.magnitude, shift(G.phase or S.Zero)) for wave, G in waves)
    return Add(constant, *(wave.signal for wave in outputs))


@family.step
def level(terms: Input, undelayed: Expr) -> Expr | None:
    """The steady response to the input's constant; None if a pole at the origin integrates it."""
    gain = transfer.static_gain(undelayed) if terms[0] != 0 else S.Zero
    return None if gain is None else gain * terms[0]


@family.part(Kind.EXPRESSION, points=3, variables=[t], form=Form.REAL, numerical=True)
def y_steady(is_stable: bool, level: Expr | None, waves: Waves) -> Expr | Special:
    """The output once the transient has died away, or `none` if G is not stable."""
    return _steady(level, waves) if is_stable else Special.NONE


@y_steady.mistake("stability-not-checked")
def as_if_stable(level: Expr | None, waves: Waves) -> Expr:
    """A mistake: the steady response computed as if G were stable."""
    return _steady(level, waves)


@y_steady.mistake("degrees-in-sine", credit=HALF)
def with_degrees(is_stable: bool, level: Expr | None, waves: Waves) -> list[Expr]:
    """A mistake: each phase as a bare number of degrees, beside ωt in radians."""
    ways = (lambda x: x, lambda x: (radians(x) * 180 / pi).expand())
    return [_steady(level, waves, way) for way in ways] if is_stable else []


@y_steady.mistake("wrong-quadrant", credit=QUARTER)
def with_waves_negated(is_stable: bool, level: Expr | None, waves: Waves) -> Expr | None:
    """A mistake: each sinusoid's phase off by 180°."""
    return _steady(level, waves, lambda x: radians(x + 180)) if is_stable else None


@y_steady.mistake("phase-forgotten", credit=QUARTER)
def with_no_phase(is_stable: bool, level: Expr | None, waves: Waves) -> Expr | None:
    """A mistake: each sinusoid scaled, but not shifted."""
    return _steady(level, waves, lambda _: S.Zero) if is_stable else None


@y_steady.mistake("constant-gain-forgotten", credit=HALF)
def with_the_constant_unscaled(is_stable: bool, terms: Input, waves: Waves) -> list[Expr]:
    """A mistake: the input's constant left out, or not multiplied by G(0)."""
    return [_steady(x, waves) for x in (terms[0], S.Zero)] if is_stable and waves else []


@family.step
def static_gain(undelayed: Expr) -> Expr:
    """The magnitude |G(0)|. Raises NotApplicable if it is zero or infinite."""
    if not (gain := transfer.static_gain(undelayed)):
        raise NotApplicable
    return sign(gain) * gain


def _first_at(G: Expr, size: Expr) -> Expr:
    """The lowest frequency at which G has this magnitude, or infinity."""
    return next(iter(frequency.frequencies_at_magnitude(G, size)), S.Infinity)


@family.step
def squared_magnitude(undelayed: Expr) -> Expr:
    """|G(jω)|², as a fraction in ω."""
    form = frequency.axis_form(undelayed)
    return frequency.in_omega(form.top) / frequency.in_omega(form.bottom)


@family.part(Kind.NUMBER, points=3, unit="rad/s", numerical=True)
def bandwidth(undelayed: Expr, static_gain: Expr) -> Expr:
    """The lowest frequency at which the magnitude is down to |G(0)|/√2, or infinity."""
    return _first_at(undelayed, static_gain / sqrt(2))


@bandwidth.mistake("half-magnitude", credit=HALF)
def at_half(undelayed: Expr, static_gain: Expr) -> Expr | None:
    """A mistake: the frequency at which the magnitude, and not its square, has halved."""
    return found if (found := _first_at(undelayed, static_gain / 2)).is_finite else None


@bandwidth.mistake("level-not-relative", credit=QUARTER)
def at_an_absolute_level(undelayed: Expr) -> Expr | None:
    """A mistake: the frequency at which the magnitude is 1/√2, whatever G(0) is."""
    return found if (found := _first_at(undelayed, 1 / sqrt(2))).is_finite else None


@family.step
def ends(undelayed: Expr) -> tuple[Expr, Expr]:
    """The limits of |G(jω)| as ω tends to 0 and to infinity."""
    return frequency.magnitude(undelayed, S.Zero), frequency.final_magnitude(undelayed)


_FILTERS = [
    Option(
        f"{name}-{does}",
        (
            *(f"{name}{gap}{does}{noun}" for gap in (" ", "") for noun in ("", " filter")),
            *(f"{name[0]}{does[0]}{noun}" for noun in ("", "f")),
            *also,
        ),
    )
    for name, does, *also in (
        ("low", "pass"),
        ("high", "pass"),
        ("band", "pass"),
        ("band", "stop", "notch", "notch filter", "band reject"),
        ("all", "pass"),
    )
]


@family.part(Kind.CHOICE, name="filter", options=_FILTERS, when=lambda is_stable: is_stable)
def kind_of_filter(undelayed: Expr, ends: tuple[Expr, Expr]) -> str:
    """The kind of filter: low-pass, high-pass, band-pass, band-stop or all-pass.

    Raises NotApplicable for a G of none of these kinds, such as a lead.
    """
    low, high = ends
    if S.Infinity in ends:
        raise NotApplicable
    if low == 0 or high == 0:
        return "band-pass" if low == high else "low-pass" if high == 0 else "high-pass"
    turns = (frequency.magnitude(undelayed, w) for w in frequency.stationary_frequencies(undelayed))
    sides = {compare(size, low) for size in turns}
    if compare(low, high) or 1 in sides:
        raise NotApplicable
    return "band-stop" if sides else "all-pass"


_PARTS = ("magnitude", "phase", "y_steady")
_ON_REQUEST = {"bandwidth": ("bandwidth",), "filter": ("filter",), "unstable": _PARTS}


@family.draws(
    easy=Level(("lag", "washout"), _PARTS, on_request=_ON_REQUEST),
    medium=Level(("negative-gain", "lead-lag", "right-zero"), _PARTS, on_request=_ON_REQUEST),
    hard=Level(("complex-pair", "three-poles", "delay"), _PARTS, on_request=_ON_REQUEST),
)
def draw(rng: Stream, level: str, case: str) -> dict[str, Any]:
    """Draw the frequency first, and then a G whose magnitude there is a simple number."""
    if case in ("bandwidth", "filter"):
        return {"G": _draw_filter(rng, level, low_pass=case == "bandwidth")}
    w = rng.choice((1, 2, 3, 4, 5, 6, 8, 10))
    shape = _draw_shape(rng, case, w)
    G = rng.choice((2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, 40, 50)) * shape
    size = frequency.magnitude(G, S(w))
    top, bottom = size.as_coeff_Mul()[0].as_numer_denom()
    ensure(not needs_calculator(size) and size != 1 and top <= 12 and bottom <= 10)
    u = rng.integer(1, 6) * rng.choice((sin, cos))(w * t)
    if level != "easy":
        constant, gain = rng.nonzero(-4, 6), G.xreplace({s: S.Zero})
        ensure(gain != 1 and largest([constant * gain]) <= 200)
        u += constant
    return {"G": G * exp(-s / rng.choice((2, 4, 5, 10))) if case == "delay" else G, "u": u}


def _draw_shape(rng: Stream, case: str, w: int) -> Expr:
    """A G of the case's form with the constant 1, whose corners lie near the frequency w."""
    near = [k for k in range(1, 13) if w <= 3 * k <= 9 * w]
    a, b = rng.sample(near, 2)
    if case == "complex-pair":
        damping = rng.integer(1, 2 * a - 1)
        ensure(a != w)
        return 1 / (s**2 + damping * s + a**2)
    shapes = {
        "lag": 1 / (s + a),
        "washout": s / (s + a),
        "negative-gain": -1 / (s + a),
        "lead-lag": (s + b) / (s + a),
        "right-zero": (s - b) / (s + a),
        "three-poles": 1 / ((s + a) * (s + b) ** 2),
        "delay": 1 / (s + a),
        "unstable": 1 / ((s - a) * (s + b)),
    }
    return shapes[case]


def _draw_filter(rng: Stream, level: str, *, low_pass: bool) -> Expr:
    """A filter of order 1 at the level easy, and otherwise of order 2."""
    gain, (a, b) = rng.integer(2, 12), rng.sample(range(1, 11), 2)
    if level == "easy":
        return gain * (1 if low_pass else rng.choice((S.One, s, s - a))) / (s + a)
    middle = a + b if level == "medium" else rng.integer(1, a)
    tops = (S.One, s, s**2, s**2 + a * b, s**2 - middle * s + a * b)
    return gain * (1 if low_pass else rng.choice(tops)) / (s**2 + middle * s + a * b)
