"""The class of a system: its order, and whether it is SISO, strictly proper, linear, invariant.

Givens: `f` and `g` list the right-hand sides of x' = f(x, u, t) and y = g(x, u, t), in x1, x2, ...,
t, and u (or u1, u2, ... for several inputs). `states` gives the states names of their own,
`constants` lists letters that the equations may hold, and `assume` restricts them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Add, Expr, Pow, S, Symbol, expand

from generator.core import classification
from generator.core import constants as with_constants
from generator.core.assumptions import Assumptions, CaseUndecided
from generator.core.symbols import t
from generator.families import classification_draws
from generator.families.common_parts import constants as constant_givens
from generator.families.common_parts import state_equations
from generator.families.common_parts.state_equations import NAMES, Functions, States
from generator.families.framework import Family, Kind, Level, Multiset, Option, Stream, given

family = Family(
    "classification",
    topic="models",
    givens={
        "f": given.expressions({**NAMES, "t": t}),
        "g": given.expressions({**NAMES, "t": t}),
        "states": given.states(),
        **constant_givens.GIVENS,
    },
)
constant_givens.add_known(family, "f", "g")
family.step(state_equations.output_letter)


def _yes_no(yes: tuple[str, ...], no: tuple[str, ...]) -> tuple[Option, Option]:
    """The options yes and no with these synonyms; "not" before a word for yes also means no."""
    return Option("yes", yes), Option("no", (*no, *(f"not {word}" for word in yes)))


@family.check
def check_variables(f: Functions, g: Functions, states: States | None, constants: States) -> None:
    """Raise InputError if the equations use a state that has no equation, or both u and u1."""
    state_equations.require_names(f, g, states, constants)
    state_equations.inputs_of((*f, *g))


@family.step
def inputs(f: Functions, g: Functions) -> tuple[Symbol, ...]:
    """The system's inputs: u, or u1, u2, ..."""
    return state_equations.inputs_of((*f, *g))


@dataclass(frozen=True)
class Equation:
    """A right-hand side, numbered from 1 as on the sheet, with the terms that decide its class."""

    number: int
    side: Expr
    nonlinear: tuple[Expr, ...]  # its nonlinear terms; empty if their sum is linear
    offsets: tuple[Expr, ...]  # the nonlinear terms that have no state or input
    varying: tuple[Expr, ...]  # its terms in t; empty if their sum does not depend on t
    inputs: tuple[Symbol, ...]  # those on which it depends


@family.step
def equations(
    f: Functions, g: Functions, inputs: tuple[Symbol, ...], states: States | None
) -> list[Equation]:
    """The state equations and then the output equations, each with its terms classified."""
    variables = (*state_equations.state_symbols(f, states), *inputs)

    def classified(number: int, side: Expr) -> Equation:
        terms = Add.make_args(expand(side, power_exp=False, log=False))
        suspects = () if classification.is_linear(side, variables) else terms
        nonlinear = tuple(x for x in suspects if not classification.is_linear(x, variables))
        return Equation(
            number,
            side,
            nonlinear,
            tuple(x for x in nonlinear if not x.has(*variables)),
            tuple(x for x in terms if x.has(t)) if classification.depends_on(side, t) else (),
            tuple(x for x in inputs if classification.depends_on(side, x)),
        )

    return [classified(number, side) for number, side in enumerate((*f, *g), 1)]


def _require_present(terms: Sequence[Expr], constants: States, known: Assumptions) -> None:
    """Raise CaseUndecided if some allowed values of the constants may remove all these terms.

    A term counts as removed if a constant in it is zero. With no constants, nothing is checked.
    """
    coefficients: dict[Expr, Expr] = {}
    for term in terms if constants else ():
        factor, rest = term.as_independent(*term.free_symbols - set(constants), as_Add=False)
        if term.free_symbols <= set(constants):
            factor, rest = term, S.One
        coefficients[rest] = coefficients.get(rest, S.Zero) + factor
    needed = [
        [factor, *(x for x in constants if rest.has(x))]
        for rest, factor in coefficients.items()
        if not any(power.exp.has(*constants) for power in rest.atoms(Pow))
    ]
    if coefficients and not needed:
        raise CaseUndecided("the answer depends on a constant in an exponent; give it a number")
    fewest = min(needed, key=lambda x: len(with_constants.provisos(x, known)), default=[])
    with_constants.require_nonzero(fewest, known)


