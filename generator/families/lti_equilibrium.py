"""The equilibria of a linear system under a constant input, and its static gain.

Givens: `A`, `B`, `C` and `D` are the system, of which `C` and `D` may be left out. `u` is the
constant input: a number, or a list with one for each column of B.
`constants` lists letters that stay in the answers, and `assume` restricts them. With `time`
"discrete", an equilibrium solves x = Ax + Bu, and the determinant asked for is that of I - A.
"""

from typing import Any

from sympy import Expr

from generator.core import constants as with_constants
from generator.core import linalg
from generator.core.assumptions import Assumptions
from generator.core.linalg import Solutions
from generator.core.row_operations import row_reduction
from generator.core.time_domain import TimeDomain
from generator.errors import InputError
from generator.families.common_parts import constants as constant_givens
from generator.families.common_parts import state_equations, transfer_functions
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Option,
    Special,
    Stream,
    ensure,
    given,
)
from generator.families.random_systems.integer_algebra import largest, multiply, sparse, unimodular

family = Family(
    "lti-equilibrium",
    topic="equilibria",
    givens={
        "A": given.matrix(),
        "B": given.matrix(column=True),
        "C": given.matrix(optional=True),
        "D": given.matrix(optional=True),
        "u": state_equations.numbers(),
        **constant_givens.GIVENS,
        "time": given.time(),
    },
)
constant_givens.add_known(family, "A", "B", "C", "D", "u")

HOW_MANY = (
    Option("none", ("0", "zero", "no equilibrium", "no equilibria", "no solution")),
    Option("exactly one", ("1", "one", "unique", "only one", "a single one", "one equilibrium")),
    Option(
        "infinitely many",
        ("infinite", "infinity", "inf", "∞", "infinite equilibria", "infinitely many solutions"),
    ),
)


@family.check
def check_shapes(
    A: Matrix, B: Matrix, C: Matrix | None, D: Matrix | None, u: tuple[Expr, ...]
) -> None:
    """Raise InputError unless the sizes of the matrices and of the input agree."""
    linalg.require_shapes(A, B)
    if C is not None:
        transfer_functions.system(A, B, C, D)
    elif D is not None:
        raise InputError("there is a `D` but no `C`; give both, or neither")
    if len(u) != B.cols:
        raise InputError(f"`u` has {len(u)} values, but B has {B.cols} columns; give one for each")


@family.step
def held(u: tuple[Expr, ...]) -> Matrix:
    """The constant input, as a column."""
    return Matrix(u)


@family.step
def feedthrough(A: Matrix, B: Matrix, C: Matrix | None, D: Matrix | None) -> Matrix:
    """D, or a zero matrix if it is left out. Without C it does not apply."""
    if C is None:
        raise NotApplicable
    return transfer_functions.system(A, B, C, D)[3]


@family.step
def forcing(B: Matrix, held: Matrix) -> Matrix:
    """The constant term Bu of the state equation."""
    return linalg.product(B, held)


@family.step
def M(A: Matrix, time: TimeDomain) -> Matrix:
    """The matrix of the equilibrium equation Mx = Nu: A, or I - A in discrete time."""
    return -time.rest_matrix(A) if time.discrete else A


@family.step
def N(B: Matrix, time: TimeDomain) -> Matrix:
    """The matrix N of the equilibrium equation Mx = Nu: -B, or B in discrete time."""
    return B if time.discrete else -B


@family.step
def right_side(N: Matrix, held: Matrix) -> Matrix:
    """The right side Nu of the equilibrium equation."""
    return linalg.product(N, held)


@family.step
def augmented(M: Matrix, right_side: Matrix) -> Matrix:
    """The augmented matrix [M, Nu] of the equilibrium equation."""
    return Matrix.hstack(M, right_side)


@family.step
def solutions(
    M: Matrix, right_side: Matrix, augmented: Matrix, known: Assumptions
) -> Solutions | None:
    """The solutions of Mx = Nu, or None if there are none.

    With constants, "none" and "infinitely many" must hold for all their allowed values.
    """
    found = linalg.solve(M, right_side)
    if found is None or found.directions.cols:
        with_constants.rank(augmented if found is None else M, known)
    return found


@family.step
def invertible(M: Matrix, known: Assumptions) -> Assumptions:
    """The conditions on the constants under which M, unless always singular, has an inverse."""
    return with_constants.provisos([linalg.determinant(M)], known) if M.free_symbols else ()


