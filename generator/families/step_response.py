"""The unit step response: its formula, start, end and overshoot, and reading it from a plot.

Givens: `G`, a proper ratio of polynomials in s, which may have a delay exp(-Ts). Optionally either
`candidates`, from two to six transfer functions with G among them, whose step responses are plotted
for the part `plot`; or `shown` set to "plot", which prints the response in place of G for the part
`identified`. There is a part `overshoot` where a formula gives the peak: up to
order 2, or with real poles and no zero. `rise` is "10-90" (the default), "5-95" or "0-100", in
percent of the final value, and `band` is that of the settling time, 1% by default. The textbooks'
estimates of those two times, such as 4.6/(ξωₙ), earn full credit, or half with `estimates` set to
"half-credit". Optionally `constants` and `assume`.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from sympy import Expr, Rational, S, exp

from generator.core import laplace, signals, step_response, transfer
from generator.core.assumptions import Assumptions
from generator.core.constants import PlacedFactor, has_letters, placed_poles
from generator.core.delays import has_delay, require_causal
from generator.core.laplace import PartialFractions
from generator.core.symbols import s, t
from generator.errors import InputError, located
from generator.families import step_response_draws
from generator.families.common_parts import (
    constants,
    delays,
    plot_choices,
    response_mistakes,
    step_timings,
    transfer_functions,
)
from generator.families.common_parts.plot_choices import Candidates
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Form,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Special,
    Stream,
    given,
)
from generator.families.framework.parts import Rule
from generator.notation.values import Multiset

family = Family(
    "step-response",
    topic="responses",
    givens={
        "G": delays.transfer_function_with_delay(),
        "candidates": given.expressions(given.IN_S, optional=True),
        "shown": given.word("formula", "plot", optional=True),
        **step_timings.GIVENS,
        **constants.GIVENS,
    },
)

family.step(delays.delay)
family.step(delays.undelayed)
constants.add_known(family, "undelayed")


@family.check
def require_causal_delay(delay: Expr, known: Assumptions) -> None:
    """Refuse a delay that the assumptions do not prove positive."""
    with located("given `G`"):
        require_causal(delay, known)


@family.check
def require_numbers_to_plot(G: Expr, candidates: Candidates, shown: str | None) -> None:
    """Refuse to plot for the student a response with a delay or a letter."""
    plotted = (G, *(candidates or ())) if candidates or shown == "plot" else ()
    if any(has_delay(x) or has_letters(x) for x in plotted):
        raise InputError('`candidates` and `shown = "plot"` need a G with no delay and no letter')


@family.check
def require_proper(undelayed: Expr, candidates: Candidates) -> None:
    """Refuse a G or a candidate that has more zeros than poles."""
    for name, each in (("G", undelayed), *(("candidates", x) for x in candidates or ())):
        with located(f"given `{name}`"):
            if not transfer.is_proper(each):
                raise InputError(
                    "with more zeros than poles, the step response holds an impulse; "
                    "give a proper transfer function"
                )


@family.check
def require_plottable(G: Expr, candidates: Candidates, shown: str | None) -> None:
    """Refuse a plot that does not determine G, or candidates that make no valid choice."""
    if shown == "plot":
        step_response_draws.Readings.of(G)
    plot_choices.require_valid_candidates(G, candidates, shown)


@family.step
def common(undelayed: Expr) -> Expr:
    """The monic factor that the numerator and denominator of G share, as G is written."""
    return transfer_functions.common(undelayed)


@family.step
def readings(G: Expr, shown: str | None) -> step_response_draws.Readings:
    """The values marked on the plot, when it is shown in place of G."""
    if shown != "plot":
        raise NotApplicable
    return step_response_draws.Readings.of(G)


@family.part(Kind.EXPRESSION, points=4, variables=[s])
def identified(G: Expr, shown: str | None) -> Expr:
    """G as a student identifies it from the plot of its step response."""
    if shown != "plot":
        raise NotApplicable
    return transfer.lowest_terms(G)


@identified.mistake("transform-of-y", credit=HALF)
def with_the_step_left_in(G: Expr) -> Expr:
    """The transform of the response, G/s, in place of G."""
    return G / s


@identified.mistake("pole-for-time-constant", credit=QUARTER)
def with_T_inverted(G: Expr, readings: step_response_draws.Readings) -> Expr | None:
    """A mistake: a first-order G with its time constant T replaced by 1/T."""
    return None if readings.peak else G.xreplace({s: s / readings.time**2})


@identified.mistake("gain-not-scaled", credit=HALF)
def with_rho_for_mu(G: Expr, readings: step_response_draws.Readings) -> Expr | None:
    """A mistake: G with the final value as its numerator, over a monic denominator."""
    return None if readings.start else readings.end / transfer.ratio(G)[1].as_expr()


@family.step
def expansion(
    undelayed: Expr, known: Assumptions, identified: Expr | None = None
) -> PartialFractions:
    """The partial fractions of G(s)/s without the delay, using the identified G if there is one."""
    return step_response.step_expansion(undelayed if identified is None else identified, known)


@family.step
def delayed_expansion(
    expansion: PartialFractions, delay: Expr, known: Assumptions
) -> signals.Expansion:
    """The steps of inverting G(s)/s with its delay."""
    return expansion if delay == 0 else signals.expansion(expansion.F * exp(-delay * s), known)


@family.part(Kind.EXPRESSION, points=4, variables=[t], form=Form.REAL)
def y(expansion: PartialFractions, delay: Expr) -> Expr:
    """The unit step response y(t)."""
    return signals.delayed(expansion.signal, delay)


@family.step
def provisos(y: Expr, known: Assumptions) -> Assumptions:
    """The conditions on the constants under which the formula for y holds."""
    return laplace.provisos([y], known)


@family.step
def model(
    undelayed: Expr,
    delay: Expr,
    known: Assumptions,
    y: Expr | None = None,
    expansion: PartialFractions | None = None,
) -> Expr:
    """The transfer function, less any delay, whose step response is y.

    Later parts so follow through from y. They need no y where letters leave its form open.
    """
    if y is None or expansion is None:
        return transfer.lowest_terms(undelayed)
    if y == signals.delayed(expansion.signal, delay):
        return s * expansion.F
    started = signals.onsets(y, known)
    if len(started) > 1 or any(x.impulse != 0 for x in started):
        raise NotApplicable  # a student's y that is no step response
    return transfer_functions.with_step_response(started[0].added if started else S.Zero, expansion)


@family.step
def placed(undelayed: Expr, known: Assumptions) -> list[PlacedFactor]:
    """The factors of the denominator of a G with letters that show whether the response settles."""
    if not has_letters(undelayed):
        raise NotApplicable
    return placed_poles(Matrix([undelayed]), known)


@family.part(Kind.NUMBER, when=plot_choices.has_formula)
def initial_value(model: Expr, delay: Expr) -> Expr:
    """The value of the response just after t = 0."""
    return step_response.initial_value(model) if delay == 0 else S.Zero


@initial_value.mistake("starts-at-zero")
def with_no_jump() -> int:
    """Zero, as if the response could not jump at t = 0."""
    return 0


@family.part(Kind.NUMBER)
def initial_slope(model: Expr, delay: Expr) -> Expr:
    """The derivative of the response just after t = 0."""
    return step_response.initial_slope(model) if delay == 0 else S.Zero


@initial_value.mistake("delay-ignored")
def value_after_the_delay(model: Expr) -> Expr:
    """A mistake: the value with which the response starts when the delay is over."""
    return step_response.initial_value(model)


@initial_slope.mistake("delay-ignored")
def slope_after_the_delay(model: Expr) -> Expr:
    """A mistake: the slope with which the response starts when the delay is over."""
    return step_response.initial_slope(model)


@family.part(Kind.NUMBER, when=plot_choices.has_formula)
def final_value(model: Expr, known: Assumptions) -> Expr | Special:
    """The limit of the response, or `none` if it has no finite limit."""
    return transfer_functions.or_none(step_response.final_value(model, known))


def _after_the_delay(rule: Rule) -> Rule:
    """The rule for a wrong response without a delay, as one for the delayed response."""

    def delayed(delay: Expr, **needs: Any) -> Expr:
        return signals.delayed(rule.function(**needs), delay)

    return Rule(delayed, ("delay", *rule.needs))


def _inverted_by(wrong: Callable[[signals.Expansion], Expr]) -> Callable[..., Expr]:
    """The rule for the response with a mistake made in delaying it."""
    return lambda delayed_expansion: wrong(delayed_expansion)


transfer_functions.add_step_response_mistakes(y, final_value)
y.mistakes = [replace(x, rule=x.rule and _after_the_delay(x.rule)) for x in y.mistakes]
for _code, _credit, _wrong in response_mistakes.WITH_DELAYS:
    y.mistake(_code, _credit)(_inverted_by(_wrong))


family.may_use("natural_frequency", of="G")
family.may_use("damping", of="G")


@family.step
def dynamics(
    model: Expr,
    undelayed: Expr,
    damping: Multiset | None = None,
    natural_frequency: Multiset | None = None,
) -> Expr:
    """The model, with a student's own ξ and ωₙ if it has order 2 and they were asked for."""
    if (damping is None and natural_frequency is None) or has_letters(model, undelayed):
        return model
    top, bottom = transfer.ratio(model)
    if bottom.degree() != 2 or bottom.nth(0) == 0:
        return model
    if len(pairs := transfer.complex_pairs(transfer.poles(undelayed))) != 1:
        return model
    xi, wn = (
        true if x is None or _is_only(x, true) else _only_number(x)
        for x, true in zip((damping, natural_frequency), pairs[0], strict=True)
    )
    if (xi, wn) == pairs[0]:
        return model
    # Eight digits keep the coefficients rational, and are more than any tolerance asks for.
    a, b = (Rational(f"{float(x):.8g}") for x in (2 * xi * wn, wn**2))
    return top.as_expr() / bottom.nth(0) * b / (s**2 + a * s + b)


