"""The Kalman decomposition.

Its four parts always come in this order: both controllable and observable, controllable only,
observable only, neither.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise
from math import lcm

from sympy import Rational

from generator.core import linalg
from generator.core.controllability import controllability_matrix, observability_matrix
from generator.core.coordinates import ChangeOfVariables
from generator.core.linalg import Matrix

PARTS = ("both", "controllable_only", "observable_only", "neither")

Equal = Callable[[Matrix, Matrix], bool]  # compares matrices, exactly or within rounding


@dataclass(frozen=True)
class Subspaces:
    """The controllable and unobservable subspaces, each as a matrix of basis columns."""

    controllable: Matrix
    unobservable: Matrix

    @classmethod
    @lru_cache(maxsize=32)  # a system is decomposed when drawn, and again when solved
    def of(cls, A: Matrix, B: Matrix, C: Matrix) -> "Subspaces":
        """The subspaces of the system (A, B, C)."""
        reached = _basis(controllability_matrix(A, B))
        return cls(reached, _complement(observability_matrix(A, C)))

    def bases(self) -> tuple[Matrix, ...]:
        """A basis for each of the four parts. Together they are a basis of the state space."""
        R, N = self.controllable, self.unobservable
        # R a + N b = 0 makes R a a vector of both.
        shared = linalg.null_space(Matrix.hstack(R, N))[: R.cols, :] if R.cols else R[:0, :]
        common = _basis(linalg.product(R, shared))
        rest = _extension(Matrix.hstack(R, N), Matrix.eye(R.rows))
        return _extension(common, R), common, rest, _extension(common, N)

    def are_separated_by(self, T: Matrix, forward: bool, equal: Equal) -> bool:
        """Whether the change of variables T gives Kalman's form, with its states in any order.

        It does if each subspace is spanned by some of the new axes. `forward` means x̂ = Tx, and
        otherwise x = Tx̂. T is never inverted, which would magnify the rounding in typed decimals:
        the rows of a forward T span the complements.
        """
        n = self.controllable.rows
        if T.shape != (n, n) or linalg.rank(T) < n:
            return False
        spaces = (self.controllable, self.unobservable)
        if forward:
            return all(_spanned_by(_complement(space), T.T, equal) for space in spaces)
        return all(_spanned_by(space, T, equal) for space in spaces)

    def axes_by_part(self, V: Matrix) -> list[list[int]]:
        """For each of the four parts, the indices of the columns of V that are its axes.

        If V does not separate the parts, its columns are taken to come in the parts' order.
        """
        sizes = [basis.cols for basis in self.bases()]
        found: list[list[int]] = [[], [], [], []]
        for k in range(V.cols):
            is_controllable, is_unobservable = (
                linalg.rank(Matrix.hstack(space, V[:, k])) == space.cols
                for space in (self.controllable, self.unobservable)
            )
            found[2 * (not is_controllable) + is_unobservable].append(k)
        if list(map(len, found)) == sizes:
            return found
        return [list(range(*ends)) for ends in pairwise(accumulate(sizes, initial=0))]


@dataclass(frozen=True)
class Decomposition:
    """A system in Kalman form, with the four bases and the change of variables that give it."""

    bases: tuple[Matrix, ...]
    change: ChangeOfVariables
    A: Matrix
    B: Matrix
    C: Matrix

    @classmethod
    @lru_cache(maxsize=32)
    def of(cls, A: Matrix, B: Matrix, C: Matrix) -> "Decomposition":
        """The Kalman decomposition of the system (A, B, C)."""
        bases = Subspaces.of(A, B, C).bases()
        V = Matrix.hstack(*bases)
        change = ChangeOfVariables(linalg.inverse(V), V)
        return cls(bases, change, change.A_hat(A), change.B_hat(B), change.C_hat(C))

    @property
    def blocks(self) -> list[Matrix]:
        """The state matrix of each of the four parts."""
        edges = accumulate((basis.cols for basis in self.bases), initial=0)
        return [self.A[start:end, start:end] for start, end in pairwise(edges)]

    @property
    def minimal(self) -> tuple[Matrix, Matrix, Matrix]:
        """The A, B and C of the part that is both controllable and observable."""
        n = self.bases[0].cols
        return self.A[:n, :n], self.B[:n, :], self.C[:, :n]


def dimensions(n: int, rank_Kc: int, rank_Ko: int, both: int) -> list[int]:
    """The dimensions of the four parts. `both` is the rank of KoᵀKc."""
    return [both, rank_Kc - both, rank_Ko - both, n - rank_Kc - rank_Ko + both]


def _basis(M: Matrix) -> Matrix:
    """A basis of the column space, in reduced echelon form and cleared of fractions."""
    reduced, pivots = linalg.over_field(M.T).rref()
    rows = linalg.tidy(reduced.to_Matrix()).tolist()[: len(pivots)]
    scales = (lcm(*(x.q for x in row if isinstance(x, Rational))) for row in rows)
    entries = [x * scale for row, scale in zip(rows, scales, strict=True) for x in row]
    return linalg.tidy(Matrix(len(rows), M.rows, entries).T)


def _complement(M: Matrix) -> Matrix:
    """A basis of the vectors that are orthogonal to every column."""
    return _basis(linalg.null_space(M.T)) if M.cols else Matrix.eye(M.rows)


def _extension(start: Matrix, candidates: Matrix) -> Matrix:
    """The columns of `candidates` that are independent of `start` and of the earlier ones."""
    pivots = linalg.pivots(Matrix.hstack(start, candidates))
    return candidates[:, [i - start.cols for i in pivots if i >= start.cols]]


def _spanned_by(basis: Matrix, axes: Matrix, equal: Equal) -> bool:
    """Whether as many columns of `axes` lie in the span of `basis` as it has dimensions."""
    if not basis.cols:
        return True
    projection = linalg.product(basis, linalg.inverse(linalg.product(basis.T, basis)), basis.T)
    projected = linalg.product(projection, axes)
    # A zero projection never matches an axis, however short the axis and loose `equal` are.
    pairs = ((projected[:, i], axes[:, i]) for i in range(axes.cols))
    return bool(sum(any(image) and equal(image, axis) for image, axis in pairs) == basis.cols)
