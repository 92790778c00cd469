"""The controllability matrix, its rank, and the parameter values that lose it."""

from typing import Any

from sympy import Expr, Symbol

from generator.core import linear, structure
from generator.errors import InputError
from generator.families.mechanism import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Special,
    Stream,
    given,
    yes_no,
)
from generator.families.shared import pairs

family = Family(
    "controllability",
    topic="structure",
    givens={
        "A": given.matrix(),
        "B": given.matrix(column=True),
        "parameter": given.name(optional=True),
    },
)


@family.check
def fits(A: Matrix, B: Matrix, parameter: Symbol | None) -> None:
    linear.require_shapes(A, B)
    if parameter and not all(x.is_rational_function(parameter) for x in (*A, *B)):
        raise InputError(f"entries must be polynomials or fractions in {parameter}")


@family.step
def blocks(A: Matrix, B: Matrix) -> list[Matrix]:
    return structure.krylov_blocks(A, B)


@family.part(Kind.MATRIX, points=3)
def Kc(blocks: list[Matrix]) -> Matrix:
    return Matrix.hstack(*blocks)


@Kc.fixed
def copied_from_B(B: Matrix) -> list[tuple[int, int]]:
    return [(i, k) for i in range(B.rows) for k in range(B.cols)]


@Kc.mistake("transposed-A", credit=QUARTER)
def with_A_transposed(A: Matrix, B: Matrix) -> Matrix:
    return structure.controllability_matrix(A.T, B)


@Kc.mistake("columns-reversed", credit=HALF)
def in_reverse(blocks: list[Matrix]) -> Matrix:
    return Matrix.hstack(*reversed(blocks))


@Kc.mistake("entrywise-power", credit=QUARTER)
def with_entrywise_powers(A: Matrix, B: Matrix) -> Matrix:
    powers = (Matrix(A.rows, A.cols, [x**i for x in A]) for i in range(1, A.rows))
    return Matrix.hstack(B, *(linear.product(power, B) for power in powers))


@family.part(Kind.NUMBER)
def rank(Kc: Matrix) -> int:
    return linear.rank(Kc)


@family.part(Kind.MULTISET, points=3, distinct=True)
def lost_for(Kc: Matrix, parameter: Symbol | None) -> list[Expr] | Special:
    if parameter is None:
        raise NotApplicable
    values = structure.rank_lost_for(Kc, parameter)
    return Special.INFINITELY_MANY if values is None else values


@family.part(Kind.CHOICE, options=yes_no("controllable", "reachable"))
def controllable(A: Matrix, rank: Expr, lost_for: Any = ()) -> bool:
    """With a parameter: for every value of it."""
    return bool(rank == A.rows and not lost_for)


_PARTS = ("Kc", "rank", "controllable")
_ONE_INPUT = ("controllable", "uncontrollable")
_TWO_INPUTS = ("two-inputs-controllable", "two-inputs-uncontrollable")


@family.draws(
    easy=Level(_ONE_INPUT, _PARTS, order=2, on_request=dict.fromkeys(_TWO_INPUTS, _PARTS)),
    medium=Level(_ONE_INPUT * 2 + _TWO_INPUTS, _PARTS, order=3),
    hard=Level(
        ("lost-once", "lost-twice") * 2 + ("never-lost",),
        ("Kc", "lost_for"),
        order=3,
        on_request=dict.fromkeys(_ONE_INPUT + _TWO_INPUTS, _PARTS),
    ),
    orders=(2, 3, 4),
)
def draw(rng: Stream, case: str, order: int) -> dict[str, Any]:
    if case in pairs.LOSSES:
        A, B = pairs.pair_with_parameter(rng, order, pairs.LOSSES[case])
        return {"A": A, "B": B, "parameter": pairs.k}
    # A deficiency of one is the hardest to see, so it is the commonest.
    deficient = rng.choice([order - 1] * 3 + list(range(1, order - 1)))
    wanted = deficient if case.endswith("uncontrollable") else order
    A, B = pairs.pair_of_rank(rng, order, wanted, inputs=2 if case in _TWO_INPUTS else 1)
    return {"A": A, "B": B}