@family.part(Kind.NUMBER)
def order(f: Functions) -> int:
    """The number of states."""
    return len(f)


@order.mistake("outputs-counted")
def all_the_equations(f: Functions, g: Functions) -> int:
    """A mistake: the number of all the equations, outputs included."""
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
    """SISO if there is one input and one output, and otherwise MIMO."""
    return "SISO" if len(g) == len(inputs) == 1 else "MIMO"


@family.part(Kind.CHOICE, options=_yes_no(("strictly proper",), ("proper", "only proper")))
def strictly_proper(
    f: Functions, equations: list[Equation], constants: States, known: Assumptions
) -> bool:
    """Whether no output depends directly on an input."""
    direct = [e for e in equations[len(f) :] if e.inputs and constants]
    terms = [x for e in direct for x in Add.make_args(expand(e.side)) if x.has(*e.inputs)]
    _require_present(terms, constants, known)
    return not any(e.inputs for e in equations[len(f) :])


@family.part(Kind.MULTISET, points=3, distinct=True)
def nonlinear_equations(
    equations: list[Equation], constants: States, known: Assumptions
) -> list[int]:
    """The numbers of the equations that are not linear in the states and inputs."""
    for e in equations:
        _require_present(e.nonlinear, constants, known)
    return [e.number for e in equations if e.nonlinear]


@nonlinear_equations.mistake("offset-taken-as-linear")
def without_the_affine_ones(equations: list[Equation]) -> tuple[int, ...]:
    """A mistake: the nonlinear equations without those that only an offset makes nonlinear."""
    return tuple(e.number for e in equations if e.nonlinear != e.offsets)


@nonlinear_equations.mistake("varying-taken-as-nonlinear")
def with_the_varying_ones(equations: list[Equation]) -> tuple[int, ...]:
    """A mistake: the nonlinear equations together with the time-varying ones."""
    return tuple(e.number for e in equations if e.nonlinear or e.varying)


@family.part(Kind.CHOICE, options=_yes_no(("linear",), ("nonlinear", "non linear", "affine", "NL")))
def linear(nonlinear_equations: Multiset) -> bool:
    """Whether every equation is linear."""
    return not nonlinear_equations


@linear.mistake("offset-taken-as-linear")
def affine(equations: list[Equation]) -> bool:
    """A mistake: the verdict on linearity with constant offsets overlooked."""
    return not without_the_affine_ones(equations)


@linear.mistake("varying-taken-as-nonlinear")
def linear_and_invariant(equations: list[Equation]) -> bool:
    """A mistake: the verdict on linearity with time-varying terms taken as nonlinear."""
    return not with_the_varying_ones(equations)


@family.part(Kind.MULTISET, points=3, distinct=True)
def varying_equations(
    equations: list[Equation], constants: States, known: Assumptions
) -> list[int]:
    """The numbers of the equations that depend explicitly on t."""
    for e in equations:
        _require_present(e.varying, constants, known)
    return [e.number for e in equations if e.varying]


@family.part(
    Kind.CHOICE,
    options=_yes_no(
        ("time invariant", "invariant", "stationary", "TI"),
        ("time varying", "time variant", "varying", "variant", "TV"),
    ),
)
def time_invariant(varying_equations: Multiset) -> bool:
    """Whether no equation depends explicitly on t."""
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
    """Draw equations that are linear or not, and time-varying or not, as the case says."""
    n = order or rng.integer(*{"easy": (1, 3), "medium": (2, 4), "hard": (2, 4)}[level])
    return classification_draws.system(
        rng, n, level, nonlinear=case.startswith("nonlinear"), varying=case.endswith("varying")
    )
