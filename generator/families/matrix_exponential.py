"""Eigenvalues, a diagonalizing T, the modes, and exp(At) in real form.

Givens: `A`, a square matrix. If it cannot be diagonalized, the key of `T` and `A_hat` is `none`.
`constants` lists letters that stay in the answers, and `assume` restricts them.
"""

from collections import Counter
from typing import Any, TypeGuard

from sympy import Expr, I, Rational, S, exp, expand, powsimp

from generator.core import constants as with_constants
from generator.core import exponential_with_constants, linalg, matrix_exponential, transfer
from generator.core.assumptions import Assumptions
from generator.core.coordinates import ChangeOfVariables, is_forward
from generator.core.matrix_exponential import Eigenspace
from generator.core.modes import Mode, terms_of
from generator.core.symbols import t
from generator.families.common_parts import constants as constant_givens
from generator.families.common_parts import polynomials
from generator.families.common_parts.near_eigenvectors import has_near_eigenvectors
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
    Special,
    Stream,
    ensure,
    given,
    yes_no,
)
from generator.families.random_systems import state_space
from generator.families.random_systems.integer_algebra import largest, multiply, unimodular

family = Family(
    "matrix-exponential", topic="responses", givens={"A": given.matrix(), **constant_givens.GIVENS}
)
constant_givens.add_known(family, "A")


@family.check
def check_square(A: Matrix) -> None:
    """Raise InputError unless A is square."""
    linalg.require_shapes(A)


family.may_use("characteristic_polynomial", of="A")


@family.part(Kind.MULTISET, points=2)
def eigenvalues(
    A: Matrix, known: Assumptions, characteristic_polynomial: Expr | None = None
) -> list[Expr]:
    """The eigenvalues of A, repeated by their multiplicity."""
    if characteristic_polynomial is not None and not A.free_symbols:
        return polynomials.eigenvalues_from(A, characteristic_polynomial)
    return with_constants.eigenvalues(A, known)


@eigenvalues.mistake("diagonal-read")
def the_diagonal(A: Matrix) -> tuple[Expr, ...]:
    """The diagonal entries of A, taken for its eigenvalues."""
    return tuple(A.diagonal())


@family.step
def spaces(A: Matrix, known: Assumptions) -> list[Eigenspace]:
    """The eigenspace of each distinct eigenvalue."""
    if A.free_symbols:
        return exponential_with_constants.eigenspaces(A, known)
    return matrix_exponential.eigenspaces(A)


@family.step
def basis(spaces: list[Eigenspace]) -> ChangeOfVariables | None:
    """The change to a basis of eigenvectors, if there is one."""
    if any(space.duals is None for space in spaces):
        return None
    duals, vectors = zip(*((space.duals, space.vectors) for space in spaces), strict=True)
    return ChangeOfVariables(Matrix.vstack(*duals), Matrix.hstack(*vectors))


@family.step
def keeping_ranks(A: Matrix, spaces: list[Eigenspace], known: Assumptions) -> Assumptions:
    """The conditions on the constants under which no defective eigenvalue gains an eigenvector."""
    defective = (x.value for x in spaces if x.duals is None and A.free_symbols)
    shifted = (linalg.tidy(A - x * Matrix.eye(A.rows)) for x in defective)
    return with_constants.provisos((with_constants.rank_minor(M, known) for M in shifted), known)


@family.step
def basis_provisos(
    basis: ChangeOfVariables | None, keeping_ranks: Assumptions, known: Assumptions
) -> Assumptions:
    """The conditions on the constants under which the eigenvectors form a basis.

    With no basis it is empty, and raises CaseUndecided if some allowed values may give one.
    """
    if basis is None:  # `none` is a verdict, so it must hold for all allowed values
        with_constants.require_nonzero((x.expression for x in keeping_ranks), known)
        return ()
    return constant_givens.dividing((basis.forward, basis.backward), known)


