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
def is_proper(G: Expr, candidates: Candidates) -> None:
    for name, each in (("G", G), *(("candidates", x) for x in candidates or ())):
        with located(f"given `{name}`"):
            top, bottom = transfer.ratio(each)
            if top.degree() > bottom.degree():
                raise InputError(
                    "with more zeros than poles, the step response holds an impulse; "
                    "give a proper transfer function"
                )


@family.check
def can_be_plotted(G: Expr, candidates: Candidates, shown: str | None) -> None:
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
    if shown != "plot":
        raise NotApplicable
    return step_response_draws.Readings.of(G)


@family.part(Kind.EXPRESSION, points=4, variables=[s])
def identified(G: Expr, shown: str | None) -> Expr:
    if shown != "plot":
        raise NotApplicable
    return transfer.lowest_terms(G)


@identified.mistake("transform-of-y", credit=HALF)
def with_the_step_left_in(G: Expr) -> Expr:
    return G / s


@identified.mistake("pole-for-time-constant", credit=QUARTER)
def with_T_inverted(G: Expr, readings: step_response_draws.Readings) -> Expr | None:
    return None if readings.peak else G.xreplace({s: s / readings.time**2})


@identified.mistake("gain-not-scaled", credit=HALF)
def with_rho_for_mu(G: Expr, readings: step_response_draws.Readings) -> Expr | None:
    return None if readings.start else readings.end / transfer.ratio(G)[1].as_expr()


@family.step
def expansion(G: Expr, identified: Expr | None = None) -> PartialFractions:
    return step_response.step_expansion(G if identified is None else identified)


@family.part(Kind.EXPRESSION, points=4, variables=[t], form=Form.REAL)
def y(expansion: PartialFractions) -> Expr:
    return expansion.signal


@family.step
def model(y: Expr, expansion: PartialFractions) -> Expr:
    return transfer_functions.behind(y, expansion)


def _not_plotted(shown: str | None) -> bool:
    return shown != "plot"


@family.part(Kind.NUMBER, when=_not_plotted)
def initial_value(model: Expr) -> Expr:
    return step_response.initial_value(model)


@initial_value.mistake("starts-at-zero")
def with_no_jump() -> int:
    return 0


@family.part(Kind.NUMBER)
def initial_slope(model: Expr) -> Expr:
    return step_response.initial_slope(model)


@family.part(Kind.NUMBER, when=_not_plotted)
def final_value(model: Expr) -> Expr | Special:
    return transfer_functions.or_none(step_response.final_value(model))


transfer_functions.add_step_response_mistakes(y, final_value)


@family.step
def peak(model: Expr) -> step_response.Peak | None:
    """None without a final value to compare with."""
    if not step_response.final_value(model):
        return None
    if found := step_response.peak(model):
        return found
    raise NotApplicable


@family.part(Kind.NUMBER, points=3, unit="%")
def overshoot(peak: step_response.Peak | None) -> Expr | Special:
    return peak.overshoot if peak else Special.NONE


@overshoot.mistake("not-in-percent", credit=HALF)
def as_a_fraction(peak: step_response.Peak | None) -> Expr | None:
    return peak.overshoot / 100 if peak else None


@overshoot.mistake("peak-for-overshoot", credit=QUARTER)
def the_peak_itself(peak: step_response.Peak | None) -> list[Expr]:
    return [peak.value, peak.overshoot + 100] if peak and peak.overshoot else []


@family.step
def features(candidates: Candidates) -> list[step_response_draws.Features]:
    if candidates is None:
        raise NotApplicable
    return [step_response_draws.Features.of(x) for x in candidates]


def _plots(features: list[step_response_draws.Features]) -> list[Option]:
    return [Option(f"plot {letter}") for letter in _LETTERS[: len(features)]]


@family.part(Kind.CHOICE, points=2, options=_plots)
def plot(G: Expr, candidates: Candidates, features: list[step_response_draws.Features]) -> str:
    listed = [transfer.lowest_terms(x) for x in candidates or ()]
    return _plots(features)[listed.index(transfer.lowest_terms(G))].id


_PARTS = ("y", "initial_value", "initial_slope", "final_value")
_PLOTS = {"match": ("plot",), "from-plot": ("identified", "y")}
_READABLE = {"easy": "lag", "medium": "lead-lag", "hard": "complex-pair"}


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
    if case == "match":
        candidates = step_response_draws.to_match(rng, level)
        return {"G": rng.choice(candidates), "candidates": candidates}
    if case == "from-plot":
        return {"G": step_response_draws.of_case(rng, _READABLE[level]), "shown": "plot"}
    return {"G": step_response_draws.of_case(rng, case)}
