"""State equations of a physical plant, its equilibria, and its linear model.

Givens: `plant` is capacitor (C), inductor (L), rlc or rlc-parallel (R, L, C), tank (A_s),
tank-valve (A_s, A_v, k), two-tanks (A_1, A_2, R_1, R_2), two-tanks-cascade (A_1, A_2, k_1, k_2),
mass-spring-damper (M, K, b) or pendulum (m, l, g, and the friction b, which is 0 if left out).
`values` is a table of those constants, in which b may also be called D, and `u` is the constant
input; whatever is left out stays a symbol. `output` chooses what is measured, such as `position` or
`velocity`. `about` is `hanging` or `upright`, for the pendulum.
"""

from collections.abc import Callable
from typing import Any

from sympy import Expr, S, expand, sin, sqrt

from generator.core import equilibria, linearization, plants, stability
from generator.core.equilibria import Branch, Point
from generator.core.linearization import Substitution
from generator.core.plants import PLANTS, Plant, x1, x2
from generator.core.symbols import states
from generator.core.symbols import u as input_symbol
from generator.errors import InputError, unknown_name_error
from generator.families import modelling_draws
from generator.families.common_parts import state_equations, verdicts
from generator.families.common_parts.state_equations import Functions
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Part,
    Points,
    Special,
    Stream,
    given,
)

_OUTPUTS = dict.fromkeys(name for plant in PLANTS.values() for name in plant.outputs)

family = Family(
    "modelling",
    topic="models",
    givens={
        "plant": given.word(*PLANTS),
        "values": modelling_draws.constants_table(),
        "u": given.expression({"u": input_symbol}, optional=True),
        "output": given.word(*_OUTPUTS, optional=True),
        "about": given.word("hanging", "upright", optional=True),
    },
)


@family.step
def model(plant: str) -> Plant:
    """The equations and constants of the named plant."""
    return PLANTS[plant]


@family.check
def check_plant(
    plant: str, model: Plant, values: dict[str, Expr] | None, output: str | None, about: str | None
) -> None:
    """Raise InputError unless the constants, the output and `about` suit the plant."""
    names = [x.name for x in model.constants]
    if {"b", "D"} <= set(values or ()):
        raise InputError("`b` and `D` both name the friction; give one of them")
    for name, value in (values or {}).items():
        if modelling_draws.SYMBOLS.get(name) not in model.constants:
            raise unknown_name_error(f"constant of `{plant}` called", name, names)
        # Friction alone may be absent.
        if not (plants.is_positive(value) or (value == 0 and name in ("b", "D"))):
            raise InputError(f"`{name}` is {value}, but a physical constant must be positive")
    if output and output not in model.outputs:
        raise InputError(f"`{plant}` has no output `{output}`; it has {', '.join(model.outputs)}")
    if about and plant != "pendulum":
        raise InputError("`about` chooses between a pendulum's equilibria; leave it out")


@family.check
def check_input(u: Expr | None) -> None:
    """Raise InputError unless the input is a number or a symbol."""
    if u is not None and not (u.is_number or u.is_Symbol):
        raise InputError("`u` must be a number; leave it out to keep it a symbol")


@family.step
def known(plant: str, values: dict[str, Expr] | None) -> Substitution:
    """The value of each constant that is not left as a symbol."""
    chosen = {modelling_draws.SYMBOLS[name]: x for name, x in (values or {}).items()}
    chosen = {plants.b: S.Zero, **chosen} if plant == "pendulum" else chosen
    return {x: chosen[x] for x in PLANTS[plant].constants if chosen.get(x, x) != x}


@family.step
def absent(known: Substitution) -> Substitution:
    """The constants whose value is zero, which only friction can be."""
    return {x: value for x, value in known.items() if value == 0}


@family.step
def laws(model: Plant, absent: Substitution) -> Functions:
    """The right-hand sides of the plant's balance laws, without the terms that are zero."""
    return tuple(side.xreplace(absent) for side in model.balances)


@family.step
def held(u: Expr | None) -> Expr:
    """The constant input: its value, or the symbol u."""
    return input_symbol if u is None else u


@family.step
def measured(model: Plant, output: str | None) -> str:
    """The name of the output: the given one, or else the plant's first."""
    return output or next(iter(model.outputs))