@family.part(Kind.CHOICE, options=yes_no("diagonalizable"))
def diagonalizable(
    basis: ChangeOfVariables | None, basis_provisos: Assumptions, known: Assumptions
) -> bool:
    """Whether A has a basis of eigenvectors."""
    with_constants.require_nonzero((x.expression for x in basis_provisos), known)
    return basis is not None


@family.part(Kind.MATRIX, points=3)
def T(
    basis: ChangeOfVariables | None, basis_provisos: Assumptions, change_of_variables: str
) -> Matrix | Special:
    """One matrix that diagonalizes A under the exam's convention, or `none`."""
    if basis is None:
        return Special.NONE
    return basis.forward if is_forward(change_of_variables) else basis.backward


@T.accepts
def diagonalizes(
    answer: Matrix,
    A: Matrix,
    spaces: list[Eigenspace],
    change_of_variables: str,
    same: Same,
    known: Assumptions,
) -> bool:
    """Whether the answer diagonalizes A exactly, or each of its vectors is near an eigenvector.

    Testing how nearly diagonal Â is would not do: with close eigenvalues, any T makes it nearly so.
    """
    if A.free_symbols and _has_shape(answer, A):
        forward = is_forward(change_of_variables)
        return exponential_with_constants.diagonalizes(answer, A, forward, known)
    if not _is_invertible(answer, A):
        return False
    if ChangeOfVariables.by(answer, change_of_variables).A_hat(A).is_diagonal():
        return True
    if answer.free_symbols:
        return False
    forward = is_forward(change_of_variables)
    return has_near_eigenvectors(answer, spaces, same, forward=forward)


def _has_shape(M: Matrix | Special, A: Matrix) -> TypeGuard[Matrix]:
    """Whether M is a matrix of the same size as A."""
    return not isinstance(M, Special) and M.shape == A.shape


def _is_invertible(M: Matrix | Special, A: Matrix) -> TypeGuard[Matrix]:
    """Whether M is an invertible matrix of the same size as A."""
    return _has_shape(M, A) and linalg.rank(M) == A.rows


@family.step
def change(
    T: Matrix | Special, A: Matrix, basis: ChangeOfVariables | None, change_of_variables: str
) -> ChangeOfVariables | None:
    """The change of variables that T defines, or None if A cannot be diagonalized.

    In follow-through, T is the student's own.
    """
    if basis is None or (basis.forward if is_forward(change_of_variables) else basis.backward) == T:
        return basis
    if not _is_invertible(T, A):
        raise NotApplicable
    return ChangeOfVariables.by(T, change_of_variables)


@family.part(Kind.MATRIX)
def A_hat(
    A: Matrix,
    eigenvalues: Multiset | Special,
    spaces: list[Eigenspace],
    change: ChangeOfVariables | None,
    basis: ChangeOfVariables | None,
) -> Matrix | Special:
    """The diagonal matrix of the eigenvalues in the order that T gives them, or `none`."""
    if change is None:
        return Special.NONE
    if isinstance(eigenvalues, Special) or len(eigenvalues) != A.rows:
        raise NotApplicable
    if change == basis:
        changed = Matrix.diag(*(space.value for space in spaces for _ in range(space.algebraic)))
    else:  # a student who swaps T and its inverse still has the eigenvalues in order
        forward, backward, A = map(with_constants.at_sample, (change.forward, change.backward, A))
        swapped = ChangeOfVariables(backward, forward).A_hat(A)
        changed = ChangeOfVariables(forward, backward).A_hat(A)
        if swapped.is_diagonal() and not changed.is_diagonal():
            changed = swapped
    return Matrix.diag(*matrix_exponential.in_order_of(changed, list(eigenvalues)))


@A_hat.mistake("other-order", credit=HALF)
def permuted(answer: Matrix, A_hat: Matrix | Special, same: Same) -> bool:
    """Whether the answer is Â with its diagonal in another order."""
    if isinstance(A_hat, Special) or not answer.is_square or answer.shape != A_hat.shape:
        return False
    return same(
        answer, Matrix.diag(*matrix_exponential.in_order_of(answer, list(A_hat.diagonal())))
    )


