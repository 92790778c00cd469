"""Parts, mistakes and draws of the rank test, shared by controllability and observability."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from sympy import Expr, Symbol, cancel

from generator.core import constants as with_constants
from generator.core import controllability, linalg, rank_loss
from generator.core.assumptions import Assumptions
from generator.core.parameter_space import ParameterSpace
from generator.core.time_domain import TimeDomain
from generator.errors import InputError
from generator.families.common_parts.parameters import answer_of, unless_a_guess
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Matrix,
    Multiset,
    NotApplicable,
    Option,
    Part,
    Special,
    Stream,
    ensure,
    yes_no,
)
from generator.families.random_systems import controllable_pairs
from generator.notation.values import Range, Value

Letters = tuple[Symbol, ...]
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
    def is_rational_in(A: Matrix, blocks: list[Matrix], parameters: Letters) -> None:
        """Refuse entries that are not polynomials or fractions in the parameters."""
        for letter in parameters:
            if not all(x.is_rational_function(letter) for x in (*A, *blocks[0])):
                raise InputError(f"the entries must be polynomials or fractions in {letter}")

    @family.part(Kind.EXPRESSION)
    def determinant(K: Matrix) -> Expr:
        """The factored determinant of the test matrix, if it is square."""
        if not K.is_square:
            raise NotApplicable
        return linalg.factored(linalg.determinant(K))

    @family.part(Kind.NUMBER)
    def rank(K: Matrix, parameters: Letters, assume: Assumptions) -> int:
        """The rank of the test matrix; with a parameter, its rank for all but special values."""
        return linalg.rank(K) if parameters else with_constants.rank(K, assume)

    @rank.mistake("columns-counted")
    def the_longer_side(K: Matrix) -> int | None:
        """The larger dimension of a test matrix that is not square, taken for its rank."""
        return None if K.is_square else max(K.shape)

    _add_lost_for(family)

    @family.part(Kind.CHOICE, name=adjectives[0], options=yes_no(*adjectives))
    def verdict(A: Matrix, rank: Expr, parameters: Letters, lost_for: Any = None) -> bool:
        """Whether the test matrix has full rank, for every value of any parameter."""
        if parameters and lost_for is None:
            raise NotApplicable
        is_lost = lost_for.where if isinstance(lost_for, Range) else lost_for
        return bool(rank == A.rows and not is_lost)


def add_weaker_property(
    family: Family, name: str, options: tuple[Option, ...], acting: Callable[[Matrix], Matrix]
) -> None:
    """Add the discrete-time part that asks for controllability to zero, or for its dual.

    `acting` turns A into the matrix that takes each of the `blocks` to the next.
    """

    @family.step
    def with_power(
        A: Matrix, blocks: list[Matrix], parameters: Letters, time: TimeDomain
    ) -> Matrix:
        """The blocks side by side, followed by the nth power of the matrix that makes them."""
        if parameters or not time.discrete:
            raise NotApplicable
        return controllability.with_last_power(acting(A), linalg.side_by_side(blocks))

    @family.part(Kind.CHOICE, name=name, options=options)
    def weaker(with_power: Matrix, blocks: list[Matrix], assume: Assumptions) -> bool:
        """Whether the weaker property holds: the columns of Aⁿ, or its dual, add no rank."""
        matrices = (with_power, linalg.side_by_side(blocks))
        return len({with_constants.rank(M, assume) for M in matrices}) == 1

    @weaker.mistake("full-rank-demanded")
    def by_the_rank_test(K: Matrix) -> bool:
        """A mistake: the verdict from the full-rank test, which demands more than is needed."""
        return linalg.rank(K) == K.rows


def _add_lost_for(family: Family) -> None:
    """Add the part `lost_for`: a list of values for one parameter, and a region for two."""

    @family.step
    def plane(
        parameters: Letters, constants: Letters, assume: Assumptions
    ) -> ParameterSpace | None:
        """The plane of two parameters, or None if there are fewer."""
        return ParameterSpace((*constants, *parameters), assume) if len(parameters) > 1 else None

    @family.step
    def deciding_minors(K: Matrix, plane: ParameterSpace | None) -> list[rank_loss.Minor]:
        """Full-size minors that vanish together just where the test matrix loses rank."""
        return rank_loss.deciding_minors(K, plane) if plane else []

    @family.part(Kind.MULTISET, points=2, distinct=True)
    def lost_for(
        A: Matrix,
        K: Matrix,
        parameters: Letters,
        assume: Assumptions,
        plane: ParameterSpace | None,
        determinant: Expr | None = None,
    ) -> list[Expr] | Value:
        """The values of the parameters for which the test matrix loses full rank."""
        if not parameters:
            raise NotApplicable
        test, entries = K if determinant is None else Matrix([determinant]), (*A, *K)
        if plane:
            minors = (x.value for x in rank_loss.deciding_minors(test, plane))
            return answer_of(plane.where_all(minors, "==", plane.defined(entries)), plane)
        values = rank_loss.lost_values(test, parameters[0], entries, assume)
        return Special.INFINITELY_MANY if values is None else values

    _add_lost_for_mistakes(lost_for)


def _add_lost_for_mistakes(lost_for: Part) -> None:
    @lost_for.mistake("one-minor", credit=QUARTER)
    def where_the_first_minor_vanishes(
        K: Matrix, parameters: Letters, assume: Assumptions, plane: ParameterSpace | None
    ) -> tuple[Expr, ...] | Value | None:
        """The values at which one minor vanishes, without checking the other minors."""
        if K.is_square or linalg.rank(K) < K.rows:
            return None
        minor = linalg.determinant(K[:, linalg.pivots(K)])
        if plane:
            return unless_a_guess(plane.where(minor, "=="), plane)
        return tuple(rank_loss.lost_values(Matrix([minor]), parameters[0], K, assume) or ())

    @lost_for.mistake("assumption-ignored", credit=HALF)
    def with_excluded_values(
        A: Matrix, K: Matrix, parameters: Letters, assume: Assumptions
    ) -> tuple[Expr, ...] | None:
        """A mistake: for one parameter, listing also the values that `assume` rules out."""
        if len(parameters) > 1 or K.free_symbols != {*parameters} or not assume:
            return None
        return tuple(controllability.rank_lost_for(K, parameters[0], (*A, *K)) or ()) or None

    @lost_for.mistake("solved-for-constant", credit=Fraction(3, 4))
    def as_a_value_of_the_constant(answer: Any, lost_for: Any, parameters: Letters) -> bool:
        """Whether the answer is `a = -k` for `k = -a`, which says the same."""
        if not all(isinstance(x, Multiset) and len(x) == 1 for x in (answer, lost_for)):
            return False
        typed, letter = answer.items[0], parameters[0]
        constant = cancel(typed.xreplace({letter: lost_for.items[0]}))
        return bool(typed.has(letter) and constant.is_Symbol and not typed.has(constant))

    @lost_for.mistake("complement", credit=HALF)
    def where_it_is_kept(lost_for: Any, plane: ParameterSpace | None) -> Value | None:
        """A mistake: the region in which the rank is full, in place of that where it is lost."""
        return unless_a_guess(~lost_for, plane) if plane else None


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


def add_discrete_draws(
    family: Family, adjective: str, weaker: str, givens: Callable[..., dict[str, Any]]
) -> None:
    """Add the draw in discrete time, after `add_draws`. `weaker` names the weaker property's part.

    In the case "nilpotent-rest", the system has only that property.
    """
    cases = (adjective, f"un{adjective}", "nilpotent-rest")
    easy, hard = family.levels["easy"], family.levels["hard"]
    plain = Level(cases, (*easy.parts, weaker))
    letter = Symbol("a")  # k counts the time

    @family.discrete_draws(easy=plain, medium=plain, hard=replace(hard, on_request={}))
    def draw(rng: Stream, case: str, order: int) -> dict[str, Any]:
        """Draw a pair with a parameter, or one that has both properties, neither or the weaker."""
        if case in controllable_pairs.LOSSES:
            losses = controllable_pairs.LOSSES[case]
            pair = controllable_pairs.pair_with_parameter(rng, order, losses)
            renamed = (M.xreplace({controllable_pairs.k: letter}) for M in pair)
            return {**givens(*renamed), "parameter": letter}
        rank = order - (case != adjective)
        A, B = controllable_pairs.pair_of_rank(rng, order, rank)
        extended = controllability.with_last_power(A, controllability.controllability_matrix(A, B))
        ensure((linalg.rank(extended) > rank) == (case == cases[1]))
        return givens(A, B)
