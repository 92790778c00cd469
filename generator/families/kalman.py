"""Kalman's decomposition: the four parts of a system, their eigenvalues, and what G keeps.

Givens: `A`, `B` and `C` of x' = Ax + Bu, y = Cx, with any number of inputs and outputs.
`constants` lists letters that stay in the answers, and `assume` restricts them.
"""

from collections import Counter
from itertools import combinations
from typing import Any

from sympy import Expr

from generator.core import constants as with_constants
from generator.core import controllability, kalman, linalg, transfer
from generator.core.assumptions import Assumptions
from generator.core.coordinates import ChangeOfVariables, is_forward
from generator.core.kalman import Decomposition, Subspaces
from generator.core.symbols import s
from generator.families import kalman_draws
from generator.families.common_parts import constants as constant_givens
from generator.families.common_parts import transformed_matrices
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Form,
    Kind,
    Level,
    Matrix,
    Multiset,
    NotApplicable,
    Same,
    Stream,
    given,
)
from generator.families.framework.worksheet import independent_of

Spectrum = tuple[Expr, ...]

family = Family(
    "kalman",
    topic="structure",
    givens={
        "A": given.matrix(),
        "B": given.matrix(column=True),
        "C": given.matrix(),
        **constant_givens.GIVENS,
    },
)
constant_givens.add_known(family, "A", "B", "C")


@family.check
def check_shapes(A: Matrix, B: Matrix, C: Matrix) -> None:
    """Raise InputError unless the sizes of A, B and C agree."""
    linalg.require_shapes(A, B, C)


@family.step
def blocks_c(A: Matrix, B: Matrix) -> list[Matrix]:
    """The blocks of the controllability matrix: B, AB, A²B, ..."""
    return controllability.krylov_blocks(A, B)


@family.step
def blocks_o(A: Matrix, C: Matrix) -> list[Matrix]:
    """The blocks of the observability matrix: Cᵀ, AᵀCᵀ, ..."""
    return controllability.krylov_blocks(A.T, C.T)


@family.step
def Kc(blocks_c: list[Matrix]) -> Matrix:
    """The controllability matrix."""
    return Matrix.hstack(*blocks_c)


@family.step
def Ko_stacked(blocks_o: list[Matrix]) -> Matrix:
    """The observability matrix with the rows C, CA, CA², ..., whatever the exam's layout."""
    return Matrix.hstack(*blocks_o).T


@family.part(Kind.NUMBER)
def rank_Kc(Kc: Matrix, known: Assumptions) -> int:
    """The rank of the controllability matrix."""
    return with_constants.rank(Kc, known)


@family.part(Kind.NUMBER)
def rank_Ko(Ko_stacked: Matrix, known: Assumptions) -> int:
    """The rank of the observability matrix."""
    return with_constants.rank(Ko_stacked, known)


@family.step
def subspaces(
    A: Matrix, B: Matrix, C: Matrix, Kc: Matrix, Ko_stacked: Matrix, known: Assumptions
) -> Subspaces:
    """The controllable and unobservable subspaces.

    Raises CaseUndecided if a Kalman part's dimension depends on the constants.
    """
    if with_constants.has_letters(A, B, C):
        for K in (Kc, Ko_stacked, linalg.product(Ko_stacked, Kc)):
            with_constants.rank(K, known)
    return Subspaces.of(A, B, C)


@family.step
def seen(Ko_stacked: Matrix, subspaces: Subspaces) -> Matrix:
    """Ko times a basis of the controllable subspace.

    Its rank is the dimension of the part that is both controllable and observable.
    """
    return linalg.product(Ko_stacked, subspaces.controllable)


@family.part(Kind.MATRIX, points=3)
def dimensions(A: Matrix, rank_Kc: int, rank_Ko: int, seen: Matrix) -> Matrix:
    """The dimensions of the four parts: both, controllable only, observable only and neither."""
    return Matrix([kalman.dimensions(A.rows, rank_Kc, rank_Ko, linalg.rank(seen))])


@dimensions.mistake("only-swapped", credit=HALF)
def with_the_middle_two_swapped(dimensions: Matrix) -> Matrix:
    """A mistake: the dimensions with "controllable only" and "observable only" exchanged."""
    return dimensions[:, [0, 2, 1, 3]]


@dimensions.mistake("ranks-alone", credit=QUARTER)
def as_the_two_ranks_allow(A: Matrix, rank_Kc: int, rank_Ko: int) -> list[Matrix]:
    """A mistake: every row of dimensions that agrees with the two ranks alone."""
    splits = (kalman.dimensions(A.rows, rank_Kc, rank_Ko, both) for both in range(A.rows + 1))
    return [Matrix([split]) for split in splits if min(split) >= 0]


@family.step
def parts(A: Matrix, B: Matrix, C: Matrix, subspaces: Subspaces) -> Decomposition:
    """The system's Kalman decomposition."""
    return Decomposition.of(A, B, C)


@family.step
def axes_provisos(parts: Decomposition, known: Assumptions) -> Assumptions:
    """The conditions on the constants under which the chosen axes are a basis."""
    return constant_givens.dividing((parts.change.forward, parts.change.backward), known)


