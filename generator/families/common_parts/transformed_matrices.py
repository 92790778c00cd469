"""The parts that ask for A, B and C after a change of variables."""

from generator.core import linalg
from generator.core.coordinates import ChangeOfVariables
from generator.families.framework import Family, Kind, Matrix


def add_new_matrices(family: Family) -> None:
    """Add the parts `A_hat`, `B_hat` and `C_hat` to a family.

    The family needs the givens A, B and C, and the names `T` and `change`.
    """

    @family.part(Kind.MATRIX, points=3)
    def A_hat(A: Matrix, change: ChangeOfVariables) -> Matrix:
        """The state matrix in the new variables."""
        return change.A_hat(A)

    @A_hat.mistake("one-side")
    def multiplied_once(A: Matrix, change: ChangeOfVariables) -> list[Matrix]:
        """A mistake: A multiplied on one side only."""
        return [linalg.product(change.forward, A), linalg.product(A, change.backward)]

    @A_hat.mistake("no-inverse")
    def with_T_twice(A: Matrix, T: Matrix) -> list[Matrix]:
        """A multiplied on both sides, with T or its transpose in place of the inverse."""
        return [linalg.product(*factors) for factors in ((T, A, T), (T, A, T.T), (T.T, A, T))]

    @family.part(Kind.MATRIX)
    def B_hat(B: Matrix, change: ChangeOfVariables) -> Matrix:
        """The input matrix in the new variables."""
        return change.B_hat(B)

    @family.part(Kind.MATRIX)
    def C_hat(C: Matrix, change: ChangeOfVariables) -> Matrix:
        """The output matrix in the new variables."""
        return change.C_hat(C)
