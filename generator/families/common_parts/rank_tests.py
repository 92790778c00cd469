"""Parts, mistakes and draws of the rank test, shared by controllability and observability."""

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
WrongMatrix = Callable[[Matrix, Matrix], Matrix | None]


def _with_A_transposed(A: Matrix, B: Matrix) -> Matrix:
    """The controllability matrix built from Aᵀ in place of A."""
    return controllability.controllability_matrix(A.T, B)


def _with_blocks_reversed(A: Matrix, B: Matrix) -> Matrix:
    """The controllability matrix with its blocks in reverse order."""
    return Matrix.hstack(*reversed(controllability.krylov_blocks(A, B)))


def _with_entrywise_powers(A: Matrix, B: Matrix) -> Matrix:
    """The controllability matrix with the powers of A taken entry by entry."""
    powers = (Matrix(A.rows, A.cols, [x**i for x in A]) for i in range(1, A.rows))
    return Matrix.hstack(B, *(linalg.product(power, B) for power in powers))


def _without_last_block(A: Matrix, B: Matrix) -> Matrix | None:
    """The controllability matrix without its last block, or None below order 3."""
    return Matrix.hstack(*controllability.krylov_blocks(A, B)[:-1]) if A.rows > 2 else None


_MISTAKES = (
    ("blocks-reversed", HALF, _with_blocks_reversed),
    ("entrywise-power", QUARTER, _with_entrywise_powers),
    ("block-missing", QUARTER, _without_last_block),
)


def add_Kc_mistakes(Kc: Part) -> None:
    """Add the usual mistakes to a part that asks for the controllability matrix."""
    for code, credit, mistake in (("transposed-A", QUARTER, _with_A_transposed), *_MISTAKES):
        Kc.mistake(code, credit)(mistake)

    @Kc.fixed
    def copied(B: Matrix) -> Cells:
        return [(i, k) for i in range(B.rows) for k in range(B.cols)]


def add_Ko_mistakes(Ko: Part) -> None:
    """Add the usual mistakes to a part that asks for the observability matrix."""
    for code, credit, mistake in (("untransposed-A", QUARTER, _with_A_transposed), *_MISTAKES):
        Ko.mistake(code, credit)(_dual(mistake))

    @Ko.fixed
    def copied(C: Matrix, observability_matrix: str) -> Cells:
        rows, columns = controllability.in_layout(C.T, observability_matrix).shape
        return [(i, k) for i in range(rows) for k in range(columns)]


def _dual(mistake: WrongMatrix) -> Callable[..., Matrix | None]:
    """The observability version of a mistake in the controllability matrix."""

    def dual(A: Matrix, C: Matrix, observability_matrix: str) -> Matrix | None:
        K = mistake(A.T, C.T)
        return None if K is None else controllability.in_layout(K, observability_matrix)

    return dual


def add_verdicts(family: Family, *adjectives: str) -> None:
    """Add the parts `determinant`, `rank`, `lost_for` and the yes-or-no verdict to a family.

    The family needs the steps `blocks` and `K`, its test matrix with n rows. The first adjective
    names the verdict's part, and any of them may be typed for "yes".
    """

    @family.check
    def is_rational_in(A: Matrix, blocks: list[Matrix], parameter: Symbol | None) -> None:
        """Refuse entries that are not polynomials or fractions in the parameter."""
        if parameter and not all(x.is_rational_function(parameter) for x in (*A, *blocks[0])):
            raise InputError(f"the entries must be polynomials or fractions in {parameter}")

    @family.part(Kind.EXPRESSION)
    def determinant(K: Matrix) -> Expr:
        """The factored determinant of the test matrix, if it is square."""
        if not K.is_square:
            raise NotApplicable
        return linalg.factored(linalg.determinant(K))

    @family.part(Kind.NUMBER)
    def rank(K: Matrix) -> int:
        """The rank of the test matrix."""
        return linalg.rank(K)

    @rank.mistake("columns-counted")
    def the_longer_side(K: Matrix) -> int | None:
        """The larger dimension of a test matrix that is not square, taken for its rank."""
        return None if K.is_square else max(K.shape)

    @family.part(Kind.MULTISET, points=2, distinct=True)
    def lost_for(
        A: Matrix, K: Matrix, parameter: Symbol | None, determinant: Expr | None = None
    ) -> list[Expr] | Special:
        """The values of the parameter for which the test matrix loses full rank."""
        if parameter is None:
            raise NotApplicable
        test = K if determinant is None else Matrix([determinant])
        values = controllability.rank_lost_for(test, parameter, (*A, *K))
        return Special.INFINITELY_MANY if values is None else values

    @lost_for.mistake("one-minor", credit=QUARTER)
    def where_the_first_minor_vanishes(K: Matrix, parameter: Symbol) -> tuple[Expr, ...] | None:
        """The values at which one minor vanishes, without checking the other minors."""
        if K.is_square or linalg.rank(K) < K.rows:
            return None
        return tuple(
            suspect.value for suspect in controllability.rank_loss_candidates(K, parameter)
        )

    @family.part(Kind.CHOICE, name=adjectives[0], options=yes_no(*adjectives))
    def verdict(A: Matrix, rank: Expr, lost_for: Any = ()) -> bool:
        """Whether the test matrix has full rank, for every value of any parameter."""
        return bool(rank == A.rows and not lost_for)


def add_draws(
    family: Family, matrix: str, adjective: str, signals: str, givens: Callable[..., dict[str, Any]]
) -> None:
    """Add the levels and the draw of a rank test to a family.

    `matrix` names the part that asks for the test matrix, `adjective` the verdict, and `signals` is
    "inputs" or "outputs". `givens` turns a drawn pair (A, B) into the family's givens.
    """
    single = (adjective, f"un{adjective}")
    double = tuple(f"two-{signals}-{case}" for case in single)
    parts = (matrix, "rank", adjective)

    @family.draws(
        easy=Level(single, parts, order=2, on_request=dict.fromkeys(double, parts)),
        medium=Level(single * 2 + double, parts, order=3),
        hard=Level(
            ("lost-once", "lost-twice") * 2 + ("never-lost",),
            (matrix, "determinant", "lost_for"),
            order=3,
            on_request=dict.fromkeys(single + double, parts),
        ),
        orders=(2, 3, 4),
    )
    def draw(rng: Stream, case: str, order: int) -> dict[str, Any]:
        """Draw a pair with the case's rank, or with a parameter whose values lower the rank."""
        if case in controllable_pairs.LOSSES:
            pair = controllable_pairs.pair_with_parameter(
                rng, order, controllable_pairs.LOSSES[case]
            )
            return {**givens(*pair), "parameter": controllable_pairs.k}
        # A deficiency of one is the hardest to see, so it is the commonest.
        deficient = rng.choice([order - 1] * 2 + list(range(1, order - 1)))
        wanted = deficient if case.endswith(single[1]) else order
        return givens(
            *controllable_pairs.pair_of_rank(rng, order, wanted, inputs=2 if case in double else 1)
        )