def _names(model: Plant) -> dict[str, Expr]:
    """The names that an answer may use for the plant's constants, states and input."""
    own = {name: x for name, x in modelling_draws.SYMBOLS.items() if x in model.constants}
    named = own | state_equations.names_of(states(len(model.f)))
    return named | dict.fromkeys(("u", "ū", "ubar", "u_bar"), input_symbol)


def _names_with_physical_ones(model: Plant) -> dict[str, Expr]:
    """The names of `_names`, and the physical names that the sheet gives the input and states.

    Without them, the current i would be read as the imaginary unit.
    """
    meanings = (input_symbol, *states(len(model.f)))
    return _names(model) | dict(zip(model.names, meanings, strict=False))


def _add_equation_part(name: str, points: int, law: Callable[[Plant, str], Expr | None]) -> Part:
    """Add a part that asks for one right-hand side of the model.

    `law` takes the plant and the output's name, and returns that side with its constants as
    symbols, or None if the plant has no such equation.
    """

    def with_values(model: Plant, measured: str, known: Substitution) -> Expr:
        if (side := law(model, measured)) is None:
            raise NotApplicable
        return expand(side.xreplace(known))

    part = family.part(Kind.EXPRESSION, points, name=name, aliases=_names_with_physical_ones)(
        with_values
    )

    @part.mistake("values-not-used", credit=HALF)
    def in_symbols(model: Plant, measured: str) -> Expr | None:
        return law(model, measured)

    return part


f1 = _add_equation_part("f1", 2, lambda model, _: model.f[0])
f2 = _add_equation_part("f2", 2, lambda model, _: model.f[1] if model.f[1:] else None)
y = _add_equation_part("y", 1, lambda model, measured: model.outputs[measured])


def _add_balance_mistakes(part: Part, i: int) -> None:
    """Add the usual modelling mistakes to the part that asks for state equation i, from 0."""

    @part.mistake("storage-forgotten", credit=QUARTER)
    def without_dividing(model: Plant, known: Substitution) -> Expr:
        return model.balances[i].xreplace(known)

    @part.mistake("opposing-sign", credit=QUARTER)
    def with_a_loss_as_a_gain(model: Plant, known: Substitution) -> list[Expr]:
        side = model.f[i].xreplace(known)
        losses = [x for x in side.as_ordered_terms() if x.could_extract_minus_sign()]
        return [expand(side - 2 * x) for x in (*losses, sum(losses))]

    @part.mistake("made-linear", credit=QUARTER)
    def without_the_nonlinearity(model: Plant, known: Substitution) -> Expr:
        return model.f[i].xreplace({sin(x1): x1, sqrt(x1): x1, sqrt(x2): x2}).xreplace(known)


_add_balance_mistakes(f1, 0)
_add_balance_mistakes(f2, 1)


@family.step
def f(f1: Expr, f2: Expr | None = None) -> Functions:
    """The right-hand sides of the state equations."""
    return (f1,) if f2 is None else (f1, f2)


@family.step
def rates(f: Functions, held: Expr) -> Functions:
    """The right-hand sides f with the constant input substituted."""
    return tuple(fi.xreplace({input_symbol: held}) for fi in f)


@family.step
def derivation(plant: str, rates: Functions) -> Branch:
    """The steps that solve f = 0. It does not apply if a constant is a symbol or f is all zero."""
    x = states(len(rates))
    if not any(rates) or any(fi.free_symbols - set(x) for fi in rates):
        raise NotApplicable
    return equilibria.solve(rates, x, {x1: plants.ONE_TURN} if plant == "pendulum" else {})


@family.part(Kind.POINTS, points=2, aliases=_names_with_physical_ones, dimension=lambda f: len(f))
def equilibrium(
    plant: str, known: Substitution, held: Expr, rates: Functions, derivation: Branch | None = None
) -> tuple[Point, ...] | Special:
    """The equilibrium states at the constant input."""
    if not any(rates):
        return Special.INFINITELY_MANY
    return plants.plant_equilibria(plant, known, held) if derivation is None else derivation.points


@equilibrium.mistake("upright-lost", credit=HALF)
def hanging_only(equilibrium: Points | Special) -> tuple[Point, ...] | None:
    """The pendulum's hanging equilibrium, without the upright one."""
    if isinstance(equilibrium, Special) or len(equilibrium) < 2:
        return None
    return (plants.hanging_first(list(equilibrium))[0],)


