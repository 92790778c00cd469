"""Kalman's decomposition: the four parts of a system, their eigenvalues, and what G keeps.

Givens: `A`, `B` and `C` of x' = Ax + Bu, y = Cx, with any number of inputs and outputs.
"""

from itertools import combinations
from typing import Any

from sympy import Expr

from generator.core import controllability, kalman, linalg, stability, transfer
from generator.core.coordinates import ChangeOfVariables, is_forward
from generator.core.kalman import Decomposition, Subspaces
from generator.core.symbols import s
from generator.families import kalman_draws
from generator.families.common_parts import transformed_matrices
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Form,
    Kind,
    Level,
    Matrix,
    Same,
    Stream,
    given,
)

family = Family(
    "kalman",
    topic="structure",
    givens={"A": given.matrix(), "B": given.matrix(column=True), "C": given.matrix()},
)


@family.check
def fits(A: Matrix, B: Matrix, C: Matrix) -> None:
    linalg.require_shapes(A, B, C)


@family.step
def blocks_c(A: Matrix, B: Matrix) -> list[Matrix]:
    return controllability.krylov_blocks(A, B)


@family.step
def blocks_o(A: Matrix, C: Matrix) -> list[Matrix]:
    return controllability.krylov_blocks(A.T, C.T)


@family.step
def Kc(blocks_c: list[Matrix]) -> Matrix:
    return Matrix.hstack(*blocks_c)


@family.step
def Ko_stacked(blocks_o: list[Matrix]) -> Matrix:
    return Matrix.hstack(*blocks_o).T


@family.part(Kind.NUMBER)
def rank_Kc(Kc: Matrix) -> int:
    return linalg.rank(Kc)


@family.part(Kind.NUMBER)
def rank_Ko(Ko_stacked: Matrix) -> int:
    return linalg.rank(Ko_stacked)


@family.step
def subspaces(A: Matrix, B: Matrix, C: Matrix) -> Subspaces:
    return Subspaces.of(A, B, C)


@family.step
def seen(Ko_stacked: Matrix, subspaces: Subspaces) -> Matrix:
    """What the output shows of each controllable direction."""
    return linalg.product(Ko_stacked, subspaces.controllable)


@family.part(Kind.MATRIX, points=3)
def dimensions(A: Matrix, rank_Kc: int, rank_Ko: int, seen: Matrix) -> Matrix:
    return Matrix([kalman.dimensions(A.rows, rank_Kc, rank_Ko, linalg.rank(seen))])


@dimensions.mistake("only-swapped", credit=HALF)
def with_the_middle_two_swapped(dimensions: Matrix) -> Matrix:
    return dimensions[:, [0, 2, 1, 3]]


@dimensions.mistake("ranks-alone", credit=QUARTER)
def as_the_two_ranks_allow(A: Matrix, rank_Kc: int, rank_Ko: int) -> list[Matrix]:
    splits = (kalman.dimensions(A.rows, rank_Kc, rank_Ko, both) for both in range(A.rows + 1))
    return [Matrix([split]) for split in splits if min(split) >= 0]


@family.step
def parts(A: Matrix, B: Matrix, C: Matrix) -> Decomposition:
    return Decomposition.of(A, B, C)


@family.part(Kind.MATRIX, points=4)
def T(parts: Decomposition, change_of_variables: str) -> Matrix:
    return parts.change.forward if is_forward(change_of_variables) else parts.change.backward


@T.accepts
def separates(answer: Matrix, subspaces: Subspaces, change_of_variables: str, same: Same) -> bool:
    return subspaces.are_separated_by(answer, is_forward(change_of_variables), same)


@family.step
def change(T: Matrix, change_of_variables: str) -> ChangeOfVariables:
    return ChangeOfVariables.by(T, change_of_variables)


transformed_matrices.add_new_matrices(family)


@family.step
def spectra(parts: Decomposition) -> list[tuple[Expr, ...]]:
    return [tuple(stability.eigenvalues(block)) if block.rows else () for block in parts.blocks]


@family.part(Kind.MULTISET)
def eigenvalues_both(spectra: list[Any]) -> Any:
    return spectra[0]


@family.part(Kind.MULTISET)
def eigenvalues_controllable_only(spectra: list[Any]) -> Any:
    return spectra[1]


@family.part(Kind.MULTISET)
def eigenvalues_observable_only(spectra: list[Any]) -> Any:
    return spectra[2]


@family.part(Kind.MULTISET)
def eigenvalues_neither(spectra: list[Any]) -> Any:
    return spectra[3]


# An empty list is what a guess looks like, so it never counts as the swap.
@eigenvalues_controllable_only.mistake("only-swapped", credit=QUARTER)
def those_observable_only(spectra: list[Any]) -> Any:
    return spectra[2] or None


@eigenvalues_observable_only.mistake("only-swapped", credit=QUARTER)
def those_controllable_only(spectra: list[Any]) -> Any:
    return spectra[1] or None


@eigenvalues_both.mistake("hidden-kept")
def with_hidden_ones(spectra: list[Any]) -> list[Any]:
    both, controllable_only, observable_only, _ = spectra
    return [both + controllable_only, both + observable_only, sum(spectra, ())]


@family.part(Kind.EXPRESSION, points=2, form=Form.LOWEST_TERMS, variables=[s])
def G(A: Matrix, B: Matrix, C: Matrix) -> Expr | Matrix:
    return transfer.transfer_function(A, B, C)


# A case names the parts that the system has, beside the one that is both.
_HIDDEN = tuple(name.replace("_", "-") for name in kalman.PARTS[1:])
_PAIRS = tuple(map("+".join, combinations(_HIDDEN, 2)))
_EIGENVALUES = tuple(f"eigenvalues_{name}" for name in kalman.PARTS)
_EASY = ("rank_Kc", "rank_Ko", "dimensions", "eigenvalues_both", "G")
_MEDIUM = ("dimensions", *_EIGENVALUES, "G")


@family.draws(
    easy=Level(_HIDDEN, _EASY, order=2, on_request={"minimal": _EASY}),
    medium=Level(_HIDDEN + _PAIRS * 2, _MEDIUM, order=3, on_request={"minimal": _MEDIUM}),
    hard=Level(
        (*_PAIRS, "all-four"), ("dimensions", "T", "A_hat", "eigenvalues_both", "G"), order=4
    ),
    orders=(2, 3, 4),
)
def draw(rng: Stream, case: str, order: int) -> dict[str, Any]:
    present = [case == "all-four" or name in case.split("+") for name in _HIDDEN]
    A, B, C = kalman_draws.system(rng, order, [True, *present])
    return {"A": A, "B": B, "C": C}
