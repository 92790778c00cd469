"""Stability margins: both crossovers, the phase, gain and delay margins, and the verdict.

Givens: `L`, the proper open-loop transfer function of a loop with negative unity feedback, which
may have a factor exp(-Ts). Optionally `method`: "exact" (the default); "straight-line-magnitude",
which keeps the exact phase; or "straight-line", in which the phase too is straight, and ramps from
a decade below each corner to a decade above. The part `stable` is the true verdict by any method.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sympy import Expr, I, S, pi

from generator.core import frequency, transfer
from generator.core.delays import split_delay
from generator.core.margins import (
    Crossover,
    MarginMethod,
    Margins,
    delay_to_instability,
    nearest_in_gain,
    nearest_in_phase,
    ramp_ends,
)
from generator.core.numbers import ascending, compare, sign
from generator.core.symbols import s
from generator.errors import InputError
from generator.families import margins_draws
from generator.families.common_parts import delays, variable_gain
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    NotApplicable,
    Special,
    given,
    yes_no,
)

family = Family(
    "margins",
    topic="frequency",
    givens={
        "L": delays.transfer_function_with_delay(),
        "method": given.word(*(x.value for x in MarginMethod), optional=True),
    },
)

Crossovers = tuple[Crossover, ...]


@family.step
def open_loop(L: Expr, method: str | None) -> Margins:
    """The open loop L, split from its delay, with the method by which margins are found."""
    return Margins(*split_delay(L), MarginMethod(method or MarginMethod.EXACT))


@family.check
def require_valid(open_loop: Margins) -> None:
    """Refuse an L that is zero, constant or improper, and a delay in a straight-line phase."""
    top, bottom = transfer.ratio(open_loop.L)
    if top.degree() > bottom.degree():
        raise InputError("L is improper; give one with at least as many poles as zeros")
    if top.is_zero or (bottom.degree() == 0 and open_loop.delay == 0):
        raise InputError("a constant L has no crossovers; give one with a pole or a delay")
    if open_loop.delay != 0 and open_loop.method is MarginMethod.STRAIGHT:
        raise InputError(
            'the phase of a delay has no straight lines; use method = "straight-line-magnitude"'
        )
    variable_gain.require_workable_numbers(open_loop.L)


@family.step
def other_methods(open_loop: Margins) -> list[Margins]:
    """The same open loop under each other method that can be used for it."""
    usable = (x for x in MarginMethod if open_loop.delay == 0 or x is not MarginMethod.STRAIGHT)
    return [replace(open_loop, method=x) for x in usable if x is not open_loop.method]


@family.step
def factors(open_loop: Margins) -> list[tuple[transfer.Factor, int]]:
    """The real factors of L other than s, each with 1 in the numerator or -1 in the denominator."""
    sides = ((transfer.zeros(open_loop.L), 1), (transfer.poles(open_loop.L), -1))
    return [(factor, side) for roots, side in sides for factor in transfer.factors(roots)]


@family.step
def gain_crossovers(open_loop: Margins) -> Crossovers:
    """Every gain crossover, with its phase margin."""
    if open_loop.gain_crossovers is None:
        raise NotApplicable
    return open_loop.gain_crossovers


@family.step
def phase_crossovers(open_loop: Margins) -> Crossovers:
    """Every phase crossover that may matter, with its gain margin."""
    if open_loop.phase_crossovers is None:
        raise NotApplicable
    return open_loop.phase_crossovers


@family.step
def equations(open_loop: Margins) -> dict[str, Expr]:
    """The polynomials in ω that a solution prints: |L|², where it is 1, and where L is real."""
    form = frequency.axis_form(open_loop.L)
    _, top, bottom = form.top.cofactors(form.bottom)
    real = form.imaginary if form.imaginary.is_zero else form.imaginary.monic()
    sides = {"top": top, "bottom": bottom, "unit": bottom - top, "real": real}
    found = {name: frequency.in_omega(p) for name, p in sides.items()}
    for name, p in zip(("N", "D"), transfer.ratio(open_loop.L), strict=True):
        value = p.as_expr().xreplace({s: I * frequency.omega}).expand()
        found |= {f"{name}_real": value.coeff(I, 0), f"{name}_imaginary": value.coeff(I)}
    return found


@family.step
def lines_in_omega(open_loop: Margins) -> list[Expr]:
    """Each piece of the straight-line magnitude, as a constant times a power of ω."""
    lines = open_loop.lines
    powers = (frequency.omega ** (slope // 20) for slope in lines.slopes)
    return [lines.coefficient(piece) * power for piece, power in enumerate(powers)]


@family.step
def ramp_points(open_loop: Margins) -> list[tuple[Expr, Expr]]:
    """The frequency and phase of each bend in the straight-line phase."""
    return [(x, open_loop.lines.phase(x)) for x in ramp_ends(open_loop.lines)]


def _not_negative(value: Any) -> Expr:
    """The value, which may be a student's. Raises NotApplicable if it is negative or not real."""
    if not isinstance(value, Expr) or not value.is_comparable or sign(value) < 0:
        raise NotApplicable
    return value


