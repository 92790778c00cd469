"""The change of variables that takes a system to controllable or observable canonical form.

Givens: `A`; `form`, which is "controllable" (the default) or "observable"; `B` and `C`. The
controllable form needs a `B` of one column that makes the system controllable, and the observable
form a `C` of one row that makes it observable. The other matrix is optional, of any width.
`constants` lists letters that stay in the answers, and `assume` restricts them.
"""

from typing import Any

from sympy import Expr

from generator.core import constants as with_constants
from generator.core import controllability, linalg, realization
from generator.core.assumptions import Assumptions
from generator.core.coordinates import ChangeOfVariables, is_forward
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.common_parts import constants as constant_givens
from generator.families.common_parts import polynomials, rank_tests
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Stream,
    given,
)
from generator.families.random_systems import controllable_pairs

family = Family(
    "canonical-transformation",
    topic="canonical-forms",
    givens={
        "A": given.matrix(),
        "B": given.matrix(column=True, optional=True),
        "C": given.matrix(optional=True),
        "form": given.word("controllable", "reachable", "observable", optional=True),
        **constant_givens.GIVENS,
    },
)
constant_givens.add_known(family, "A", "B", "C")


@family.check
def check_form_exists(A: Matrix, B: Matrix | None, C: Matrix | None, dual: bool) -> None:
    """Raise InputError unless the system has the canonical form that is asked for."""
    linalg.require_shapes(A, B, C)
    form, name, signal = ("observable", "C", "output") if dual else ("controllable", "B", "input")
    M = C if dual else B
    if M is None:
        raise InputError(f"the {form} form needs the given `{name}`")
    if (count := M.rows if dual else M.cols) != 1:
        raise InputError(f"the {form} form is for one {signal}, but {name} gives {count}; keep one")
    K = (
        controllability.observability_matrix(A, M)
        if dual
        else controllability.controllability_matrix(A, M)
    )
    if (rank := linalg.rank(K)) < A.rows:
        raise InputError(
            f"(A, {name}) is not {form} (the rank is {rank}, not {A.rows}), so it has no {form} "
            f"form; change A or {name}, or use the family `kalman`"
        )


@family.step
def dual(form: str | None) -> bool:
    """Whether the observable form is asked, which is found as the controllable form of (Aᵀ, Cᵀ)."""
    return form == "observable"


@family.part(Kind.EXPRESSION, points=2, variables=[s])
def characteristic_polynomial(A: Matrix) -> Expr:
    """det(sI - A)."""
    return linalg.characteristic_polynomial(A)


polynomials.add_characteristic_polynomial_mistakes(characteristic_polynomial)


@family.step
def a(A: Matrix, characteristic_polynomial: Expr) -> list[Expr]:
    """The characteristic polynomial's coefficients a₁, ..., aₙ, from the constant term up.

    If a student found det(A - sI), its signs are reversed first to make it monic.
    """
    *lower, leading = realization.rising_coefficients(characteristic_polynomial, A.rows + 1)
    return [-x for x in lower] if leading == -1 else lower


def _canonical_A(last_row: list[Expr], companion: str, dual: bool) -> Matrix:
    """The companion matrix with these coefficients, transposed for the observable form."""
    M = realization.companion_matrix(last_row, companion)
    return M.T if dual else M


@family.part(Kind.MATRIX)
def A_hat(a: list[Expr], companion: str, dual: bool) -> Matrix:
    """Â, the state matrix in canonical form."""
    return _canonical_A([-x for x in a], companion, dual)


@A_hat.fixed
def zeros_and_ones(A: Matrix, companion: str, dual: bool) -> rank_tests.Cells:
    """The entries of Â that hold no coefficient."""
    n, row = A.rows, realization.coefficient_row(A.rows, companion)
    return [(k, i) if dual else (i, k) for i in range(n) for k in range(n) if i != row]


@A_hat.mistake("coefficients-reversed", credit=QUARTER)
def in_reverse(a: list[Expr], companion: str, dual: bool) -> Matrix:
    """A mistake: Â with its coefficients in reverse order."""
    return _canonical_A([-x for x in reversed(a)], companion, dual)


