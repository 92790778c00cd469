"""The peak time, rise time and settling time, as parts of the family `step-response`.

Beyond order 1 no formula gives the last two, so a student in an exam can only estimate them. The
key is the true time, and the textbooks' estimates from the dominant poles are accepted too.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Float, Rational, S, cancel, pi

from generator.core import step_response
from generator.core.assumptions import Assumptions
from generator.core.constants import has_letters
from generator.core.modes import approximately
from generator.core.step_response import Peak
from generator.core.timings import DominantPole, Transient
from generator.errors import InputError
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    NotApplicable,
    Part,
    Special,
    given,
)
from generator.notation.decimal_printer import Decimals
from generator.notation.printer import plain

_PER_CENT_OFF = 5  # how far an answer may lie from the true time or from an estimate
_BANDS = tuple(Rational(n, 100) for n in (1, 2, 5))
_RISES = ("10-90", "5-95", "0-100")


def _read_band(raw: Any, names: given.Names) -> Any:
    """A band, written as "2%" or 2, as a fraction of the final value."""
    value = given.expression().read(raw, names)
    in_per_cent = isinstance(raw, str) and "%" in raw
    band = value if in_per_cent else value / 100
    if not band.is_Rational or not (0 if in_per_cent else S.One / 200) < band < S.Half:
        raise InputError('write the band in percent and below 50, such as "2%"')
    return band


GIVENS = {
    "rise": given.word(*_RISES, optional=True),
    "band": given.Given(
        _read_band, lambda x: f"{plain(100 * x, decimals=Decimals())}%", optional=True
    ),
    "estimates": given.word("accepted", "half-credit", optional=True),
}


@dataclass(frozen=True)
class Timing:
    """A time under the sheet's definition, with what a worked solution shows of it."""

    levels: tuple[Expr, ...]  # of the definition, as fractions of the final value
    value: Expr | None  # None if the response has no such time
    reached: tuple[Expr | None, ...] = ()  # when each level is reached, not counting the delay
    estimates: tuple[Expr, ...] = ()  # the commonest first


def transient(dynamics: Expr, known: Assumptions) -> Transient | None:
    """The response's error relative to its final value; None if that is zero or missing.

    Raises NotApplicable if the rise, peak and settling times cannot be computed.
    """
    if not (final := step_response.final_value(dynamics, known)):
        return None
    found = Transient.of(step_response.step_expansion(dynamics, known), final)
    if not found.has_times:
        raise NotApplicable
    return found


def _levels(rise: str | None) -> tuple[Expr, Expr]:
    low, high = (Rational(int(x), 100) for x in (rise or _RISES[0]).split("-"))
    return low, high


def rising(transient: Transient | None, rise: str | None) -> Timing:
    """The rise time, with the times at which its two levels are reached and its estimates."""
    low, high = _levels(rise)
    if transient is None or (value := transient.rise_time(low, high)) is None:
        return Timing((low, high), None)
    reached = (transient.first_at(low) if low else S.Zero, transient.first_at(high))
    pole = transient.dominant
    return Timing(
        (low, high), value, reached, tuple(pole.rise_estimates(low, high) if pole else ())
    )


def settling(transient: Transient | None, band: Expr | None, delay: Expr) -> Timing:
    """The settling time and its textbook estimates, both including the delay."""
    band = band or _BANDS[0]
    if transient is None:
        return Timing((band,), None)
    time, pole = transient.settling_time(band), transient.dominant
    estimates = tuple(delay + x for x in (pole.settling_estimates(band) if pole else ()))
    return Timing((band,), delay + time, (time,), estimates)


def peaking(
    dynamics: Expr, known: Assumptions, delay: Expr, peak: Peak | Special | None = Special.NONE
) -> Timing:
    """The peak time including the delay, with a textbook estimate if it is found numerically."""
    if not isinstance(peak, Special):
        time = peak.time if peak else None
    elif (found := transient(dynamics, known)) and not has_letters(found.signal):
        time, pole = found.peak_time(), found.dominant
        if time is not None and pole and pole.frequency != 0:
            return Timing((), delay + time, (time,), (delay + pi / pole.frequency,))
    else:
        raise NotApplicable
    return Timing((), None) if time is None else Timing((), delay + time, (time,))


def peak_time(peaking: Timing) -> Expr | Special:
    """The time of the peak, or `none` if the response never passes a final value."""
    return Special.NONE if peaking.value is None else peaking.value


# Each takes its given, so that the part is asked by default of an instructor who sets that.
def rise_time(rising: Timing, rise: str | None) -> Expr | Special:
    """The time that the response takes from one level to another."""
    return Special.NONE if rising.value is None else rising.value


def settling_time(settling: Timing, band: Expr | None) -> Expr | Special:
    """The time after which the response stays within a band around its final value."""
    return Special.NONE if settling.value is None else settling.value