def _by_each(methods: list[Margins], *, gain: bool) -> Iterator[Crossover]:
    """The least-margin gain crossover by each method; the phase crossover if not `gain`."""
    for other in methods:
        if found := other.gain_crossovers if gain else other.phase_crossovers:
            yield nearest_in_phase(found) if gain else nearest_in_gain(found)


@family.part(Kind.NUMBER, points=2, unit="rad/s", numerical=True, tolerance="1%")
def gain_crossover(gain_crossovers: Crossovers) -> Expr | Special:
    """The frequency at which the magnitude is 1; of several, the one with the least margin."""
    return nearest_in_phase(gain_crossovers).frequency if gain_crossovers else Special.NONE


@gain_crossover.mistake("other-method", credit=HALF)
def gain_crossover_by_another_method(other_methods: list[Margins]) -> list[Expr]:
    """A mistake: the crossover by a method that the sheet does not ask for."""
    return [x.frequency for x in _by_each(other_methods, gain=True)]


@gain_crossover.mistake("other-crossover", credit=HALF)
def another_gain_crossover(gain_crossovers: Crossovers) -> list[Expr]:
    """A mistake: a gain crossover other than the one with the least margin."""
    return [x.frequency for x in gain_crossovers]


@gain_crossover.mistake("crossovers-swapped")
def phase_crossover_for_it(phase_crossovers: Crossovers) -> list[Expr]:
    """A mistake: a phase crossover in place of the gain crossover."""
    return [x.frequency for x in phase_crossovers]


@gain_crossover.mistake("not-rooted", credit=HALF)
def gain_crossover_squared(gain_crossover: Any) -> Expr:
    """ω² in place of ω."""
    return _not_negative(gain_crossover) ** 2


@family.step
def crossover_phase(open_loop: Margins, gain_crossover: Any) -> Expr | None:
    """The continuous phase at the gain crossover."""
    return open_loop.phase(_not_negative(gain_crossover))


@family.step
def ramp_shares(open_loop: Margins, gain_crossover: Any) -> list[Expr]:
    """What each corner adds to the straight-line phase at the gain crossover."""
    alone = (
        replace(open_loop.lines, initial_phase=S.Zero, corners=(x,))
        for x in open_loop.lines.corners
    )
    return [x.phase(_not_negative(gain_crossover)) for x in alone]


@family.part(Kind.NUMBER, points=2, unit="deg", numerical=True, wraps=True, tolerance="1 deg")
def phase_margin(open_loop: Margins, gain_crossover: Any) -> Expr:
    """The phase margin: 180° plus the phase at the gain crossover, or infinity if none exists."""
    if gain_crossover is Special.NONE:
        return S.Infinity
    at = _not_negative(gain_crossover)
    if at == 0 or at is S.Infinity or (margin := open_loop.phase_margin(at)) is None:
        raise NotApplicable
    return margin


@phase_margin.mistake("phase-for-margin", credit=HALF)
def the_phase_itself(phase_margin: Expr) -> list[Expr]:
    """A mistake: the phase at the crossover, with either sign, in place of the margin."""
    return [phase_margin - 180, 180 - phase_margin] if phase_margin.is_finite else []


@phase_margin.mistake("other-method", credit=HALF)
def phase_margin_by_another_method(other_methods: list[Margins]) -> list[Expr]:
    """A mistake: the margin by a method that the sheet does not ask for."""
    return [x.margin for x in _by_each(other_methods, gain=True)]


