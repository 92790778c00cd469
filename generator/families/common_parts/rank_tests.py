"""The rank test, which controllability and observability share: each is the other's dual."""

from collections.abc import Callable
from typing import Any

from sympy import Expr, Symbol

from generator.core import controllability, linalg
from generator.errors import InputError
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Part,
    Special,
    Stream,
    yes_no,
)
from generator.families.random_systems import controllable_pairs

Cells = list[tuple[int, int]]
Slip = Callable[[Matrix, Matrix], Matrix | None]


def _transposed(A: Matrix, B: Matrix) -> Matrix:
    return controllability.controllability_matrix(A.T, B)


def _reversed(A: Matrix, B: Matrix) -> Matrix:
    return Matrix.hstack(*reversed(controllability.krylov_blocks(A, B)))


def _entrywise(A: Matrix, B: Matrix) -> Matrix:
    powers = (Matrix(A.rows, A.cols, [x**i for x in A]) for i in range(1, A.rows))
    return Matrix.hstack(B, *(linalg.product(power, B) for power in powers))


def _short(A: Matrix, B: Matrix) -> Matrix | None:
    return Matrix.hstack(*controllability.krylov_blocks(A, B)[:-1]) if A.rows > 2 else None


_SLIPS = (
    ("blocks-reversed", HALF, _reversed),
    ("entrywise-power", QUARTER, _entrywise),
    ("block-missing", QUARTER, _short),
)


def add_Kc_mistakes(Kc: Part) -> None:
    """Tell a part that asks for the controllability matrix how students get it wrong."""
    for code, credit, slip in (("transposed-A", QUARTER, _transposed), *_SLIPS):
        Kc.mistake(code, credit)(slip)

    @Kc.fixed
    def copied(B: Matrix) -> Cells:
        return [(i, k) for i in range(B.rows) for k in range(B.cols)]


def add_Ko_mistakes(Ko: Part) -> None:
    for code, credit, slip in (("untransposed-A", QUARTER, _transposed), *_SLIPS):
        Ko.mistake(code, credit)(_dual(slip))

    @Ko.fixed
    def copied(C: Matrix, observability_matrix: str) -> Cells:
        rows, columns = controllability.laid_out(C.T, observability_matrix).shape
        return [(i, k) for i in range(rows) for k in range(columns)]


def _dual(slip: Slip) -> Callable[..., Matrix | None]:
    def dual(A: Matrix, C: Matrix, observability_matrix: str) -> Matrix | None:
        K = slip(A.T, C.T)
        return None if K is None else controllability.laid_out(K, observability_matrix)

    return dual


def add_verdicts(family: Family, *adjectives: str) -> None:
    """The parts that follow from the family's step `K`, its test matrix with n rows.

    The first adjective names the verdict.
    """

    @family.check
    def is_rational_in(A: Matrix, blocks: list[Matrix], parameter: Symbol | None) -> None:
        if parameter and not all(x.is_rational_function(parameter) for x in (*A, *blocks[0])):
            raise InputError(f"the entries must be polynomials or fractions in {parameter}")

    @family.part(Kind.EXPRESSION)
    def determinant(K: Matrix) -> Expr:
        if not K.is_square:
            raise NotApplicable
        return linalg.factored(linalg.determinant(K))

    @family.part(Kind.NUMBER)
    def rank(K: Matrix) -> int:
        return linalg.rank(K)

    @rank.mistake("columns-counted")
    def the_longer_side(K: Matrix) -> int | None:
        return None if K.is_square else max(K.shape)

    @family.part(Kind.MULTISET, points=2, distinct=True)
    def lost_for(
        A: Matrix, K: Matrix, parameter: Symbol | None, determinant: Expr | None = None
    ) -> list[Expr] | Special:
        if parameter is None:
            raise NotApplicable
        test = K if determinant is None else Matrix([determinant])
        values = controllability.rank_lost_for(test, parameter, (*A, *K))
        return Special.INFINITELY_MANY if values is None else values

    @lost_for.mistake("one-minor", credit=QUARTER)
    def where_the_first_minor_vanishes(K: Matrix, parameter: Symbol) -> tuple[Expr, ...] | None:
        if K.is_square or linalg.rank(K) < K.rows:
            return None
        return tuple(suspect.value for suspect in controllability.suspects(K, parameter))

    @family.part(Kind.CHOICE, name=adjectives[0], options=yes_no(*adjectives))
    def verdict(A: Matrix, rank: Expr, lost_for: Any = ()) -> bool:
        """With a parameter: for every value of it."""
        return bool(rank == A.rows and not lost_for)


def add_draws(
    family: Family, matrix: str, adjective: str, signals: str, givens: Callable[..., dict[str, Any]]
) -> None:
    """`givens` turns a pair (A, B) into the family's own."""
    one = (adjective, f"un{adjective}")
    two = tuple(f"two-{signals}-{case}" for case in one)
    parts = (matrix, "rank", adjective)

    @family.draws(
        easy=Level(one, parts, order=2, on_request=dict.fromkeys(two, parts)),
        medium=Level(one * 2 + two, parts, order=3),
        hard=Level(
            ("lost-once", "lost-twice") * 2 + ("never-lost",),
            (matrix, "determinant", "lost_for"),
            order=3,
            on_request=dict.fromkeys(one + two, parts),
        ),
        orders=(2, 3, 4),
    )
    def draw(rng: Stream, case: str, order: int) -> dict[str, Any]:
        if case in controllable_pairs.LOSSES:
            pair = controllable_pairs.pair_with_parameter(
                rng, order, controllable_pairs.LOSSES[case]
            )
            return {**givens(*pair), "parameter": controllable_pairs.k}
        # A deficiency of one is the hardest to see, so it is the commonest.
        deficient = rng.choice([order - 1] * 2 + list(range(1, order - 1)))
        wanted = deficient if case.endswith(one[1]) else order
        return givens(
            *controllable_pairs.pair_of_rank(rng, order, wanted, inputs=2 if case in two else 1)
        )