@A_hat.mistake("minus-dropped", credit=QUARTER)
def without_minus(a: list[Expr], companion: str, dual: bool) -> Matrix:
    """A mistake: Â with its coefficients not negated."""
    return _canonical_A(a, companion, dual)


@A_hat.mistake("dual-form", credit=HALF)
def transposed(A_hat: Matrix) -> Matrix:
    """A mistake: Âᵀ, the state matrix of the other canonical form."""
    return A_hat.T


@family.step
def unit(A_hat: Matrix, companion: str, dual: bool) -> Matrix:
    """The unit vector B̂, or Ĉᵀ, that matches Â, even if Â follows the other convention."""
    layout = realization.layout_of(A_hat.T if dual else A_hat, companion)
    return realization.input_vector(A_hat.rows, layout)


@family.step
def blocks(A: Matrix, B: Matrix, C: Matrix, dual: bool) -> list[Matrix]:
    """B, AB, A²B, ..., or for the observable form Cᵀ, AᵀCᵀ, ..."""
    return controllability.krylov_blocks(A.T, C.T) if dual else controllability.krylov_blocks(A, B)


@family.step
def invertible(blocks: list[Matrix], known: Assumptions) -> Assumptions:
    """The conditions on the constants under which the system has the canonical form."""
    K = linalg.side_by_side(blocks)
    return with_constants.provisos([linalg.determinant(K)], known) if K.free_symbols else ()


@family.step
def blocks_hat(A_hat: Matrix, unit: Matrix, dual: bool) -> list[Matrix]:
    """B̂, ÂB̂, Â²B̂, ..., or for the observable form Ĉᵀ, ÂᵀĈᵀ, ..."""
    return controllability.krylov_blocks(A_hat.T if dual else A_hat, unit)


def _joined(blocks: list[Matrix], applies: bool) -> Matrix:
    """The blocks side by side. Raises NotApplicable unless `applies`."""
    if not applies:
        raise NotApplicable
    return linalg.side_by_side(blocks)


@family.part(Kind.MATRIX, points=2)
def Kc(blocks: list[Matrix], dual: bool) -> Matrix:
    """The controllability matrix of the given system."""
    return _joined(blocks, not dual)


@family.part(Kind.MATRIX)
def Kc_hat(blocks_hat: list[Matrix], dual: bool) -> Matrix:
    """The controllability matrix of the canonical form."""
    return _joined(blocks_hat, not dual)


@family.part(Kind.MATRIX, points=2)
def Ko(blocks: list[Matrix], form: str | None, observability_matrix: str) -> Matrix:
    """The observability matrix of the given system."""
    return controllability.in_layout(_joined(blocks, dual(form)), observability_matrix)


@family.part(Kind.MATRIX)
def Ko_hat(blocks_hat: list[Matrix], form: str | None, observability_matrix: str) -> Matrix:
    """The observability matrix of the canonical form."""
    return controllability.in_layout(_joined(blocks_hat, dual(form)), observability_matrix)


rank_tests.add_Kc_mistakes(Kc)
rank_tests.add_Ko_mistakes(Ko)


@Kc_hat.fixed
def unit_triangle(A: Matrix, companion: str) -> rank_tests.Cells:
    """The entries of K̂c that are 0 or 1 for every system."""
    n = A.rows
    cells = [(i, k) for i in range(n) for k in range(n)]
    return [(i, k) for i, k in cells if (i + k < n if companion == "last-row" else i >= k)]


@Ko_hat.fixed
def laid_out_triangle(A: Matrix, companion: str, observability_matrix: str) -> rank_tests.Cells:
    """The entries of K̂o that are 0 or 1 for every system."""
    cells = unit_triangle(A, companion)
    return [(k, i) for i, k in cells] if observability_matrix == "stacked" else cells


@family.step
def stacked(observability_matrix: str, Ko: Any = None, Ko_hat: Any = None) -> list[Matrix]:
    """Both observability matrices, Ko and K̂o, laid out with the rows C, CA, CA², ..."""
    if Ko is None:
        raise NotApplicable
    return [controllability.in_layout(K, observability_matrix).T for K in (Ko, Ko_hat)]