@phase_margin.mistake("delay-ignored", credit=QUARTER)
def without_the_delay(open_loop: Margins, gain_crossover: Any) -> Expr | None:
    """A mistake: the phase margin without the lag of the delay."""
    if open_loop.delay == 0 or _not_negative(gain_crossover) in (0, S.Infinity):
        return None
    return replace(open_loop, delay=S.Zero).phase_margin(gain_crossover)


@family.part(Kind.NUMBER, points=2, unit="rad/s", numerical=True, tolerance="1%")
def phase_crossover(phase_crossovers: Crossovers) -> Expr | Special:
    """The frequency at which the phase is -180°; of several, the one with the least margin."""
    return nearest_in_gain(phase_crossovers).frequency if phase_crossovers else Special.NONE


@phase_crossover.diverges
def reached_in_the_limit(open_loop: Margins) -> Expr | None:
    """Infinity, if the phase tends to -180°: many books put the crossover there."""
    return S.Infinity if int(frequency.final_phase(open_loop.L)) % 360 == 180 else None


@phase_crossover.mistake("other-method", credit=HALF)
def phase_crossover_by_another_method(other_methods: list[Margins]) -> list[Expr]:
    """A mistake: the crossover by a method that the sheet does not ask for."""
    return [x.frequency for x in _by_each(other_methods, gain=False)]


@phase_crossover.mistake("other-crossover", credit=HALF)
def another_phase_crossover(phase_crossovers: Crossovers) -> list[Expr]:
    """A mistake: a phase crossover other than the one with the least margin."""
    return [x.frequency for x in phase_crossovers]


@phase_crossover.mistake("crossovers-swapped")
def gain_crossover_for_it(gain_crossovers: Crossovers) -> list[Expr]:
    """A mistake: a gain crossover in place of the phase crossover."""
    return [x.frequency for x in gain_crossovers]


@phase_crossover.mistake("not-rooted", credit=HALF)
def phase_crossover_squared(phase_crossover: Any) -> Expr:
    """ω² in place of ω."""
    return _not_negative(phase_crossover) ** 2


@family.part(Kind.NUMBER, points=2, numerical=True, tolerance="2%")
def gain_margin(open_loop: Margins, phase_crossover: Any) -> Expr:
    """The gain margin: 1/|L| at the phase crossover, or infinity if there is none."""
    if phase_crossover is Special.NONE:
        return S.Infinity
    return open_loop.gain_margin(_not_negative(phase_crossover))


@gain_margin.mistake("magnitude-for-margin", credit=HALF)
def the_magnitude_itself(gain_margin: Expr) -> Expr | None:
    """A mistake: |L| at the phase crossover in place of its reciprocal."""
    return 1 / gain_margin if gain_margin not in (0, S.Infinity) else None


@gain_margin.mistake("decibels-without-unit", credit=HALF)
def in_bare_decibels(gain_margin: Expr) -> Expr:
    """A mistake: the gain margin in decibels, with no unit written."""
    return frequency.decibels(gain_margin)


@gain_margin.mistake("other-method", credit=HALF)
def gain_margin_by_another_method(other_methods: list[Margins]) -> list[Expr]:
    """A mistake: the margin by a method that the sheet does not ask for."""
    return [x.margin for x in _by_each(other_methods, gain=False)]


@family.part(Kind.NUMBER, unit="dB", numerical=True, tolerance="0.2 dB")
def gain_margin_dB(gain_margin: Any) -> Expr:
    """The gain margin in decibels."""
    is_infinite = gain_margin is Special.NONE
    return S.Infinity if is_infinite else frequency.decibels(_not_negative(gain_margin))


@gain_margin_dB.mistake("ten-log", credit=HALF)
def halved(gain_margin_dB: Expr) -> Expr:
    """10 log in place of 20 log."""
    return gain_margin_dB / 2


@family.step
def is_stable(open_loop: Margins) -> bool:
    """Whether the closed loop is asymptotically stable."""
    return open_loop.is_stable


