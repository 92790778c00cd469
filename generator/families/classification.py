"""The class of a system: its order, and whether it is SISO, strictly proper, linear, invariant.

Givens: `f` and `g` list the right-hand sides of x' = f(x, u, t) and y = g(x, u, t), in x1, x2, ...,
t, and u (or u1, u2, ... for several inputs).
"""

from dataclasses import dataclass
from typing import Any

from sympy import Add, Expr, Symbol, expand

from generator.core import classification
from generator.core.symbols import states, t
from generator.families import classification_draws
from generator.families.common_parts import state_equations
from generator.families.common_parts.state_equations import NAMES, Functions
from generator.families.framework import Family, Kind, Level, Multiset, Option, Stream, given

family = Family(
    "classification",
    topic="models",
    givens={
        "f": given.expressions({**NAMES, "t": t}),
        "g": given.expressions({**NAMES, "t": t}),
    },
)


def _yes_no(yes: tuple[str, ...], no: tuple[str, ...]) -> tuple[Option, Option]:
    return Option("yes", yes), Option("no", (*no, *(f"not {word}" for word in yes)))


@family.check
def fits(f: Functions, g: Functions) -> None:
    state_equations.require_states(f, g)
    state_equations.inputs_of((*f, *g))


@family.step
def inputs(f: Functions, g: Functions) -> tuple[Symbol, ...]:
    return state_equations.inputs_of((*f, *g))


@dataclass(frozen=True)
class Equation:
    """A right-hand side, numbered from 1 down the sheet, and what spoils each property in it."""

    number: int
    side: Expr
    nonlinear: tuple[Expr, ...]  # its terms that are, if it is as a whole
    offsets: tuple[Expr, ...]  # those of them with no state or input
    varying: tuple[Expr, ...]
    inputs: tuple[Symbol, ...]


@family.step
def equations(f: Functions, g: Functions, inputs: tuple[Symbol, ...]) -> list[Equation]:
    variables = (*states(len(f)), *inputs)

    def examined(number: int, side: Expr) -> Equation:
        terms = Add.make_args(expand(side, power_exp=False, log=False))
        odd = () if classification.is_linear(side, variables) else terms
        nonlinear = tuple(x for x in odd if not classification.is_linear(x, variables))
        return Equation(
            number,
            side,
            nonlinear,
            tuple(x for x in nonlinear if not x.has(*variables)),
            tuple(x for x in terms if x.has(t)) if classification.depends_on(side, t) else (),
            tuple(x for x in inputs if classification.depends_on(side, x)),
        )

    return [examined(number, side) for number, side in enumerate((*f, *g), 1)]


@family.part(Kind.NUMBER)
def order(f: Functions) -> int:
    return len(f)


@order.mistake("outputs-counted")
def all_the_equations(f: Functions, g: Functions) -> int:
    return len(f) + len(g)


@family.part(
    Kind.CHOICE,
    options=(
        Option("SISO", ("single input single output",)),
        Option("MIMO", ("multiple input multiple output", "not SISO", "MISO", "SIMO")),
    ),
    when=lambda f, g, inputs: any(x.has(*inputs) for x in (*f, *g)),
)
def siso(g: Functions, inputs: tuple[Symbol, ...]) -> str:
    return "SISO" if len(g) == len(inputs) == 1 else "MIMO"


@family.part(Kind.CHOICE, options=_yes_no(("strictly proper",), ("proper", "only proper")))
def strictly_proper(f: Functions, equations: list[Equation]) -> bool:
    return not any(e.inputs for e in equations[len(f) :])


@family.part(Kind.MULTISET, points=3, distinct=True)
def nonlinear_equations(equations: list[Equation]) -> list[int]:
    return [e.number for e in equations if e.nonlinear]


@nonlinear_equations.mistake("offset-taken-as-linear")
def without_the_affine_ones(equations: list[Equation]) -> tuple[int, ...]:
    return tuple(e.number for e in equations if e.nonlinear != e.offsets)


@nonlinear_equations.mistake("varying-taken-as-nonlinear")
def with_the_varying_ones(equations: list[Equation]) -> tuple[int, ...]:
    return tuple(e.number for e in equations if e.nonlinear or e.varying)


@family.part(Kind.CHOICE, options=_yes_no(("linear",), ("nonlinear", "non linear", "affine", "NL")))
def linear(nonlinear_equations: Multiset) -> bool:
    return not nonlinear_equations


@linear.mistake("offset-taken-as-linear")
def affine(equations: list[Equation]) -> bool:
    return not without_the_affine_ones(equations)


@linear.mistake("varying-taken-as-nonlinear")
def linear_and_invariant(equations: list[Equation]) -> bool:
    return not with_the_varying_ones(equations)


@family.part(Kind.MULTISET, points=3, distinct=True)
def varying_equations(equations: list[Equation]) -> list[int]:
    return [e.number for e in equations if e.varying]


@family.part(
    Kind.CHOICE,
    options=_yes_no(
        ("time invariant", "invariant", "stationary", "TI"),
        ("time varying", "time variant", "varying", "variant", "TV"),
    ),
)
def time_invariant(varying_equations: Multiset) -> bool:
    return not varying_equations


_PARTS = (
    "order",
    "siso",
    "strictly_proper",
    "nonlinear_equations",
    "linear",
    "varying_equations",
    "time_invariant",
)
_CASES = (
    *("linear-invariant", "linear-varying", "nonlinear-invariant", "nonlinear-varying"),
    *("linear-varying", "nonlinear-invariant", "nonlinear-varying"),
)


@family.draws(
    easy=Level(_CASES, _PARTS),
    medium=Level(_CASES, _PARTS),
    hard=Level(_CASES, _PARTS),
    orders=(1, 2, 3, 4),
)
def draw(rng: Stream, level: str, case: str, order: int | None) -> dict[str, Any]:
    n = order or rng.integer(*{"easy": (1, 3), "medium": (2, 4), "hard": (2, 4)}[level])
    return classification_draws.system(
        rng, n, level, nonlinear=case.startswith("nonlinear"), varying=case.endswith("varying")
    )
