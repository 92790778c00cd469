"""The linear model of a nonlinear system about a given equilibrium.

Givens: `f` and `g` list the right-hand sides of x' = f(x, u) and y = g(x, u), in x1, x2, ... and
u (or u1, u2, ...). `x` and `u` are the equilibrium's state and input. Without `g`, only A, B and
the verdict are asked.
"""

from typing import Any

from sympy import Expr, S

from generator.core import linearization, stability, transfer
from generator.core.linearization import Substitution
from generator.core.number_fields import irrationals
from generator.core.numbers import sign
from generator.core.symbols import s, states
from generator.errors import InputError
from generator.families import linearization_draws
from generator.families.common_parts import state_equations, transfer_functions, verdicts
from generator.families.common_parts.state_equations import NAMES, Functions
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Form,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Part,
    Stream,
    given,
)
from generator.notation.printer import plain

_MAX_IRRATIONALS = 12  # in A; with more, the exact G has thousands of terms and is not offered

family = Family(
    "linearization",
    topic="equilibria",
    givens={
        "f": given.expressions(NAMES),
        "g": given.expressions(NAMES, optional=True),
        "x": given.expressions(),
        "u": state_equations.numbers(),
    },
)


@family.step
def held(f: Functions, g: Functions | None, u: Functions) -> Substitution:
    """The constant value of each input."""
    return state_equations.input_values(f, g, u)


@family.step
def point(x: Functions, held: Substitution) -> Substitution:
    """The value of each state and input at the equilibrium."""
    return {**dict(zip(states(len(x)), x, strict=True)), **held}


@family.step
def slopes(f: Functions, g: Functions | None, held: Substitution) -> dict[str, Matrix]:
    """The Jacobians at a general point, by the names A, B and, if there is a g, C and D."""
    return linearization.jacobians(f, g or (), list(held))


@family.check
def check_states(f: Functions, g: Functions | None, x: Functions) -> None:
    """Raise InputError unless f, g and `x` agree on the number of states."""
    state_equations.require_states(f, g)
    if len(x) != len(f):
        raise InputError(f"`x` has {len(x)} values, but f has {len(f)} states; give one for each")


@family.check
def check_smooth_equilibrium(
    f: Functions, g: Functions | None, point: Substitution, slopes: dict[str, Matrix]
) -> None:
    """Raise InputError unless the point is an equilibrium at which f and g have derivatives."""
    state_equations.values_at(g or (), point)
    for i, rate in enumerate(state_equations.values_at(f, point), 1):
        if sign(rate):
            raise InputError(
                f"`x` and `u` are not an equilibrium: there x{i}' = {plain(rate)}, not 0; "
                "the family `equilibria` finds those that the system has"
            )
    if any(linearization.jacobian_at(J, point) is None for J in slopes.values()):
        raise InputError("f or g has no derivative at this equilibrium; choose another")


def _add_matrix_part(name: str, points: int) -> Part:
    """Add the part for one matrix of the linear model, A, B, C or D, with its mistakes."""

    def at_the_equilibrium(slopes: dict[str, Matrix], point: Substitution) -> Matrix | None:
        if name not in slopes:
            raise NotApplicable
        return linearization.jacobian_at(slopes[name], point)

    def aliases(point: Substitution, x: Functions) -> dict[str, Expr]:
        absent = {"none": S.Zero} if name == "D" else {}  # no feedthrough
        return {v.name: v for v in point} | state_equations.names_of(states(len(x))) | absent

    part = family.part(Kind.MATRIX, points, name=name, aliases=aliases)(at_the_equilibrium)

    @part.mistake("not-evaluated", credit=HALF)
    def left_in_symbols(slopes: dict[str, Matrix], held: Substitution) -> list[Matrix]:
        return [slopes[name], slopes[name].xreplace(held)]

    @part.mistake("evaluated-at-zero", credit=QUARTER)
    def at_the_origin(slopes: dict[str, Matrix], point: Substitution) -> Matrix | None:
        entries = [linearization.value_at(e, dict.fromkeys(point, S.Zero)) for e in slopes[name]]
        defined = [x for x in entries if x is not None]
        if len(defined) < len(entries) or not any(defined):
            return None
        return Matrix(*slopes[name].shape, defined)

    @part.fixed
    def absent_variables(slopes: dict[str, Matrix]) -> list[tuple[int, int]]:
        J = slopes[name]
        return [(i, k) for i in range(J.rows) for k in range(J.cols) if J[i, k] == 0]

    return part


A, B, C, D = map(_add_matrix_part, "ABCD", (3, 1, 1, 1))


@A.mistake("jacobian-transposed", credit=HALF)
def transposed(A: Matrix) -> Matrix:
    """A with its rows and columns exchanged."""
    return A.T


@family.part(Kind.CHOICE, options=verdicts.BY_LINEARIZATION)
def verdict(A: Matrix) -> str:
    """The stability of the equilibrium, as far as linearization decides it."""
    return stability.by_linearization(A)


@verdict.mistake("verdict-from-axis")
def of_the_linear_system(A: Matrix) -> str:
    """The stability of x' = Ax, taken for that of the nonlinear system."""
    return stability.stability(A)


@family.step
def system(A: Matrix, B: Matrix, C: Matrix, D: Matrix) -> transfer_functions.Matrices:
    """The four matrices of the linear model."""
    return A, B, C, D


@family.part(Kind.EXPRESSION, points=2, form=Form.LOWEST_TERMS, variables=[s])
def G(system: transfer_functions.Matrices) -> Expr | Matrix:
    """The transfer function of the linear model, in lowest terms."""
    if len(irrationals(system[0])) > _MAX_IRRATIONALS:
        raise NotApplicable
    return transfer.transfer_function(*system)


transfer_functions.add_G_mistakes(G)

_CASES = ("asymptotically-stable", "unstable") * 2 + ("inconclusive",)
_PARTS = ("A", "B", "C", "D", "verdict")


@family.draws(
    easy=Level(_CASES, _PARTS, order=2),
    medium=Level(_CASES, (*_PARTS, "G"), order=2),
    hard=Level(_CASES, (*_PARTS, "G"), order=3),
    orders=(1, 2, 3),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a nonlinear system and an equilibrium whose verdict is the case."""
    return linearization_draws.system(
        rng, order, case.replace("-", " "), polynomial=level == "easy"
    )
