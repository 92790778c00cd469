"""The unit step response: its formula, start, end and overshoot, and reading it from a plot.

Givens: `G`, a proper ratio of polynomials in s. Optionally either `candidates`, from two to six
transfer functions with G among them, whose step responses are plotted for the part `plot`; or
`shown` set to "plot", which prints the response in place of G for the part `identified`. There is
a part `overshoot` where a formula gives the peak: up to order 2, or with real poles and no zero.
"""

from typing import Any

from sympy import Expr

from generator.core import step_response, transfer
from generator.core.laplace import PartialFractions
from generator.core.symbols import s, t
from generator.errors import InputError, located
from generator.families import step_response_draws
from generator.families.common_parts import transfer_functions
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
    given,
)

family = Family(
    "step-response",
    topic="responses",
    givens={
        "G": given.transfer_function(),
        "candidates": given.expressions(given.IN_S, optional=True),
        "shown": given.word("formula", "plot", optional=True),
    },
)

Candidates = tuple[Expr, ...] | None
_LETTERS = "abcdef"


@family.check
def require_proper(G: Expr, candidates: Candidates) -> None:
    """Refuse a G or a candidate that has more zeros than poles."""
    for name, each in (("G", G), *(("candidates", x) for x in candidates or ())):
        with located(f"given `{name}`"):
            top, bottom = transfer.ratio(each)
            if top.degree() > bottom.degree():
                raise InputError(
                    "with more zeros than poles, the step response holds an impulse; "
                    "give a proper transfer function"
                )


@family.check
def require_plottable(G: Expr, candidates: Candidates, shown: str | None) -> None:
    """Refuse a plot that does not determine G, or candidates that make no valid choice."""
    if shown == "plot":
        step_response_draws.Readings.of(G)
    if candidates is None:
        return
    if shown == "plot":
        raise InputError('`candidates` need G on the sheet; leave out them or `shown = "plot"`')
    distinct = {transfer.lowest_terms(x) for x in candidates}
    if not 2 <= len(distinct) == len(candidates) <= len(_LETTERS):
        raise InputError(f"`candidates` must be from 2 to {len(_LETTERS)} different functions")
    if transfer.lowest_terms(G) not in distinct:
        raise InputError("G is not among the `candidates`; add it where its plot should come")


family.step(transfer_functions.common)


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
    """A first-order G with its time constant T replaced by 1/T."""
    return None if readings.peak else G.xreplace({s: s / readings.time**2})


@identified.mistake("gain-not-scaled", credit=HALF)
def with_rho_for_mu(G: Expr, readings: step_response_draws.Readings) -> Expr | None:
    """G with the final value as its numerator, over a monic denominator."""
    return None if readings.start else readings.end / transfer.ratio(G)[1].as_expr()


@family.step
def expansion(G: Expr, identified: Expr | None = None) -> PartialFractions:
    """The partial fractions of G(s)/s, using the identified G if there is one."""
    return step_response.step_expansion(G if identified is None else identified)


@family.part(Kind.EXPRESSION, points=4, variables=[t], form=Form.REAL)
def y(expansion: PartialFractions) -> Expr:
    """The unit step response y(t)."""
    return expansion.signal


@family.step
def model(y: Expr, expansion: PartialFractions) -> Expr:
    """The transfer function whose step response is y, so that later parts follow through from y."""
    return transfer_functions.with_step_response(y, expansion)


def _not_plotted(shown: str | None) -> bool:
    """Whether the sheet shows the formula of G, and not a plot that gives values away."""
    return shown != "plot"


@family.part(Kind.NUMBER, when=_not_plotted)
def initial_value(model: Expr) -> Expr:
    """The value of the response just after t = 0."""
    return step_response.initial_value(model)


@initial_value.mistake("starts-at-zero")
def with_no_jump() -> int:
    """Zero, as if the response could not jump at t = 0."""
    return 0


@family.part(Kind.NUMBER)
def initial_slope(model: Expr) -> Expr:
    """The derivative of the response just after t = 0."""
    return step_response.initial_slope(model)


@family.part(Kind.NUMBER, when=_not_plotted)
def final_value(model: Expr) -> Expr | Special:
    """The limit of the response, or `none` if it has no finite limit."""
    return transfer_functions.or_none(step_response.final_value(model))


transfer_functions.add_step_response_mistakes(y, final_value)


@family.step
def peak(model: Expr) -> step_response.Peak | None:
    """The peak of the response, or None if the final value is zero or does not exist."""
    if not step_response.final_value(model):
        return None
    if found := step_response.peak(model):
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
    """The peak value, or the peak as a percentage of the final value."""
    return [peak.value, peak.overshoot + 100] if peak and peak.overshoot else []


@family.step
def features(candidates: Candidates) -> list[step_response_draws.Features]:
    """The visible features of each candidate's step response."""
    if candidates is None:
        raise NotApplicable
    return [step_response_draws.Features.of(x) for x in candidates]


def _plots(features: list[step_response_draws.Features]) -> list[Option]:
    """One option for each plotted candidate: "plot a", "plot b" and so on."""
    return [Option(f"plot {letter}") for letter in _LETTERS[: len(features)]]


@family.part(Kind.CHOICE, points=2, options=_plots)
def plot(G: Expr, candidates: Candidates, features: list[step_response_draws.Features]) -> str:
    """The option whose plot is the step response of G."""
    listed = [transfer.lowest_terms(x) for x in candidates or ()]
    return _plots(features)[listed.index(transfer.lowest_terms(G))].id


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