@family.step
def operating_point(
    model: Plant, equilibrium: Points, about: str | None, held: Expr
) -> Substitution | None:
    """The state and input about which to linearize.

    It is None if there is no equilibrium, and empty for a linear plant, which needs none.
    """
    if model.linear:
        return {}
    if not equilibrium:
        return None
    state = plants.hanging_first(list(equilibrium))[-1 if about == "upright" else 0]
    return {**dict(zip(states(len(state)), state, strict=True)), input_symbol: held}


@family.step
def state_slopes(f: Functions) -> dict[str, Matrix]:
    """The Jacobians of f at a general point, by the names A and B."""
    return linearization.jacobians(f, (), [input_symbol])


@family.step
def output_slopes(model: Plant, y: Expr) -> dict[str, Matrix]:
    """The Jacobians of the output at a general point, by the names C and D."""
    by = {"C": states(len(model.f)), "D": [input_symbol]}
    return {name: linearization.jacobian([y], x) for name, x in by.items()}


def _evaluated(J: Matrix, point: Substitution | None) -> Matrix | Special:
    """The Jacobian J at the operating point, or `none` if it has no value there."""
    M = None if point is None else linearization.jacobian_at(J, point)
    return Special.NONE if M is None else Matrix(M.applyfunc(plants.simplified_for_positive))


@family.part(Kind.MATRIX, points=2, aliases=_names)
def A(state_slopes: dict[str, Matrix], operating_point: Substitution | None) -> Matrix | Special:
    """The state matrix of the linear model."""
    return _evaluated(state_slopes["A"], operating_point)


@A.fixed
def speed_is_the_rate_of_position(model: Plant) -> list[tuple[int, int]]:
    """The first row of A, if the first equation is just x1' = x2."""
    return [(0, 0), (0, 1)] if model.f[0] == x2 else []


@A.mistake("not-evaluated", credit=HALF)
def at_a_generic_state(state_slopes: dict[str, Matrix]) -> Matrix:
    """The Jacobian, not evaluated at the equilibrium."""
    return state_slopes["A"]


@family.part(Kind.MATRIX, aliases=_names)
def B(state_slopes: dict[str, Matrix], operating_point: Substitution | None) -> Matrix | Special:
    """The input matrix of the linear model."""
    return _evaluated(state_slopes["B"], operating_point)


@family.part(Kind.MATRIX, aliases=_names)
def C(output_slopes: dict[str, Matrix], operating_point: Substitution | None) -> Matrix | Special:
    """The output matrix of the linear model."""
    return _evaluated(output_slopes["C"], operating_point)


@family.part(Kind.MATRIX, aliases=_names)
def D(output_slopes: dict[str, Matrix], operating_point: Substitution | None) -> Matrix | Special:
    """The feedthrough matrix of the linear model."""
    return _evaluated(output_slopes["D"], operating_point)


@family.part(Kind.CHOICE, options=verdicts.BY_LINEARIZATION, when=lambda model: not model.linear)
def verdict(A: Matrix | Special) -> str:
    """The stability of a nonlinear plant's equilibrium, as far as linearization decides it."""
    if isinstance(A, Special) or (found := plants.verdict(A)) is None:
        raise NotApplicable
    return found


@verdict.mistake("verdict-from-axis")
def stable_on_the_axis(verdict: str) -> str | None:
    """A mistake: the verdict "stable" where linearization is inconclusive."""
    return stability.STABLE if verdict == stability.INCONCLUSIVE else None


_FIRST_ORDER = ("f1", "y", "equilibrium", "A", "B", "C", "D")
_SECOND_ORDER = ("f1", "f2", *_FIRST_ORDER[1:])


@family.draws(
    easy=Level(("capacitor", "inductor", "tank", "tank-valve", "tank-valve"), _FIRST_ORDER[:3]),
    medium=Level(("mass-spring-damper", "rlc", "rlc-parallel", "two-tanks"), _SECOND_ORDER),
    hard=Level(
        ("pendulum", "two-tanks-cascade"), _SECOND_ORDER, on_request={"tank-valve": _FIRST_ORDER}
    ),
)
def draw(rng: Stream, case: str) -> dict[str, Any]:
    """Draw the constants, input and output of the plant that the case names."""
    values, held = modelling_draws.values_and_input(rng, case)
    output = modelling_draws.output(rng, case)
    about = {"about": rng.choice(("hanging", "upright"))} if case == "pendulum" else {}
    return {"plant": case, "values": values, "u": held, "output": output, **about}
