"""Every equilibrium of a nonlinear system, and its stability by linearization.

Givens: `f` lists the right-hand sides of x' = f(x, u), in x1, x2, ... and u (or u1, u2, ...).
`u` is the constant input. `g` lists the outputs. `interval`, such as "0 <= x1 < 2pi", confines one
state (x1 unless it is named), as a trigonometric equation requires. `states` gives the states
names of their own, `constants` lists letters that stay in the answers, and `assume` restricts them.
"""

from dataclasses import dataclass
from typing import Any, cast

from sympy import Expr, I, S, Symbol

from generator.core import constants as with_constants
from generator.core import equilibria as solver
from generator.core import equilibria_with_constants, linearization, stability, symbols
from generator.core.assumptions import Assumptions
from generator.core.constants import PlacedFactor
from generator.core.equilibria import Branch, Point
from generator.core.linearization import Substitution
from generator.core.number_fields import is_small_field
from generator.errors import InputError
from generator.families import equilibria_draws
from generator.families.common_parts import constants as constant_givens
from generator.families.common_parts import state_equations
from generator.families.common_parts.state_equations import NAMES, Functions
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Points,
    Range,
    Same,
    Stream,
    given,
)

family = Family(
    "equilibria",
    topic="equilibria",
    givens={
        "f": given.expressions(NAMES),
        "u": state_equations.numbers(optional=True),
        "g": given.expressions(NAMES, optional=True),
        "interval": given.interval(symbols.states(1)[0], optional=True),
        "states": given.states(),
        **constant_givens.GIVENS,
    },
)
constant_givens.add_known(family, "f", "g", "u")
family.step(state_equations.output_letter)

PointTuple = tuple[Point, ...]
States = tuple[Symbol, ...]


@family.check
def check_variables(
    f: Functions, g: Functions | None, u: Functions | None, states: States | None, constants: States
) -> None:
    """Raise InputError unless the states and the input values match f and g."""
    state_equations.require_names(f, g, states, constants)
    state_equations.input_values(f, g, u)
    if states and any(value.has(*states) for value in u or ()):
        raise InputError("`u` is a constant input, so it cannot depend on a state")


@family.step
def x(f: Functions, states: States | None) -> States:
    """The symbols of the states."""
    return state_equations.state_symbols(f, states)


@family.step
def confined(interval: Range | None, x: States) -> Range | None:
    """The given `interval` as a range of a state: the first state, unless it names another."""
    if interval is None or interval.variable in x:
        return interval
    if interval.variable != symbols.states(1)[0]:
        raise InputError(f"the interval confines {interval.variable}, which is not a state")
    return Range(x[0], interval.where)


family.check(lambda confined: None)  # so that a wrong interval is refused with the other givens


@family.step
def held(f: Functions, g: Functions | None, u: Functions | None) -> Substitution:
    """The constant value of each input."""
    return state_equations.input_values(f, g, u)


@family.step
def rates(f: Functions, held: Substitution) -> Functions:
    """The right-hand sides f with the constant input substituted."""
    return state_equations.values_at(f, held)


@family.step
def search(
    rates: Functions, x: States, confined: Range | None, known: Assumptions
) -> tuple[Branch, Assumptions]:
    """The tree of cases that solves f = 0, and the conditions on the constants that it assumes."""
    intervals = {confined.variable: confined.where} if confined and confined.variable else {}
    if any(rate.free_symbols - set(x) for rate in rates):
        return equilibria_with_constants.solve(rates, x, intervals, known)
    return solver.solve(rates, x, intervals), ()


@family.step
def derivation(search: tuple[Branch, Assumptions]) -> Branch:
    """The solution of f = 0, as a tree of the steps and cases that lead to each point."""
    return search[0]


@family.step
def portrait_rates(rates: Functions, x: States) -> Functions | None:
    """The right-hand sides in x1 and x2 for a phase portrait, or None if none can be drawn."""
    if len(x) > 2 or any(rate.free_symbols - set(x) for rate in rates):
        return None
    numbered = dict(zip(x, symbols.states(len(x)), strict=True))
    return tuple(rate.xreplace(numbered) for rate in rates)


def _positions(states: States | None) -> dict[str, Expr]:
    """The names with which a typed point may label its coordinates."""
    return state_equations.positions_of(states)


def _order(f: Functions) -> int:
    """The number of states."""
    return len(f)


@family.part(Kind.POINTS, points=3, dimension=_order, aliases=_positions)
def equilibria(derivation: Branch) -> PointTuple:
    """Every real equilibrium state."""
    return derivation.points