@family.step
def decoupled(A_hat: Matrix | Special) -> Matrix:
    """exp(Ât), the exponential of the diagonal form."""
    if isinstance(A_hat, Special):
        raise NotApplicable
    return Matrix.diag(*(exp(x * t) for x in A_hat.diagonal()))


@family.step
def components(A: Matrix, known: Assumptions) -> dict[Mode, Matrix]:
    """The constant matrix that multiplies each mode in exp(At)."""
    if A.free_symbols:
        return exponential_with_constants.components(A, known)
    return matrix_exponential.components(A)


@family.step
def exponential_provisos(components: dict[Mode, Matrix], known: Assumptions) -> Assumptions:
    """The conditions on the constants under which the formula for exp(At) is defined."""
    return constant_givens.dividing(components.values(), known)


@family.step
def mode_provisos(A: Matrix, keeping_ranks: Assumptions, known: Assumptions) -> Assumptions:
    """The conditions on the constants under which the modes stay distinct, and all appear."""
    factors = with_constants.characteristic_factors(A) if A.free_symbols else []
    gaps = with_constants.separations(q for q, _ in factors)
    return keeping_ranks + with_constants.provisos(gaps, known + keeping_ranks)


@family.step
def due_modes(
    A: Matrix, eigenvalues: Multiset, components: dict[Mode, Matrix], known: Assumptions
) -> list[Mode]:
    """The modes of A, or in follow-through those of the student's eigenvalues.

    A repeated wrong eigenvalue is taken to be defective exactly if A is defective.
    """
    if Counter(eigenvalues) == Counter(with_constants.eigenvalues(A, known)):
        return list(components)
    if not all(not x.has(t) and with_constants.at_sample(x).is_finite for x in eigenvalues):
        raise NotApplicable
    defective = any(mode.power for mode in components)
    found = []
    for value, count in Counter(eigenvalues).items():
        rate, frequency = _rate_and_frequency(value)
        for power in range(count if defective else 1):
            found.append(Mode(rate, frequency, power))
            found += [Mode(rate, frequency, power, sine=True)] * (frequency != 0)
    return list(dict.fromkeys(found))


def _rate_and_frequency(eigenvalue: Expr) -> tuple[Expr, Expr]:
    """The σ and ω of an eigenvalue σ ± jω. Constants count as real."""
    if eigenvalue.free_symbols:
        return transfer.upper_half([eigenvalue, eigenvalue.xreplace({I: -I})])[0]
    rate, frequency = eigenvalue.as_real_imag()
    return rate, abs(frequency)


@family.part(Kind.MULTISET, variables=[t], distinct=True, form=Form.REAL)
def modes(due_modes: list[Mode]) -> list[Expr]:
    """The modes, as real functions of t."""
    return [mode.signal for mode in due_modes]


@modes.accepts
def are_multiples(answer: Multiset, due_modes: list[Mode]) -> bool:
    """Whether the answer lists the modes up to constant factors, such as t²/2 for t²."""
    if with_constants.has_letters(*answer, *(mode.signal for mode in due_modes)):
        ratios = ({m: powsimp(expand(y / m.signal)) for m in due_modes} for y in answer)
        matches = [{m for m, c in each.items() if c != 0 and not c.has(t)} for each in ratios]
        return all(matches) and set().union(*matches) == set(due_modes)
    found = [terms_of(y) for y in answer]
    return all(len(x) == 1 for x in found) and {m for x in found for m in x} == set(due_modes)


@modes.mistake("missing-t", credit=QUARTER)
def modes_without_t(due_modes: list[Mode]) -> tuple[Expr, ...]:
    """A mistake: the modes, less those that have a factor t."""
    return tuple(mode.signal for mode in due_modes if not mode.power)


