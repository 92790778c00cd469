"""A system's matrices in new state variables, and what stays the same.

Givens: `A`, `B`, `C` and optionally `D` (zero if left out), with any number of inputs and outputs;
an invertible `T`, whose direction the exam's convention sets; optionally `quantity`, of which the
part `invariant` asks whether it stays the same: "trace", "determinant", "stability", "static-gain",
"controllability", "observability", "eigenvectors", "Kc", "Ko", "equilibrium-state", "exponential"
or "diagonal". `constants` lists letters that stay in the answers, and `assume` restricts them.
"""

from typing import Any

from sympy import Expr

from generator.core import constants as with_constants
from generator.core import linalg, transfer
from generator.core.assumptions import Assumptions
from generator.core.coordinates import ChangeOfVariables
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.common_parts import constants as constant_givens
from generator.families.common_parts import transfer_functions, transformed_matrices
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Form,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Stream,
    ensure,
    given,
    yes_no,
)
from generator.families.random_systems.integer_algebra import largest, sparse, unimodular

KEPT = ("trace", "determinant", "stability", "static-gain", "controllability", "observability")
CHANGED = ("eigenvectors", "Kc", "Ko", "equilibrium-state", "exponential", "diagonal")

family = Family(
    "change-of-variables",
    topic="canonical-forms",
    givens={
        "A": given.matrix(),
        "B": given.matrix(column=True),
        "C": given.matrix(),
        "D": given.matrix(optional=True),
        "T": given.matrix(),
        "quantity": given.word(*KEPT, *CHANGED, optional=True),
        **constant_givens.GIVENS,
    },
)
constant_givens.add_known(family, "A", "B", "C", "D", "T")


family.check(transfer_functions.system)
family.step(transfer_functions.system)


@family.check
def check_T(A: Matrix, T: Matrix) -> None:
    """Raise InputError unless T is invertible and of the same size as A."""
    if T.shape != A.shape:
        raise InputError(f"T is {T.rows} by {T.cols}, but must be {A.rows} by {A.rows}, as A is")
    if linalg.rank(T) < T.rows:
        raise InputError("T is singular, so it is no change of variables; make det T nonzero")


@family.step
def invertible(T: Matrix, known: Assumptions) -> Assumptions:
    """The conditions on the constants under which T is a change of variables."""
    return with_constants.provisos([linalg.determinant(T)], known) if T.free_symbols else ()


@family.part(Kind.MATRIX, points=2)
def T_inverse(T: Matrix) -> Matrix:
    """The inverse of T."""
    return linalg.inverse(T)


@T_inverse.mistake("determinant-forgotten", credit=HALF)
def adjugate(T: Matrix, T_inverse: Matrix) -> Matrix:
    """The adjugate of T, not divided by the determinant."""
    return linalg.tidy(T_inverse * linalg.determinant(T))


@T_inverse.mistake("cofactors-not-transposed", credit=QUARTER)
def transposed(T_inverse: Matrix) -> Matrix:
    """A mistake: the inverse with its cofactors not transposed."""
    return T_inverse.T


@T_inverse.mistake("entrywise-inverse")
def reciprocals(T: Matrix) -> Matrix:
    """A mistake: T with each nonzero entry replaced by its reciprocal."""
    return linalg.tidy(T.applyfunc(lambda x: 1 / x if x else x))


@family.step
def change(T: Matrix, T_inverse: Matrix, change_of_variables: str) -> ChangeOfVariables:
    """The change of variables that T defines under the exam's convention."""
    return ChangeOfVariables.by(T, change_of_variables, T_inverse)


transformed_matrices.add_new_matrices(family)


@family.part(Kind.MATRIX)
def D_hat(system: transfer_functions.Matrices) -> Matrix:
    """D̂, which equals D."""
    return system[3]


