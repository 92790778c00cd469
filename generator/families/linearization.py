"""The linear model of a nonlinear system about a given equilibrium.

Givens: `f` and `g` list the right-hand sides of x' = f(x, u) and y = g(x, u), in x1, x2, ... and
u (or u1, u2, ...). `x` and `u` are the equilibrium's state and, if there is one, input. Without
`g`, only A, B and the verdict are asked. `states` gives the states names of their own, `constants`
lists letters that stay in the answers, and `assume` restricts them.
"""

from typing import Any

from sympy import Abs, Expr, S

from generator.core import constants as with_constants
from generator.core import linearization, stability, transfer
from generator.core.assumptions import Assumptions
from generator.core.linearization import Substitution
from generator.core.number_fields import irrationals
from generator.core.numbers import sign
from generator.core.symbols import s
from generator.errors import InputError
from generator.families import linearization_draws
from generator.families.common_parts import constants as constant_givens
from generator.families.common_parts import state_equations, transfer_functions, verdicts
from generator.families.common_parts.state_equations import NAMES, Functions, States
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
from generator.notation.values import Multiset

_MAX_IRRATIONALS = 12  # in A; with more, the exact G has thousands of terms and is not offered

family = Family(
    "linearization",
    topic="equilibria",
    givens={
        "f": given.expressions(NAMES),
        "g": given.expressions(NAMES, optional=True),
        "x": given.expressions(),
        "u": state_equations.numbers(optional=True),
        "states": given.states(),
        **constant_givens.GIVENS,
    },
)
constant_givens.add_known(family, "f", "g", "x", "u")
family.step(state_equations.output_letter)


@family.step
def variables(f: Functions, states: States | None) -> States:
    """The symbols of the states."""
    return state_equations.state_symbols(f, states)


@family.step
def held(f: Functions, g: Functions | None, u: Functions | None) -> Substitution:
    """The constant value of each input."""
    return state_equations.input_values(f, g, u)


@family.step
def point(x: Functions, variables: States, held: Substitution) -> Substitution:
    """The value of each state and input at the equilibrium."""
    return {**dict(zip(variables, x, strict=True)), **held}


@family.step
def slopes(
    f: Functions, g: Functions | None, held: Substitution, variables: States
) -> dict[str, Matrix]:
    """The Jacobians at a general point, by name: A, B with an input, C with a g, D with both."""
    found = linearization.jacobians(f, g or (), list(held), variables)
    return {name: J for name, J in found.items() if held or name in "AC"}


@family.check
def check_states(
    f: Functions,
    g: Functions | None,
    x: Functions,
    u: Functions | None,
    states: States | None,
    constants: States,
) -> None:
    """Raise InputError unless f, g and `x` agree on the number of states."""
    state_equations.require_names(f, g, states, constants)
    if states and any(value.has(*states) for value in (*x, *(u or ()))):
        raise InputError("`x` and `u` are constant values, so they cannot name a state")
    if len(x) != len(f):
        raise InputError(f"`x` has {len(x)} values, but f has {len(f)} states; give one for each")


@family.check
def check_smooth_equilibrium(
    f: Functions,
    g: Functions | None,
    point: Substitution,
    slopes: dict[str, Matrix],
    known: Assumptions,
) -> None:
    """Raise InputError unless the point is an equilibrium at which f and g have derivatives."""
    state_equations.values_at(g or (), point)
    rates = with_constants.simplified_matrix(Matrix(state_equations.values_at(f, point)), known)
    for name, rate in zip(point, rates, strict=False):
        if rate.free_symbols or sign(rate):
            advice = "if a constant's sign makes it 0, add that to `assume`; " * rate.has(Abs)
            raise InputError(
                f"`x` and `u` are not an equilibrium: there {name}' = {plain(rate)}, not 0; "
                f"{advice}the family `equilibria` finds those that the system has"
            )
    if any(linearization.jacobian_at(J, point) is None for J in slopes.values()):
        raise InputError("f or g has no derivative at this equilibrium; choose another")


def _add_matrix_part(name: str, points: int) -> Part:
    """Add the part for one matrix of the linear model, A, B, C or D, with its mistakes."""

    def at_the_equilibrium(
        slopes: dict[str, Matrix], point: Substitution, known: Assumptions
    ) -> Matrix | None:
        if name not in slopes:
            raise NotApplicable
        M = linearization.jacobian_at(slopes[name], point)
        return None if M is None else with_constants.simplified_matrix(M, known)

    def aliases(point: Substitution, variables: States) -> dict[str, Expr]:
        absent = {"none": S.Zero} if name == "D" else {}  # no feedthrough
        return {v.name: v for v in point} | state_equations.names_of(variables) | absent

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
    """A mistake: A with its rows and columns exchanged."""
    return A.T


@family.step
def smooth(slopes: dict[str, Matrix], point: Substitution, known: Assumptions) -> Assumptions:
    """The conditions on the constants under which the derivatives exist at the equilibrium."""
    below = with_constants.denominators(x for J in slopes.values() for x in J)
    values = (linearization.value_at(x, point) for x in below)
    lettered = (x for x in values if x is not None and x.free_symbols)
    return with_constants.provisos((with_constants.simplified(x, known) for x in lettered), known)


@family.step
def placed(A: Matrix, known: Assumptions, smooth: Assumptions) -> list[with_constants.PlacedFactor]:
    """The factors of det(sI - A) that settle stability if A holds constants; else empty."""
    return constant_givens.A_placed(A, known + smooth) if with_constants.has_letters(A) else []


family.may_use("eigenvalues", of="A")
_BY_RIGHTMOST = {
    -1: stability.ASYMPTOTICALLY_STABLE,
    0: stability.INCONCLUSIVE,
    1: stability.UNSTABLE,
}


@family.part(Kind.CHOICE, options=verdicts.BY_LINEARIZATION)
def verdict(
    A: Matrix, placed: list[with_constants.PlacedFactor], eigenvalues: Multiset | None = None
) -> str:
    """The stability of the equilibrium, as far as linearization decides it."""
    if placed:
        return with_constants.by_linearization(placed)
    if eigenvalues is not None:
        side = verdicts.side_of_wrong_roots(eigenvalues, stability.eigenvalues(A))
        if side is not None:
            return _BY_RIGHTMOST[side]
    return stability.by_linearization(A)


@verdict.mistake("verdict-from-axis")
def of_the_linear_system(A: Matrix, known: Assumptions) -> str:
    """A mistake: the verdict on the linear model x' = Ax, given for the nonlinear system.

    The two differ where linearization is inconclusive.
    """
    return with_constants.linear_stability(A, known)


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
family.step(constant_givens.G_provisos)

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