@family.step
def reducible(augmented: Matrix, solutions: Solutions | None, known: Assumptions) -> Assumptions:
    """The conditions on the constants under which the solution's row operations are defined."""
    if not augmented.free_symbols:
        return ()
    factors = [x.times for stage in row_reduction(augmented) for x in stage.operations]
    found = [solutions.particular, solutions.directions] if solutions else []
    return constant_givens.dividing([factors, *found], known)


@family.part(Kind.NUMBER, points=2)
def determinant(M: Matrix) -> Expr:
    """The determinant of A, or of I - A in discrete time."""
    return linalg.determinant(M)


@determinant.mistake("continuous-formula")
def of_A_itself(A: Matrix) -> Expr:
    """A mistake: det A in place of det(I - A), in discrete time."""
    return linalg.determinant(A)


@family.part(Kind.CHOICE, options=HOW_MANY)
def how_many(solutions: Solutions | None, determinant: Expr, known: Assumptions) -> str:
    """Whether there is no equilibrium, exactly one, or infinitely many."""
    if determinant != 0:  # in follow-through, this is the student's determinant
        with_constants.require_nonzero([determinant], known)
        return HOW_MANY[1].id
    return HOW_MANY[0 if solutions is None else 2 if solutions.directions.cols else 1].id


@how_many.mistake("singular-decides")
def from_the_determinant_alone(solutions: Solutions | None) -> str | None:
    """For a singular M, "none" in place of "infinitely many", or the reverse."""
    if solutions is None:
        return "infinitely many"
    return "none" if solutions.directions.cols else None


@family.part(Kind.MATRIX, points=3)
def state(solutions: Solutions | None) -> Matrix | Special:
    """The equilibrium state, or `none`, or `infinitely many`."""
    if solutions is None:
        return Special.NONE
    return Special.INFINITELY_MANY if solutions.directions.cols else solutions.particular


@state.mistake("continuous-formula")
def as_in_continuous_time(A: Matrix, forcing: Matrix, time: TimeDomain) -> Matrix | None:
    """In discrete time, -A⁻¹Bu in place of (I - A)⁻¹Bu."""
    applies = time.discrete and linalg.determinant(A) != 0
    return linalg.product(linalg.inverse(A), -forcing) if applies else None


@state.mistake("minus-dropped", credit=HALF)
def without_the_minus(state: Matrix | Special) -> Matrix | None:
    """A mistake: the equilibrium state with its sign reversed."""
    return None if isinstance(state, Special) else -state


@state.mistake("input-ignored", credit=QUARTER)
def for_a_unit_input(M: Matrix, N: Matrix, determinant: Expr) -> Matrix | None:
    """The equilibrium state for u = 1, in place of the given input."""
    return linalg.product(linalg.inverse(M), N) if determinant and N.cols == 1 else None


@state.mistake("one-of-many", credit=QUARTER)
def is_just_one_equilibrium(answer: Any, M: Matrix, right_side: Matrix, determinant: Expr) -> bool:
    """Whether the answer is one nonzero equilibrium out of infinitely many."""
    if determinant or len(answer) != M.rows or not any(answer):
        return False
    return not any(linalg.tidy(M * answer.reshape(M.rows, 1) - right_side))


@family.part(Kind.MATRIX, points=2)
def output(
    state: Matrix | Special,
    solutions: Solutions | None,
    C: Matrix,
    feedthrough: Matrix,
    held: Matrix,
    M: Matrix,
    known: Assumptions,
) -> Matrix | Special:
    """The output at equilibrium, which can be unique even with infinitely many states."""
    if isinstance(state, Special):
        if solutions is None:
            return state
        if any(linalg.product(C, solutions.directions)):
            with_constants.rank(Matrix.vstack(M, C), known)  # refuses if that may not always be so
            return state
        state = solutions.particular
    return linalg.tidy(C * state + feedthrough * held)


@output.mistake("D-left-out", credit=HALF)
def without_Du(output: Matrix | Special, feedthrough: Matrix, held: Matrix) -> Matrix | None:
    """The output without the term Du."""
    return None if isinstance(output, Special) else linalg.tidy(output - feedthrough * held)