def _is_only(answer: Multiset, number: Expr) -> bool:
    """Whether a list holds just this number. The true ξ may be zero or negative."""
    return isinstance(answer, Multiset) and len(answer) == 1 and answer.items[0] == number


def _only_number(answer: Multiset) -> Expr:
    """The one positive number in a list. Raises NotApplicable for any other answer."""
    if not isinstance(answer, Multiset) or len(answer) != 1 or not answer.items[0].is_positive:
        raise NotApplicable
    return answer.items[0]


@family.step
def peak(dynamics: Expr, known: Assumptions) -> step_response.Peak | None:
    """The peak of the response, or None if the final value is zero or does not exist."""
    if not step_response.final_value(dynamics, known):
        return None
    if found := step_response.peak(dynamics, known):
        return found
    raise NotApplicable


@family.part(Kind.NUMBER, points=3, unit="%")
def overshoot(peak: step_response.Peak | None) -> Expr | Special:
    """The overshoot as a percentage of the final value, or `none` if that is zero or missing."""
    return peak.overshoot if peak else Special.NONE


@overshoot.mistake("not-in-percent", credit=HALF)
def as_a_fraction(peak: step_response.Peak | None) -> Expr | None:
    """The overshoot as a fraction, not multiplied by 100."""
    return peak.overshoot / 100 if peak else None


