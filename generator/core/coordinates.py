"""A change of variables, under either convention for T."""

from dataclasses import dataclass

from generator.core import linalg
from generator.core.linalg import Matrix


@dataclass(frozen=True)
class ChangeOfVariables:
    """An invertible change of state variables: x̂ = forward x, and x = backward x̂."""

    forward: Matrix
    backward: Matrix

    @classmethod
    def by(cls, T: Matrix, convention: str, T_inverse: Matrix | None = None) -> "ChangeOfVariables":
        """The change that T defines under this convention. Pass `T_inverse` if it is known."""
        pair = T, linalg.inverse(T) if T_inverse is None else T_inverse
        return cls(*pair) if is_forward(convention) else cls(*reversed(pair))

    def A_hat(self, A: Matrix) -> Matrix:
        """The state matrix in the new variables."""
        return linalg.product(self.forward, A, self.backward)

    def B_hat(self, B: Matrix) -> Matrix:
        """The input matrix in the new variables."""
        return linalg.product(self.forward, B)

    def C_hat(self, C: Matrix) -> Matrix:
        """The output matrix in the new variables."""
        return linalg.product(C, self.backward)


def is_forward(convention: str) -> bool:
    """Whether, under this convention, T gives the new state from the old."""
    return convention == "x_hat = Tx"