@equilibria.mistake("divided-by-x", credit=HALF)
def without_the_zero_factor(derivation: Branch) -> list[PointTuple]:
    """A mistake: the equilibria that remain when a factor that can be zero is divided out."""
    return derivation.losing(
        lambda move, left, right: right == 0 and move.kind in ("roots", "factors")
    )


@equilibria.mistake("negative-root-lost", credit=HALF)
def without_the_negative_root(derivation: Branch) -> list[PointTuple]:
    """A mistake: the equilibria that remain when the negative one of two opposite roots is lost."""
    return derivation.losing(
        lambda move, left, right: (
            move.kind == "roots" and right.is_negative and (left, -right) in move.cases
        )
    )


@equilibria.mistake("angle-lost", credit=HALF)
def with_one_angle_fewer(derivation: Branch) -> list[PointTuple]:
    """A mistake: the equilibria with one solution of a trigonometric equation lost."""
    return derivation.losing(lambda move, left, right: move.kind == "angles")


@equilibria.mistake("complex-kept", credit=HALF)
def with_complex_points(
    answer: Any, same: Same, equilibria: Points, rates: Functions, x: States
) -> bool:
    """Whether the answer has every real equilibrium, plus only complex solutions of f = 0."""
    if not isinstance(answer, Points) or any(len(p) != len(x) for p in answer):
        return False
    extra = [p for p in answer if any(c.has(I) for c in p)]
    real = [p for p in answer if p not in extra]
    residuals = (fi.xreplace(dict(zip(x, p, strict=True))) for p in extra for fi in rates)
    return (
        bool(extra)
        and len(real) == len(equilibria)
        and all(any(all(map(same, p, q)) for q in real) for p in equilibria)
        and all(same((1 + r).expand(), S.One) for r in residuals)
    )


@equilibria.mistake("input-ignored", credit=QUARTER)
def with_zero_input(
    f: Functions, held: Substitution, x: States, confined: Range | None, known: Assumptions
) -> PointTuple | None:
    """The equilibria for u = 0, in place of the given input."""
    try:
        found = search(rates(f, dict.fromkeys(held, S.Zero)), x, confined, known)[0].points
    except InputError:
        return None
    # The origin alone is what a student writes who has done nothing.
    return found if any(map(any, found)) else None


def _state_values(x: States, point: Point) -> Substitution:
    """Each state's value at the point. Raises NotApplicable if the point has the wrong size."""
    if len(point) != len(x):  # a student's point
        raise NotApplicable
    return dict(zip(x, point, strict=True))


@family.step
def output_at_each(
    equilibria: Points, g: Functions | None, x: States, held: Substitution, known: Assumptions
) -> list[Point]:
    """The output at each equilibrium, in the order of the equilibria."""
    if g is None:
        raise NotApplicable
    at = ({**held, **_state_values(x, point)} for point in equilibria)
    values = (Matrix(state_equations.values_at(g, point)) for point in at)
    return [tuple(with_constants.simplified_matrix(y, known)) for y in values]


@family.part(Kind.POINTS, dimension=lambda g: len(g))
def outputs(output_at_each: list[Point]) -> PointTuple:
    """The outputs at the equilibria, in the order in which points are printed."""
    return solver.in_order(output_at_each)


def _jacobian_aliases(held: Substitution, x: States) -> dict[str, Any]:
    """The names that a typed Jacobian may use: the states, and the inputs for their values."""
    return {name.name: value for name, value in held.items()} | state_equations.names_of(x)


@family.part(Kind.EXPRESSION, points=2, aliases=_jacobian_aliases)
def jacobian(rates: Functions, x: States) -> Expr | Matrix:
    """The Jacobian of f with respect to the states, at a general state.

    With one state it is an expression, because in a matrix `4 -x` would be read as two entries.
    """
    J = linearization.jacobian(rates, x)
    return J if len(x) > 1 else J[0]


@jacobian.fixed
def absent_states(rates: Functions, x: States) -> list[tuple[int, int]]:
    """The Jacobian's entries that are zero because the equation lacks that state."""
    return [(i, k) for i, fi in enumerate(rates) for k, xk in enumerate(x) if not fi.has(xk)]


@jacobian.mistake("jacobian-transposed", credit=HALF)
def transposed(jacobian: Expr | Matrix) -> Matrix | None:
    """A mistake: the Jacobian with its rows and columns exchanged."""
    return jacobian.T if isinstance(jacobian, Matrix) else None


@dataclass(frozen=True)
class Linearized:
    """An equilibrium, with the Jacobian there and the stability verdict that it gives."""

    point: Point
    A: Matrix | None  # None where f has no derivative
    verdict: str
    placed: tuple[PlacedFactor, ...] = ()  # what proves the verdict, if A holds constants

    @property
    def decimals(self) -> list[Expr]:
        """The eigenvalues as decimals if they are too awkward to print exactly, else empty."""
        return (
            linearization.decimal_eigenvalues(self.A)
            if self.A and not self.placed and not is_small_field(self.A)
            else []
        )