@family.step
def bode_applies(open_loop: Margins, is_stable: bool, gain_crossovers: Crossovers = ()) -> bool:
    """Whether Bode's criterion holds, so that the sign of the phase margin gives the verdict."""
    L, poles = open_loop.L, open_loop.open_loop_poles
    if len(gain_crossovers) != 1 or poles.right or poles.axis != transfer.system_type(L):
        return False
    is_plain = sign(transfer.gain(L)) > 0 and compare(frequency.final_magnitude(L), S.One) < 0
    way = sign(gain_crossovers[0].margin)
    return is_plain and way == (1 if is_stable else -1)


@family.part(Kind.CHOICE, options=yes_no("stable", "asymptotically stable"))
def stable(is_stable: bool, bode_applies: bool, phase_margin: Any = None) -> bool:
    """Whether the closed loop is asymptotically stable.

    Where Bode's criterion holds, it follows from the phase margin, which may be a student's.
    """
    if bode_applies and isinstance(phase_margin, Expr) and phase_margin.is_real:
        return 0 < frequency.to_complex(phase_margin).real % 360 <= 180
    return is_stable


@family.step
def delay_limits(gain_crossovers: Crossovers) -> list[Expr]:
    """For each gain crossover, the added delay that brings its phase margin to zero."""
    return [delay_to_instability(x) for x in gain_crossovers]


def _has_delay_margin(open_loop: Margins, is_stable: bool, gain_crossovers: Crossovers) -> bool:
    """Whether to ask for the delay margin.

    It is not asked if straight lines give a stable loop a phase margin that is not positive.
    """
    if open_loop.method is MarginMethod.EXACT or not is_stable:
        return True
    return all(sign(x.margin) > 0 for x in gain_crossovers)


@family.part(
    Kind.NUMBER, points=2, unit="s", numerical=True, tolerance="3%", when=_has_delay_margin
)
def delay_margin(
    open_loop: Margins,
    is_stable: bool,
    delay_limits: list[Expr],
    gain_crossover: Any,
    phase_margin: Any,
) -> Expr:
    """The least further delay that leaves the closed loop not asymptotically stable."""
    if not is_stable or compare(frequency.final_magnitude(open_loop.L), S.One) >= 0:
        return S.Zero
    if len(delay_limits) != 1:
        return ascending(delay_limits)[0] if delay_limits else S.Infinity
    at = _not_negative(gain_crossover)
    if at == 0 or not (isinstance(phase_margin, Expr) and phase_margin.is_finite):
        raise NotApplicable
    return delay_to_instability(Crossover(at, phase_margin))


@delay_margin.mistake("degrees-for-radians", credit=HALF)
def with_the_margin_in_degrees(delay_margin: Expr) -> Expr:
    """A mistake: the phase margin in degrees, not radians, divided by the crossover."""
    return delay_margin * 180 / pi


@delay_margin.mistake("other-crossover", credit=HALF)
def at_another_crossover(delay_limits: list[Expr], is_stable: bool) -> list[Expr]:
    """A mistake: the delay limit of a gain crossover other than the one with the least."""
    return delay_limits if is_stable else []


@delay_margin.mistake("none-for-zero")
def no_delay_margin(delay_margin: Expr) -> Special | None:
    """A mistake: `none` in place of a delay margin of 0."""
    return Special.NONE if delay_margin == 0 else None


@delay_margin.mistake("total-delay", credit=HALF)
def with_the_present_delay(delay_margin: Expr, open_loop: Margins, is_stable: bool) -> Expr | None:
    """A mistake: the total delay, L's own included, in place of the delay that may be added."""
    return delay_margin + open_loop.delay if is_stable else None


@phase_margin.diverges
@gain_margin.diverges
@gain_margin_dB.diverges
@delay_margin.diverges
def no_finite_margin() -> Special:
    """The answer `none`, accepted for an infinite margin because many books write it."""
    return Special.NONE


_PARTS = ("gain_crossover", "phase_margin", "phase_crossover", "gain_margin", "stable")

family.draws(
    easy=Level(("two-poles", "straight-line-magnitude", "straight-line"), _PARTS),
    medium=Level(("integrator", "three-poles", "right-zero"), _PARTS),
    hard=Level(("delay", "right-pole", "resonance", "conditional"), (*_PARTS, "delay_margin")),
)(margins_draws.draw)