@family.part(Kind.MATRIX, points=4, variables=[t], form=Form.REAL)
def exp_At(
    A: Matrix, change: ChangeOfVariables | None, A_hat: Matrix | Special, known: Assumptions
) -> Matrix:
    """exp(At) in real form.

    A is rebuilt from T and Â where that is cheap, so that an error in them is followed through.
    """
    if change:
        if not _has_shape(A_hat, A):
            raise NotApplicable
        if _has_rational_parts(change.forward, A_hat):
            A = linalg.product(change.backward, A_hat, change.forward)
            if A.has(I):  # a slip broke up a conjugate pair, and there is no real form
                raise NotApplicable
    return matrix_exponential.combined(components(A, known))


def _has_rational_parts(*matrices: Matrix) -> bool:
    """Whether the entries are fractions, real or complex, and so cheap to work with."""
    return all(
        with_constants.at_sample(x).xreplace({I: S.One}).is_Rational for M in matrices for x in M
    )


@exp_At.mistake("entry-by-entry")
def entrywise(A: Matrix) -> list[Matrix]:
    """A mistake: the exponential of each entry of At, with a zero entry giving either 1 or 0."""
    return [A.applyfunc(lambda a: exp(a * t)), A.applyfunc(lambda a: exp(a * t) if a else S.Zero)]


@exp_At.mistake("missing-t", credit=QUARTER)
def without_t(components: dict[Mode, Matrix]) -> Matrix:
    """exp(At) without the terms that have a factor t."""
    return matrix_exponential.combined(
        {mode: M for mode, M in components.items() if not mode.power}
    )


@exp_At.mistake("T-swapped", credit=QUARTER)
def with_T_swapped(change: ChangeOfVariables | None, A_hat: Matrix | Special) -> Matrix | None:
    """A mistake: exp(Ât) changed back with T and its inverse exchanged."""
    if change is None or isinstance(A_hat, Special) or A_hat.shape != change.forward.shape:
        return None
    if not all(x.is_Rational for x in (*change.forward, *A_hat)):
        return None
    return matrix_exponential.exponential(change.A_hat(A_hat))


@exp_At.mistake("not-changed-back", credit=QUARTER)
def of_the_diagonal(decoupled: Matrix) -> Matrix:
    """exp(Ât), not changed back to the original variables."""
    return decoupled


_PARTS = ("eigenvalues", "T", "modes", "exp_At")


@family.draws(
    easy=Level(("real",), ("eigenvalues", "T", "A_hat", "exp_At"), order=2),
    medium=Level(("real", "complex", "defective"), _PARTS, order=2),
    hard=Level(("real", "repeated", "complex", "defective"), _PARTS, order=3),
    orders=(3,),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw an integer A whose eigenvalues are of this case, and whose exp(At) is tidy."""
    spectrum: list[complex] = list(rng.sample(range(-5, 5), order))
    if case == "complex":
        spectrum[:2] = [state_space.complex_pair(rng, -3, 2)]
    elif case != "real":
        spectrum[1] = spectrum[0]
    core = state_space.triangular(rng, spectrum)
    if case == "defective":
        ensure(core[0][1])
    elif case != "complex":
        core[0][1] = 0
    if order == 3 and rng.chance(3, 4):  # whole eigenvectors, more often than not
        core[0][2] = core[1][2] = 0
    shears = rng.integer(1, 2) + (order == 3 or (case == "real" and level != "easy"))
    P, P_inverse = unimodular(rng, order, shears)
    rows = multiply(P, core, P_inverse)
    ensure(largest(rows) <= 9)
    entries = sum(x != 0 for row in rows for x in row)
    ensure(3 + (level != "easy") <= entries if order == 2 else 5 <= entries <= 7)
    A = Matrix(rows)
    if order == 3:  # neither triangular, nor with a state that stands apart
        ensure(not (A.is_upper or A.is_lower))
        ensure(all(any(rows[i][k] or rows[k][i] for k in range(3) if k != i) for i in range(3)))
    matrices = matrix_exponential.components(A).values()
    ensure(largest(*matrices) <= (9 if order == 2 else 4))
    ensure(all(Rational(x).q <= 3 for M in matrices for x in M))
    ensure(sum(x != 0 for M in matrices for x in M) <= 16)
    return {"A": A}