@overshoot.mistake("peak-for-overshoot", credit=QUARTER)
def the_peak_itself(peak: step_response.Peak | None) -> list[Expr]:
    """A mistake: the peak value, or the peak as a percentage of the final value."""
    return [peak.value, peak.overshoot + 100] if peak and peak.overshoot else []


step_timings.add_timings(family)


@family.step
def features(candidates: Candidates) -> list[step_response_draws.Features]:
    """The visible features of each candidate's step response."""
    if candidates is None:
        raise NotApplicable
    return [step_response_draws.Features.of(x) for x in candidates]


@family.part(Kind.CHOICE, points=2, options=plot_choices.options)
def plot(G: Expr, candidates: Candidates) -> str:
    """The option whose plot is the step response of G."""
    if candidates is None:
        raise NotApplicable
    return plot_choices.option_of(G, candidates)


_PARTS = ("y", "initial_value", "initial_slope", "final_value")
_PLOTS = {"match": ("plot",), "from-plot": ("identified", "y")}
_CASE_TO_PLOT = {"easy": "lag", "medium": "lead-lag", "hard": "complex-pair"}


@family.draws(
    easy=Level(("lag", "washout", "lead-lag"), _PARTS, on_request=_PLOTS),
    medium=Level(
        ("real-poles", "double-pole", "feedthrough", "unstable"), _PARTS, on_request=_PLOTS
    ),
    hard=Level(
        ("complex-pair", "complex-with-zero", "slow-zero"),
        ("y", "final_value", "overshoot"),
        on_request=_PLOTS,
    ),
)
def draw(rng: Stream, level: str, case: str) -> dict[str, Any]:
    """Draw a G of the case's form, with other candidates or a plot if the case asks for them."""
    if case == "match":
        candidates = step_response_draws.candidates_to_match(rng, level)
        return {"G": rng.choice(candidates), "candidates": candidates}
    if case == "from-plot":
        return {
            "G": step_response_draws.transfer_function(rng, _CASE_TO_PLOT[level]),
            "shown": "plot",
        }
    return {"G": step_response_draws.transfer_function(rng, case)}
