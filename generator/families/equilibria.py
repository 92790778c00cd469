"""Every equilibrium of a nonlinear system, and its stability by linearization.

Givens: `f` lists the right-hand sides of x' = f(x, u), in x1, x2, ... and u (or u1, u2, ...).
`u` is the constant input. `g` lists the outputs. `interval`, such as "0 <= x1 < 2pi", confines one
state (x1 unless it is named), as a trigonometric equation requires.
"""

from dataclasses import dataclass
from typing import Any

from sympy import Expr, I, S, Symbol

from generator.core import equilibria as solver
from generator.core import linearization, stability
from generator.core.equilibria import Branch, Point
from generator.core.linearization import At
from generator.core.number_fields import is_small_field
from generator.core.symbols import states
from generator.errors import InputError
from generator.families import equilibria_draws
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
        "interval": given.interval(states(1)[0], optional=True),
    },
)

Found = tuple[Point, ...]


@family.check
def fits(f: Functions, g: Functions | None, u: Functions | None, interval: Range | None) -> None:
    state_equations.require_states(f, g)
    state_equations.input_values(f, g, u)
    if interval and interval.variable not in states(len(f)):
        raise InputError(f"the interval confines {interval.variable}, which is not a state")


@family.step
def x(f: Functions) -> tuple[Symbol, ...]:
    return states(len(f))


@family.step
def held(f: Functions, g: Functions | None, u: Functions | None) -> At:
    return state_equations.input_values(f, g, u)


@family.step
def rates(f: Functions, held: At) -> Functions:
    """f at the constant input."""
    return state_equations.evaluated(f, held)


@family.step
def derivation(rates: Functions, interval: Range | None) -> Branch:
    intervals = {interval.variable: interval.where} if interval else {}
    return solver.solve(rates, states(len(rates)), intervals)


def _order(f: Functions) -> int:
    return len(f)


@family.part(Kind.POINTS, points=3, dimension=_order)
def equilibria(derivation: Branch) -> Found:
    return derivation.points


@equilibria.mistake("divided-by-x", credit=HALF)
def without_the_zero_factor(derivation: Branch) -> list[Found]:
    return derivation.losing(
        lambda move, left, right: right == 0 and move.kind in ("roots", "factors")
    )


@equilibria.mistake("negative-root-lost", credit=HALF)
def without_the_negative_root(derivation: Branch) -> list[Found]:
    return derivation.losing(
        lambda move, left, right: (
            move.kind == "roots" and right.is_negative and (left, -right) in move.cases
        )
    )


@equilibria.mistake("angle-lost", credit=HALF)
def with_one_angle_fewer(derivation: Branch) -> list[Found]:
    return derivation.losing(lambda move, left, right: move.kind == "angles")


@equilibria.mistake("complex-kept", credit=HALF)
def with_complex_points(
    answer: Any, same: Same, equilibria: Points, rates: Functions, x: Functions
) -> bool:
    """Every real equilibrium, and besides them only complex solutions of the equations."""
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
def with_zero_input(f: Functions, held: At, interval: Range | None) -> Found | None:
    try:
        found = derivation(rates(f, dict.fromkeys(held, S.Zero)), interval).points
    except InputError:
        return None
    # The origin alone is what a student writes who has done nothing.
    return found if any(map(any, found)) else None


def _at(x: Functions, point: Point) -> At:
    if len(point) != len(x):  # a student's point
        raise NotApplicable
    return dict(zip(x, point, strict=True))


@family.step
def output_at_each(equilibria: Points, g: Functions | None, x: Functions, held: At) -> list[Point]:
    if g is None:
        raise NotApplicable
    at = ({**held, **_at(x, point)} for point in equilibria)
    return [state_equations.evaluated(g, point) for point in at]


@family.part(Kind.POINTS, dimension=lambda g: len(g))
def outputs(output_at_each: list[Point]) -> Found:
    return solver.in_order(output_at_each)


def _other_names(held: At, x: Functions) -> dict[str, Any]:
    return {name.name: value for name, value in held.items()} | state_equations.names_of(x)