@family.step
def linearized(
    equilibria: Points, jacobian: Expr | Matrix, x: States, known: Assumptions
) -> list[Linearized]:
    """The linearization at each equilibrium."""
    J = cast(Matrix, jacobian) if jacobian.is_Matrix else Matrix([cast(Expr, jacobian)])

    def at(point: Point) -> Linearized:
        A = linearization.jacobian_at(J, _state_values(x, point))
        if A is None:
            return Linearized(point, A, stability.INCONCLUSIVE)
        A = with_constants.simplified_matrix(A, known)
        if not with_constants.has_letters(A):
            return Linearized(point, A, linearization.verdict(A))
        with_constants.require_nonzero(with_constants.denominators(A), known)
        placed = constant_givens.A_placed(A, known)
        return Linearized(point, A, with_constants.by_linearization(placed), tuple(placed))

    return [at(point) for point in equilibria]


def _with_verdict(linearized: list[Linearized], *verdicts: str) -> PointTuple:
    """The equilibria that have one of these verdicts."""
    return tuple(e.point for e in linearized if e.verdict in verdicts)


@family.part(Kind.POINTS, dimension=_order, aliases=_positions)
def asymptotically_stable(linearized: list[Linearized]) -> PointTuple:
    """The equilibria that linearization shows to be asymptotically stable."""
    return _with_verdict(linearized, stability.ASYMPTOTICALLY_STABLE)


@asymptotically_stable.mistake("verdict-from-axis")
def stable_on_the_axis(linearized: list[Linearized]) -> PointTuple:
    """A mistake: the asymptotically stable equilibria together with the inconclusive ones."""
    return _with_verdict(linearized, stability.ASYMPTOTICALLY_STABLE, stability.INCONCLUSIVE)


@asymptotically_stable.mistake("trace-suffices")
def by_the_trace(linearized: list[Linearized]) -> PointTuple | None:
    """A mistake: every equilibrium with a negative trace, taken as asymptotically stable."""
    return tuple(e.point for e in linearized if e.A and e.A.trace().is_negative) or None


@family.part(Kind.POINTS, dimension=_order, aliases=_positions)
def unstable(linearized: list[Linearized]) -> PointTuple:
    """The equilibria that linearization shows to be unstable."""
    return _with_verdict(linearized, stability.UNSTABLE)


@unstable.mistake("verdict-from-axis")
def unstable_on_the_axis(linearized: list[Linearized]) -> PointTuple:
    """A mistake: the unstable equilibria together with the inconclusive ones."""
    return _with_verdict(linearized, stability.UNSTABLE, stability.INCONCLUSIVE)


@family.part(Kind.POINTS, dimension=_order, aliases=_positions)
def inconclusive(linearized: list[Linearized]) -> PointTuple:
    """The equilibria whose stability linearization does not decide."""
    return _with_verdict(linearized, stability.INCONCLUSIVE)


@inconclusive.mistake("right-eigenvalue-overlooked")
def whenever_on_the_axis(linearized: list[Linearized]) -> PointTuple:
    """A mistake: "inconclusive" for any eigenvalue on the axis, even with another on the right."""

    def on_axis(A: Matrix) -> bool:
        is_numeric = is_small_field(A) and not with_constants.has_letters(A)
        return is_numeric and any(e.side == 0 for e in stability.spectrum(A))

    return tuple(e.point for e in linearized if e.A is None or on_axis(e.A))


_PARTS = ("equilibria", "jacobian", "asymptotically_stable", "unstable", "inconclusive")
_CASES_WITH_SEVERAL = ("two", "three", "complex-roots", "inconclusive")


def _level(order: int, *cases: str) -> Level:
    """A level that draws these cases by default, and the other cases on request."""
    # One equilibrium, or none, is much less work than several, so neither is drawn by default.
    others = (
        "none",
        "one",
        *_CASES_WITH_SEVERAL,
        "trigonometric",
        *(("product",) if order > 1 else ()),
    )
    return Level(cases, _PARTS, order, {case: _PARTS for case in others if case not in cases})


@family.draws(
    easy=_level(1, *_CASES_WITH_SEVERAL),
    medium=_level(2, *_CASES_WITH_SEVERAL, "product"),
    hard=_level(3, "three", "complex-roots", "inconclusive", "product", "trigonometric"),
    orders=(1, 2, 3),
)
def draw(rng: Stream, case: str, order: int) -> dict[str, Any]:
    """Draw a nonlinear system whose equilibria are of this case."""
    return equilibria_draws.with_equilibria(rng, case, order)
