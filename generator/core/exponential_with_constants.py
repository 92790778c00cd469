"""Eigenvectors and the matrix exponential of a matrix whose entries hold constants.

The results are formulas for general values, which fail only where one of their denominators is 0.
"""

from collections.abc import Iterator
from functools import lru_cache
from math import factorial

from sympy import Add, Expr, I, Poly, S, cancel, expand, factor, lcm, together

from generator.core import constants, linalg, transfer
from generator.core.allowed_points import allowed_points
from generator.core.assumptions import Assumptions, CaseUndecided, possible_signs, to_assume
from generator.core.linalg import Matrix
from generator.core.matrix_exponential import Eigenspace
from generator.core.modes import Mode
from generator.core.symbols import s

_DIGITS = 60
_NEGLIGIBLE = S(10) ** -40
_POINTS = 6


def _factors(A: Matrix) -> list[tuple[Expr, int]]:
    """The factors of det(sI - A), with their multiplicities.

    Raises CaseUndecided unless each is linear, or is a quadratic that does not repeat.
    """
    found = constants.characteristic_factors(A)
    if any(Poly(q, s).degree() > (2 if times == 1 else 1) for q, times in found):
        raise CaseUndecided("the eigenvectors have no simple formula; give numbers to the letters")
    return found


@lru_cache(maxsize=64)
def eigenspaces(A: Matrix, assume: Assumptions) -> list[Eigenspace]:
    """The eigenspaces of A, in the order of `constants.eigenvalues`."""
    spaces = []
    for q, times in _factors(A):
        values = constants.factor_roots(q, assume)
        if len(values) == 2:
            spaces += [_space_of_pair(A, q, value) for value in values]
            continue
        shifted = linalg.tidy(A - values[0] * Matrix.eye(A.rows))
        V, W = _without_fractions(linalg.null_space(shifted)), linalg.null_space(shifted.T).T
        duals = linalg.product(linalg.inverse(linalg.product(W, V)), W) if V.cols == times else None
        spaces.append(Eigenspace(values[0], times, V, duals))
    return spaces


def _without_fractions(V: Matrix) -> Matrix:
    """V with each column scaled so that its entries have no denominator and no common factor."""
    columns = []
    for column in V.T.tolist():
        first = next(x for x in column if x != 0)
        ratios = [cancel(x / first) for x in column]
        scale = lcm([x.as_numer_denom()[1] for x in ratios])
        columns.append([cancel(x * scale) for x in ratios])
    return Matrix(columns).T


def _modulo(x: Expr, q: Expr) -> Expr:
    """The polynomial of degree below 2 that equals the fraction x at both roots of q."""
    top, bottom, modulus = (
        Poly(y, s).to_field()
        for y in (*together(x).as_numer_denom(), together(q).as_numer_denom()[0])
    )
    return (top * bottom.invert(modulus)).rem(modulus).as_expr()


def _space_of_pair(A: Matrix, q: Expr, value: Expr) -> Eigenspace:
    """The eigenspace of a root of the quadratic q, where adj(sI - A) is a column times a row."""
    adjugate = transfer.adjugate(A).applyfunc(lambda x: _modulo(x, q))
    i, k = next((i, k) for k in range(A.rows) for i in range(A.rows) if adjugate[i, k] != 0)
    slope = linalg.characteristic_polynomial(A).diff(s)
    vector = adjugate[:, k].applyfunc(lambda x: _modulo(x / adjugate[i, k], q))
    dual = adjugate[i, :].applyfunc(lambda x: _modulo(x / slope, q))
    V, W = (M.applyfunc(lambda x: expand(x.xreplace({s: value}))) for M in (vector, dual))
    return Eigenspace(value, 1, V, W)


@lru_cache(maxsize=64)
def components(A: Matrix, assume: Assumptions) -> dict[Mode, Matrix]:
    """The matrix that multiplies each real mode in exp(At), from the residues of (sI - A)⁻¹."""
    found, adjugate, p = {}, transfer.adjugate(A), linalg.characteristic_polynomial(A)
    for q, times in _factors(A):
        rest = adjugate / cancel(p / q**times)
        is_pair = Poly(q, s).degree() == 2
        for mode, M in _of_pair(rest, q, assume) if is_pair else _of_root(rest, s - q, times):
            if any(tidy := M.applyfunc(lambda x: constants.simplified(x, assume))):
                found[mode] = tidy
    return found


def _of_root(rest: Matrix, root: Expr, times: int) -> Iterator[tuple[Mode, Matrix]]:
    """The modes of the inverse transform of rest/(s - root)^times that belong to that root."""
    for power in range(times):
        order = times - 1 - power
        derivative = rest.diff(s, order) if order else rest
        scale = factorial(order) * factorial(power)
        yield Mode(factor(root), power=power), derivative.xreplace({s: root}) / scale


def _of_pair(rest: Matrix, q: Expr, assume: Assumptions) -> list[tuple[Mode, Matrix]]:
    """The modes of the inverse transform of rest/q that belong to the quadratic q."""
    square = constants.discriminant(q)
    if {-1, 1} <= possible_signs(square, assume):
        raise to_assume(square, "<")
    first, second = constants.factor_roots(q, assume)
    centre, offset = factor((first + second) / 2), factor((first - second) / 2)
    line = rest.applyfunc(lambda x: _modulo(x, q))
    even, odd = line.diff(s), line.xreplace({s: centre})
    if not offset.has(I):
        return [(Mode(first), (even + odd / offset) / 2), (Mode(second), (even - odd / offset) / 2)]
    frequency = factor(offset / I)
    frequency = abs(frequency) if frequency.is_number else frequency
    return [(Mode(centre, frequency), even), (Mode(centre, frequency, sine=True), odd / frequency)]


def diagonalizes(T: Matrix, A: Matrix, forward: bool, assume: Assumptions) -> bool:
    """Whether T is invertible and makes A diagonal, to 40 digits at several allowed points.

    With `forward` the diagonal matrix is TAT⁻¹, and otherwise T⁻¹AT. The test is numerical, since
    sympy misses zeros among the square roots of letters.
    """
    points = allowed_points(T.free_symbols | A.free_symbols, assume, _POINTS)
    if not points:
        raise CaseUndecided("no values were found that meet the assumptions")
    for point in points:
        V, M = ((X.T if forward else X).xreplace(point).evalf(_DIGITS) for X in (T, A))
        if not all(x.is_finite for x in V) or not _has_eigenvector_columns(V, M):
            return False
    return True


def _has_eigenvector_columns(V: Matrix, A: Matrix) -> bool:
    """Whether a matrix of floats has independent columns that are eigenvectors of A."""
    sizes = [max(map(abs, V[:, k])) for k in range(V.cols)]
    if not all(sizes):
        return False
    V = V * Matrix.diag(*(1 / x for x in sizes))
    W, n, limit = A * V, V.rows, _NEGLIGIBLE * (1 + Add(*map(abs, A)))
    crossed = (
        V[i, k] * W[m, k] - V[m, k] * W[i, k] for k in range(n) for i in range(n) for m in range(i)
    )
    is_invertible = abs(expand(V.det(method="berkowitz"))) > _NEGLIGIBLE
    return bool(is_invertible and all(abs(expand(x)) < limit for x in crossed))