@family.part(Kind.MATRIX, points=2)
def static_gain(
    M: Matrix,
    N: Matrix,
    C: Matrix,
    feedthrough: Matrix,
    held: Matrix,
    output: Matrix | Special = Special.NONE,
) -> Matrix | Special:
    """The static gain D + CM⁻¹N, or `none` if M is singular."""
    if linalg.rank(M) < M.rows:
        return Special.NONE
    if N.cols == 1 and held[0] != 0 and not isinstance(output, Special):
        return linalg.tidy(output / held[0])  # y/u, so that a wrong output is followed through
    return linalg.tidy(feedthrough + linalg.product(C, linalg.inverse(M), N))


@static_gain.mistake("continuous-formula")
def gain_in_continuous_time(
    A: Matrix, B: Matrix, C: Matrix, feedthrough: Matrix, time: TimeDomain
) -> Matrix | None:
    """In discrete time, D - CA⁻¹B in place of D + C(I - A)⁻¹B."""
    if not time.discrete or linalg.determinant(A) == 0:
        return None
    return linalg.tidy(feedthrough - linalg.product(C, linalg.inverse(A), B))


@static_gain.mistake("D-left-out", credit=HALF)
def without_D(static_gain: Matrix | Special, feedthrough: Matrix) -> Matrix | None:
    """The static gain without D."""
    return None if isinstance(static_gain, Special) else linalg.tidy(static_gain - feedthrough)


@static_gain.mistake("minus-dropped", credit=HALF)
def with_a_plus(static_gain: Matrix | Special, feedthrough: Matrix) -> Matrix | None:
    """A mistake: the static gain with the sign of the state's term reversed."""
    return None if isinstance(static_gain, Special) else linalg.tidy(2 * feedthrough - static_gain)


_CASES = ("one",) * 3 + ("none", "infinitely-many")
_PARTS = ("determinant", "how_many", "state", "output", "static_gain")


@family.draws(
    easy=Level(_CASES, _PARTS, order=2),
    medium=Level(_CASES, _PARTS, order=3),
    hard=Level(_CASES, _PARTS, order=3),
    orders=(2, 3, 4),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a system and a constant input with as many equilibria as the case says.

    A starts diagonal, with a zero last entry if it is to be singular, and is then multiplied on
    both sides by unimodular matrices.
    """
    n, m = order, 2 if level == "hard" else 1
    scales = [rng.choice((1, -1, 1, -1, 2, -2, 3, -3)) for _ in range(n)]
    held = [rng.nonzero(-4, 4) for _ in range(m)]
    B, C = sparse(rng, n, m), sparse(rng, m, n)
    if case != "one":
        scales[-1] = 0
    if case == "infinitely-many":
        B[-1] = [0] if m == 1 else [held[1], -held[0]]
        if rng.chance(1, 2):  # the free direction is not seen at the output
            C = [[*row[:-1], 0] for row in C]
    forcing = [row[0] for row in multiply(B, [[x] for x in held])]
    ensure(any(forcing) and (case != "none" or forcing[-1]))
    ensure(all(b % a == 0 and abs(b // a) <= 6 for a, b in zip(scales, forcing, strict=True) if a))
    (P, _), (Q, _) = unimodular(rng, n, n - 1), unimodular(rng, n, n - 1)
    A = multiply(P, [[a * (i == k) for k in range(n)] for i, a in enumerate(scales)], Q)
    B, C = multiply(P, B), multiply(C, Q)
    ensure(largest(A) <= 6 and largest(B, C) <= 4 and sum(x != 0 for r in A for x in r) > n)
    lines = (*A, *zip(*A, strict=True), *zip(*B, strict=True), *C)
    ensure(all(map(any, lines)))  # a zero row or column would show the case at a glance
    D = sparse(rng, m, m, size=2)
    if case == "one":
        to_state = linalg.product(linalg.inverse(Matrix(A)), -Matrix(B))
        to_output = Matrix(C) * to_state
        ensure(largest(to_state * Matrix(held)) <= 9)
        ensure(any(to_output) and largest(to_output) <= 12)
    return {"A": Matrix(A), "B": Matrix(B), "C": Matrix(C), "D": Matrix(D), "u": held}


@family.discrete_draws(**family.levels)
def draw_in_discrete_time(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw as in continuous time, and add I to A, which leaves the equilibria as they are."""
    givens = draw(rng, level, case, order)
    return givens | {"A": givens["A"] + Matrix.eye(order)}
