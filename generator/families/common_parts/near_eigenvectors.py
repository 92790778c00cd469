"""The test of a diagonalizing T that was typed in decimals: each vector is near an eigenvector."""

from math import hypot

from sympy import Expr, I, Rational

from generator.core.matrix_exponential import Eigenspace
from generator.core.modes import approximately
from generator.families.framework import Matrix, Same


def has_near_eigenvectors(
    T: Matrix, spaces: list[Eigenspace], same: Same, *, forward: bool
) -> bool:
    """Whether each eigenspace has as many of T's vectors near it as it has dimensions.

    The vectors are T's columns, or with `forward` its rows, which are then left eigenvectors.
    """
    vectors = [(Matrix(x), _numbers(x)) for x in (T if forward else T.T).tolist()]
    places = []
    for space in spaces:
        axes = _orthonormal(space.duals.T if forward and space.duals is not None else space.vectors)
        near = {n for n, (v, x) in enumerate(vectors) if same(v, _column(_projection(x, axes)))}
        places += [near] * len(axes)
    return _has_matching(places)


def _orthonormal(basis: Matrix) -> list[list[complex]]:
    """An orthonormal basis of the columns' span, in floats, which suffice for typed decimals."""
    axes: list[list[complex]] = []
    for column in basis.T.tolist():
        vector = _numbers(column)
        rest = [x - y for x, y in zip(vector, _projection(vector, axes), strict=True)]
        axes.append([x / hypot(*map(abs, rest)) for x in rest])
    return axes


def _projection(vector: list[complex], axes: list[list[complex]]) -> list[complex]:
    """The nearest vector in the span of orthonormal axes."""
    along = [sum(a.conjugate() * x for a, x in zip(axis, vector, strict=True)) for axis in axes]
    return [
        sum(c * axis[n] for c, axis in zip(along, axes, strict=True)) for n in range(len(vector))
    ]


def _numbers(entries: list[Expr]) -> list[complex]:
    """The entries as floating-point complex numbers."""
    return [complex(approximately(x)) for x in entries]


def _column(numbers: list[complex]) -> Matrix:
    """The floating-point numbers as an exact column."""
    return Matrix([Rational(x.real) + I * Rational(x.imag) for x in numbers])


def _has_matching(places: list[set[int]]) -> bool:
    """Whether a different number can be chosen from each of the sets in `places`."""
    taken: set[frozenset[int]] = {frozenset()}
    for candidates in places:
        taken = {used | {n} for used in taken for n in candidates - used}
    return bool(taken)