@family.part(Kind.EXPRESSION, points=2, aliases=_other_names)
def jacobian(rates: Functions, x: Functions) -> Expr | Matrix:
    """For one state, an expression: in a matrix, the space in `4 -x` would part two entries."""
    J = linearization.jacobian(rates, x)
    return J if len(x) > 1 else J[0]


@jacobian.fixed
def absent_states(rates: Functions, x: Functions) -> list[tuple[int, int]]:
    return [(i, k) for i, fi in enumerate(rates) for k, xk in enumerate(x) if not fi.has(xk)]


@jacobian.mistake("jacobian-transposed", credit=HALF)
def transposed(jacobian: Expr | Matrix) -> Matrix | None:
    return jacobian.T if jacobian.is_Matrix else None


@dataclass(frozen=True)
class Linearized:
    point: Point
    A: Matrix | None  # None where f has no derivative
    verdict: str

    @property
    def decimals(self) -> list[Expr]:
        """The eigenvalues, if they are too awkward to print exactly."""
        return (
            linearization.decimal_eigenvalues(self.A)
            if self.A and not is_small_field(self.A)
            else []
        )


@family.step
def linearized(equilibria: Points, jacobian: Expr | Matrix, x: Functions) -> list[Linearized]:
    J = jacobian if jacobian.is_Matrix else Matrix([jacobian])

    def at(point: Point) -> Linearized:
        A = linearization.jacobian_at(J, _at(x, point))
        verdict = stability.INCONCLUSIVE if A is None else linearization.verdict(A)
        return Linearized(point, A, verdict)

    return [at(point) for point in equilibria]


def _judged(linearized: list[Linearized], *verdicts: str) -> Found:
    return tuple(e.point for e in linearized if e.verdict in verdicts)


@family.part(Kind.POINTS, dimension=_order)
def asymptotically_stable(linearized: list[Linearized]) -> Found:
    return _judged(linearized, stability.ASYMPTOTICALLY_STABLE)


@asymptotically_stable.mistake("verdict-from-axis")
def stable_on_the_axis(linearized: list[Linearized]) -> Found:
    return _judged(linearized, stability.ASYMPTOTICALLY_STABLE, stability.INCONCLUSIVE)


@asymptotically_stable.mistake("trace-suffices")
def by_the_trace(linearized: list[Linearized]) -> Found | None:
    return tuple(e.point for e in linearized if e.A and e.A.trace().is_negative) or None


@family.part(Kind.POINTS, dimension=_order)
def unstable(linearized: list[Linearized]) -> Found:
    return _judged(linearized, stability.UNSTABLE)


@unstable.mistake("verdict-from-axis")
def unstable_on_the_axis(linearized: list[Linearized]) -> Found:
    return _judged(linearized, stability.UNSTABLE, stability.INCONCLUSIVE)


@family.part(Kind.POINTS, dimension=_order)
def inconclusive(linearized: list[Linearized]) -> Found:
    return _judged(linearized, stability.INCONCLUSIVE)


@inconclusive.mistake("right-eigenvalue-overlooked")
def whenever_on_the_axis(linearized: list[Linearized]) -> Found:
    def on_axis(A: Matrix) -> bool:
        return is_small_field(A) and any(e.side == 0 for e in stability.spectrum(A))

    return tuple(e.point for e in linearized if e.A is None or on_axis(e.A))


_PARTS = ("equilibria", "jacobian", "asymptotically_stable", "unstable", "inconclusive")
_SEVERAL = ("two", "three", "complex-roots", "inconclusive")


def _level(order: int, *cases: str) -> Level:
    # A paper with one equilibrium, or none, is much less work than its neighbour's.
    others = ("none", "one", *_SEVERAL, "trigonometric", *(("product",) if order > 1 else ()))
    return Level(cases, _PARTS, order, {case: _PARTS for case in others if case not in cases})


@family.draws(
    easy=_level(1, *_SEVERAL),
    medium=_level(2, *_SEVERAL, "product"),
    hard=_level(3, "three", "complex-roots", "inconclusive", "product", "trigonometric"),
    orders=(1, 2, 3),
)
def draw(rng: Stream, case: str, order: int) -> dict[str, Any]:
    return equilibria_draws.with_equilibria(rng, case, order)