@family.part(Kind.MULTISET)
def eigenvalues(A_hat: Matrix, known: Assumptions) -> list[Expr]:
    """The eigenvalues of Â, which are those of A."""
    return with_constants.eigenvalues(A_hat, known)


@eigenvalues.mistake("diagonal-read")
def from_the_diagonal(A_hat: Matrix) -> tuple[Expr, ...]:
    """The diagonal entries of Â, taken for its eigenvalues."""
    return tuple(A_hat.diagonal())


@family.part(Kind.EXPRESSION, points=2, form=Form.LOWEST_TERMS, variables=[s])
def G(A_hat: Matrix, B_hat: Matrix, C_hat: Matrix, D_hat: Matrix) -> Expr | Matrix:
    """The transfer function, computed from the new matrices."""
    return transfer.transfer_function(A_hat, B_hat, C_hat, D_hat)


transfer_functions.add_G_mistakes(G)
family.step(constant_givens.G_provisos)


@family.part(Kind.CHOICE, options=yes_no("invariant"))
def invariant(quantity: str | None) -> bool:
    """Whether `quantity` is unchanged for every system and every T, not just the given ones."""
    if quantity is None:
        raise NotApplicable
    return quantity in KEPT


_NEW_MATRICES = ("T_inverse", "A_hat", "B_hat", "C_hat")
_QUANTITIES = {"kept": KEPT, "changed": CHANGED}  # the quantities that each case draws from


@family.draws(
    easy=Level(tuple(_QUANTITIES), (*_NEW_MATRICES, "D_hat", "invariant"), order=2),
    medium=Level(("siso", "mimo"), (*_NEW_MATRICES, "D_hat", "eigenvalues"), order=3),
    hard=Level(tuple(_QUANTITIES), (*_NEW_MATRICES, "G", "invariant"), order=3),
    orders=(2, 3, 4),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a system with a triangular A, an integer T and a quantity to ask about."""
    # A is triangular and Â is not: invariance is then the short way to the eigenvalues and to G.
    n, width = order, 2 if case == "mimo" else 1
    rows = sparse(rng, n, n, size=3 if n == 2 else 2)
    for i in range(n):
        rows[i][: i + 1] = [0] * i + [rng.integer(-4, 3)]
    A = Matrix(rows) if rng.chance(1, 2) else Matrix(rows).T
    B, C, D = sparse(rng, n, width, 2), sparse(rng, width, n, 2), sparse(rng, width, width, 5)
    ensure(all(sum(map(bool, line)) >= n - 1 for line in (*zip(*B, strict=True), *C)))
    P, _ = unimodular(rng, n, shears=rng.integer(2, 3))
    ensure(largest(P) <= 3 and sum(x != 0 for row in P for x in row) > n + (n > 2))
    if level == "hard":
        P[0] = [2 * x for x in P[0]]
        P = rng.shuffled(P)
    system = {"A": A, "B": Matrix(B), "C": Matrix(C), "D": Matrix(D), "T": Matrix(P)}
    _ensure_tidy(A, system["B"], system["C"], system["T"])
    return {**system, "quantity": rng.choice(_QUANTITIES.get(case, KEPT + CHANGED))}


def _ensure_tidy(A: Matrix, B: Matrix, C: Matrix, T: Matrix) -> None:
    """Redraw unless both conventions give small new matrices, unlike each other and the old."""
    T_inverse = linalg.inverse(T)
    changes = ChangeOfVariables(T, T_inverse), ChangeOfVariables(T_inverse, T)
    first, second = (
        (direction.A_hat(A), direction.B_hat(B), direction.C_hat(C)) for direction in changes
    )
    ensure(largest(T_inverse, *first, *second) <= 15)
    ensure(all(len({*versions}) == 3 for versions in zip((A, B, C), first, second, strict=True)))
    ensure(not any(M.is_upper or M.is_lower for M in (first[0], second[0])))
    # G has dynamics: some CAᵏB is not zero.
    ensure(any(C * B) or any(C * A * B))
