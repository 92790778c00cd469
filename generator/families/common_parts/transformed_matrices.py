"""The matrices after a change of variables, as parts."""

from generator.core import linalg
from generator.core.coordinates import ChangeOfVariables
from generator.families.framework import Family, Kind, Matrix


def add_new_matrices(family: Family) -> None:
    """`A_hat`, `B_hat` and `C_hat`, from the givens A, B, C and the family's step `change`."""

    @family.part(Kind.MATRIX, points=3)
    def A_hat(A: Matrix, change: ChangeOfVariables) -> Matrix:
        return change.A_hat(A)

    @A_hat.mistake("one-side")
    def multiplied_once(A: Matrix, change: ChangeOfVariables) -> list[Matrix]:
        return [linalg.product(change.forward, A), linalg.product(A, change.backward)]

    @A_hat.mistake("no-inverse")
    def with_T_twice(A: Matrix, T: Matrix) -> list[Matrix]:
        return [linalg.product(*factors) for factors in ((T, A, T), (T, A, T.T), (T.T, A, T))]

    @family.part(Kind.MATRIX)
    def B_hat(B: Matrix, change: ChangeOfVariables) -> Matrix:
        return change.B_hat(B)

    @family.part(Kind.MATRIX)
    def C_hat(C: Matrix, change: ChangeOfVariables) -> Matrix:
        return change.C_hat(C)
