"""Asking for det(sI - A): how students get it wrong, in any family."""

from sympy import Expr

from generator.core import linalg
from generator.families.framework import QUARTER, Matrix, Part


def add_characteristic_polynomial_mistakes(characteristic_polynomial: Part) -> None:
    """The family needs a given `A`."""

    @characteristic_polynomial.mistake("plus-A", credit=QUARTER)
    def of_minus_A(A: Matrix) -> Expr:
        return linalg.characteristic_polynomial(-A)