@family.part(Kind.MATRIX, points=4)
def T(parts: Decomposition, change_of_variables: str) -> Matrix:
    """One matrix that takes the system to Kalman's form, under the exam's convention."""
    return parts.change.forward if is_forward(change_of_variables) else parts.change.backward


@T.accepts
def separates(answer: Matrix, subspaces: Subspaces, change_of_variables: str, same: Same) -> bool:
    """Whether the answer is also a change of variables that separates the four parts."""
    return subspaces.are_separated_by(answer, is_forward(change_of_variables), same)


@family.step
def change(T: Matrix, change_of_variables: str) -> ChangeOfVariables:
    """The change of variables that T defines under the exam's convention."""
    return ChangeOfVariables.by(T, change_of_variables)


transformed_matrices.add_new_matrices(family)


@family.step
@independent_of("change_of_variables")
def spectra(
    A_hat: Matrix,
    change: ChangeOfVariables,
    parts: Decomposition,
    subspaces: Subspaces,
    known: Assumptions,
) -> list[Spectrum]:
    """The eigenvalues of each of the four parts, in the order of `kalman.PARTS`.

    They are read from the diagonal blocks of Â, which in follow-through is the student's.
    """
    if A_hat.shape != parts.A.shape:
        raise NotApplicable
    if A_hat == parts.A and change == parts.change:
        blocks = parts.blocks
    else:
        blocks = [A_hat[axes, axes] for axes in subspaces.axes_by_part(change.backward)]
    return [tuple(with_constants.eigenvalues(x, known)) if x.rows else () for x in blocks]


def _remaining(spectra: list[Spectrum], among: list[int], *listed: Multiset) -> Spectrum:
    """The eigenvalues of the last Kalman part in `among`, following a student's earlier lists.

    They are those of all the parts in `among`, less the ones `listed` for the earlier parts. If a
    listed one is in none of those parts, the last part's true eigenvalues are returned.
    """
    left = Counter(x for i in among for x in spectra[i])
    taken = Counter(x for values in listed if isinstance(values, Multiset) for x in values)
    own = spectra[among[-1]]
    is_usual = not taken <= left or left - taken == Counter(own)
    return own if is_usual else tuple((left - taken).elements())


@family.part(Kind.MULTISET)
def eigenvalues_both(spectra: list[Spectrum]) -> Spectrum:
    """The eigenvalues of the part that is both controllable and observable."""
    return spectra[0]


@family.part(Kind.MULTISET)
def eigenvalues_controllable_only(spectra: list[Spectrum], eigenvalues_both: Multiset) -> Spectrum:
    """The eigenvalues of the part that is controllable but not observable."""
    return _remaining(spectra, [0, 1], eigenvalues_both)


@family.part(Kind.MULTISET)
def eigenvalues_observable_only(spectra: list[Spectrum], eigenvalues_both: Multiset) -> Spectrum:
    """The eigenvalues of the part that is observable but not controllable."""
    return _remaining(spectra, [0, 2], eigenvalues_both)


@family.part(Kind.MULTISET)
def eigenvalues_neither(
    spectra: list[Spectrum],
    eigenvalues_both: Multiset,
    eigenvalues_controllable_only: Multiset,
    eigenvalues_observable_only: Multiset,
) -> Spectrum:
    """The eigenvalues of the part that is neither controllable nor observable."""
    listed = eigenvalues_both, eigenvalues_controllable_only, eigenvalues_observable_only
    return _remaining(spectra, [0, 1, 2, 3], *listed)


# An empty list is what a guess looks like, so it never counts as the swap.
@eigenvalues_controllable_only.mistake("only-swapped", credit=QUARTER)
def those_observable_only(spectra: list[Spectrum]) -> Spectrum | None:
    """A mistake: the observable-only eigenvalues in place of the controllable-only ones."""
    return spectra[2] or None


@eigenvalues_observable_only.mistake("only-swapped", credit=QUARTER)
def those_controllable_only(spectra: list[Spectrum]) -> Spectrum | None:
    """A mistake: the controllable-only eigenvalues in place of the observable-only ones."""
    return spectra[1] or None


@eigenvalues_both.mistake("hidden-kept")
def with_hidden_ones(spectra: list[Spectrum]) -> list[Spectrum]:
    """A mistake: all the controllable eigenvalues, all the observable ones, or all of A's."""
    both, controllable_only, observable_only, _ = spectra
    return [both + controllable_only, both + observable_only, sum(spectra, ())]


@family.part(Kind.EXPRESSION, points=2, form=Form.LOWEST_TERMS, variables=[s])
def G(A: Matrix, B: Matrix, C: Matrix) -> Expr | Matrix:
    """The transfer function in lowest terms."""
    return transfer.transfer_function(A, B, C)


family.step(constant_givens.G_provisos)


# A case names the parts that the system has, besides the controllable and observable one.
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
    """Draw a SISO system that has the parts that the case names."""
    present = [case == "all-four" or name in case.split("+") for name in _HIDDEN]
    A, B, C = kalman_draws.system(rng, order, [True, *present])
    return {"A": A, "B": B, "C": C}