def add_timings(family: Family) -> None:
    """Add the three parts to a family with `dynamics`, `peak`, `delay`, `known` and `GIVENS`."""
    for step in (transient, peaking, rising, settling):
        family.step(step)
    in_seconds: dict[str, Any] = {"points": 2, "unit": "s", "numerical": True}
    roughly = {**in_seconds, "tolerance": f"{_PER_CENT_OFF}%"}
    peak = family.part(Kind.NUMBER, when=lambda shown: shown != "plot", **in_seconds)(peak_time)
    _add_peak_mistakes(peak)
    _add_rise_rules(family.part(Kind.NUMBER, **roughly)(rise_time))
    _add_settling_rules(family.part(Kind.NUMBER, **roughly)(settling_time))


def _add_peak_mistakes(part: Part) -> None:
    @part.accepts
    def is_near_enough(answer: Expr, peaking: Timing, estimates: str | None) -> bool:
        if peaking.value is None or not peaking.value.has(Float):  # a formula gives it
            return False
        accepted = () if estimates == "half-credit" else peaking.estimates
        return _is_near(answer, (peaking.value, *accepted))

    @part.mistake("estimate", credit=HALF)
    def estimated(peaking: Timing) -> list[Expr]:
        return list(peaking.estimates)

    @part.mistake("delay-left-out", credit=HALF)
    def from_the_end_of_the_delay(peaking: Timing) -> Expr | None:
        return peaking.reached[0] if peaking.reached else None

    @part.mistake("zero-ignored", credit=QUARTER)
    def after_half_a_period(transient: Transient | None, delay: Expr) -> Expr:
        return delay + pi / _dominant_pair(transient).frequency

    @part.mistake("undamped-frequency", credit=HALF)
    def with_the_natural_frequency(transient: Transient | None, delay: Expr) -> Expr:
        return delay + pi / _dominant_pair(transient).natural_frequency

    @part.mistake("whole-period", credit=QUARTER)
    def after_a_period(transient: Transient | None, delay: Expr) -> Expr:
        return delay + 2 * pi / _dominant_pair(transient).frequency


def _dominant_pair(transient: Transient | None) -> DominantPole:
    """The slowest poles. Raises NotApplicable unless they are a complex pair."""
    if transient is None or transient.dominant is None or transient.dominant.frequency == 0:
        raise NotApplicable
    return transient.dominant


def _add_rise_rules(part: Part) -> None:
    @part.accepts
    def is_accepted_estimate(answer: Expr, rising: Timing, estimates: str | None) -> bool:
        return estimates != "half-credit" and _is_near(answer, rising.estimates)

    @part.mistake("estimate", credit=HALF)
    def estimated(rising: Timing) -> list[Expr]:
        return list(rising.estimates)

    @part.mistake("delay-added", credit=HALF)
    def with_the_delay(rising: Timing, delay: Expr) -> list[Expr]:
        return [x + delay for x in _usual_values(rising)] if delay != 0 else []

    @part.mistake("other-levels", credit=HALF)
    def by_another_definition(transient: Transient | None, rise: str | None) -> list[Expr]:
        others = (rising(transient, x) for x in _RISES if x != (rise or _RISES[0]))
        return [x for timing in others for x in _usual_values(timing)]


def _add_settling_rules(part: Part) -> None:
    @part.accepts
    def is_accepted_estimate(answer: Expr, settling: Timing, estimates: str | None) -> bool:
        return estimates != "half-credit" and _is_near(answer, settling.estimates)

    @part.mistake("estimate", credit=HALF)
    def estimated(settling: Timing) -> list[Expr]:
        return list(settling.estimates)

    @part.mistake("delay-left-out", credit=HALF)
    def without_the_delay(settling: Timing, delay: Expr) -> list[Expr]:
        return [x - delay for x in _usual_values(settling)] if delay != 0 else []

    @part.mistake("other-band", credit=HALF)
    def for_another_band(transient: Transient | None, band: Expr | None, delay: Expr) -> list[Expr]:
        others = (settling(transient, x, delay) for x in _BANDS if x != (band or _BANDS[0]))
        return [x for timing in others for x in _usual_values(timing)]


def _usual_values(timing: Timing) -> list[Expr]:
    """The true time and its commonest estimate, if any; empty if there is no such time."""
    return [] if timing.value is None else [timing.value, *timing.estimates[:1]]


def _is_near(answer: Expr, estimates: Iterable[Expr]) -> bool:
    """Whether the answer is within the parts' tolerance of one of the estimates."""
    ratios = (cancel(answer / x) if x.free_symbols else answer / x for x in estimates)
    return any(x.is_number and 100 * abs(approximately(x) - 1) <= _PER_CENT_OFF for x in ratios)