@family.step
def factors(
    change_of_variables: str, Kc: Any = None, Kc_hat: Any = None, stacked: Any = None
) -> list[Matrix]:
    """The matrices [P, Q] for which T = P Q⁻¹, or for the observable form T = Q⁻¹ P."""
    pair = stacked or [Kc_hat, Kc]
    return pair if is_forward(change_of_variables) else pair[::-1]


def _quotient(P: Matrix, Q: Matrix, on_the_left: bool) -> Matrix:
    """Q⁻¹P if `on_the_left`, and otherwise PQ⁻¹."""
    Q_inverse = linalg.inverse(Q)
    return linalg.product(Q_inverse, P) if on_the_left else linalg.product(P, Q_inverse)


@family.part(Kind.MATRIX, points=3)
def T(factors: list[Matrix], dual: bool) -> Matrix:
    """The matrix of the change of variables to the canonical form."""
    P, Q = factors
    return _quotient(P, Q, dual)


@T.mistake("factors-swapped", credit=QUARTER)
def in_the_wrong_order(factors: list[Matrix], dual: bool) -> Matrix:
    """A mistake: T with its two factors multiplied in the opposite order."""
    P, Q = factors
    return _quotient(P, Q, not dual)


@T.mistake("not-inverted")
def with_no_inverse(factors: list[Matrix], dual: bool) -> Matrix:
    """A mistake: the product of T's factors with neither of them inverted."""
    return linalg.product(*(factors[::-1] if dual else factors))


@family.step
def change(T: Matrix, change_of_variables: str) -> ChangeOfVariables:
    """The change of variables that T defines under the exam's convention."""
    return ChangeOfVariables.by(T, change_of_variables)


@family.step
def B_changed(B: Matrix | None, change: ChangeOfVariables) -> Matrix:
    """B in the new variables, computed from T."""
    if B is None:
        raise NotApplicable
    return change.B_hat(B)


@family.part(Kind.MATRIX)
def B_hat(B_changed: Matrix, unit: Matrix, form: str | None) -> Matrix:
    """B̂: a unit vector in the controllable form, and computed from T in the observable form."""
    return B_changed if dual(form) else unit


@family.part(Kind.MATRIX)
def C_hat(C: Matrix | None, change: ChangeOfVariables, unit: Matrix, dual: bool) -> Matrix:
    """Ĉ: a unit row in the observable form, and computed from T in the controllable form."""
    if C is None:
        raise NotApplicable
    return unit.T if dual else change.C_hat(C)


@B_hat.mistake("inverse-swapped", credit=QUARTER)
def B_with_inverse_swapped(B: Matrix, change: ChangeOfVariables, dual: bool) -> Matrix | None:
    """A mistake: B̂ computed with T and its inverse exchanged."""
    return linalg.product(change.backward, B) if dual else None


@C_hat.mistake("inverse-swapped", credit=QUARTER)
def C_with_inverse_swapped(C: Matrix, change: ChangeOfVariables, dual: bool) -> Matrix | None:
    """A mistake: Ĉ computed with T and its inverse exchanged."""
    return None if dual else linalg.product(C, change.forward)


_FIRST_PARTS = ("characteristic_polynomial", "A_hat")
_KC_PARTS, _KO_PARTS = (*_FIRST_PARTS, "Kc", "Kc_hat", "T"), (*_FIRST_PARTS, "Ko", "Ko_hat", "T")
_CONTROLLABLE = ("controllable",)


@family.draws(
    easy=Level(_CONTROLLABLE, _KC_PARTS, order=2, on_request={"observable": _KO_PARTS}),
    medium=Level(
        _CONTROLLABLE,
        (*_KC_PARTS, "C_hat"),
        order=3,
        on_request={"observable": (*_KO_PARTS, "B_hat")},
    ),
    hard=Level(("controllable", "observable"), (*_FIRST_PARTS, "T"), order=4),
    orders=(2, 3, 4),
)
def draw(rng: Stream, case: str, order: int) -> dict[str, Any]:
    """Draw a controllable system, and take its dual for the observable case."""
    A, B, C = controllable_pairs.system_near_companion(rng, order)
    if case == "observable":
        return {"A": A.T, "B": C.T, "C": B.T, "form": case}
    return {"A": A, "B": B, "C": C}
