"""Matrices with chosen eigenvalues and Jordan blocks, for each case of stability."""

from itertools import accumulate, pairwise
from math import inf

from sympy import Rational, Symbol

from generator.core import linalg
from generator.core.stability import diagonal_blocks
from generator.families.framework import Matrix, Stream, ensure
from generator.families.random_systems.integer_algebra import (
    Rows,
    characteristic_coefficients,
    largest,
    polynomial_product,
    unimodular,
)

PARAMETER = Symbol("a")

Mode = tuple[int, int]  # (a, 0) is the eigenvalue a, and (a, b) the pair a ± jb


def matrix(rng: Stream, n: int, case: str, repeats: bool) -> Matrix:
    """A random matrix of order n for a case of stability, with a repeated eigenvalue if `repeats`.

    From order 4 it is block triangular, with blocks of order 1 and 2.
    """
    repeated, links = _repeated_modes(rng, n, case) if repeats or case == "defective" else ([], 0)
    return _disguised(rng, _all_modes(rng, n, case, repeated), repeated, links)


def discrete_matrix(rng: Stream, n: int, case: str, repeats: bool) -> Matrix:
    """A random matrix of order n for a case of stability in discrete time.

    It is an integer matrix divided by a small integer, with a repeated eigenvalue if `repeats`.
    """
    radius = rng.choice((2, 4, 5)) if n == 2 else 2
    points = [(a, b) for a in range(-radius - 2, radius + 3) for b in range(radius + 1)]
    inside, on, outside = (
        [x for x in points if low < x[0] ** 2 + x[1] ** 2 - radius**2 <= high]
        for low, high in ((-inf, -1), (-1, 0), (0, 4 * radius + 4))
    )
    repeated: list[Mode] = []
    links = int(case.startswith("defective"))
    if case.endswith("pair"):
        repeated = [(0, radius)] * 2
    elif case in ("defective", "repeated-stable"):
        repeated = [(rng.choice((radius, -radius)), 0)] * 2
    elif repeats:
        repeated, links = [(rng.integer(1 - radius, radius - 1), 0)] * 2, rng.integer(0, 1)
    modes = list(repeated)
    deciding = {"stable": [on], "unstable": [outside]}.get(case, [])
    while room := n - sum(map(_size, modes)):
        size = 2 if room > 1 and rng.chance(2, 5) else 1
        fitting = [x for x in (deciding.pop() if deciding else inside) if _size(x) == size]
        modes.append(rng.choice([x for x in fitting if x not in modes]))
    ensure(not deciding)
    return _disguised(rng, modes, repeated, links) / radius


def discrete_with_parameter(rng: Stream, n: int) -> Matrix:
    """A matrix of order 2 or 3 that is stable in discrete time for an interval of `PARAMETER`."""
    b, c = (Rational(rng.integer(-3, 3), 2) for _ in range(2))
    varying = rng.choice((1, -1)) * PARAMETER + c
    if rng.chance(1, 2):
        core = Matrix([[0, 1], [varying, b]])
    else:
        core = Matrix([[0, 1], [Rational(rng.nonzero(-3, 3), 4), varying]])
    if n == 3:
        last = Matrix([[rng.integer(-1, 1), rng.nonzero(-2, 2), Rational(rng.nonzero(-2, 2), 3)]])
        core = Matrix.vstack(Matrix.hstack(core, Matrix.zeros(2, 1)), last)
    P, P_inverse = map(Matrix, unimodular(rng, n, shears=1))
    A = linalg.product(P, core, P_inverse)
    ensure(sum(x.has(PARAMETER) for x in A) <= 2)
    return A.T if rng.chance(1, 2) else A


def _disguised(rng: Stream, listed: list[Mode], repeated: list[Mode], links: int) -> Matrix:
    """An integer matrix with these modes, and `links` Jordan links among the repeated ones."""
    modes = rng.shuffled(listed)
    n = sum(map(_size, modes))
    starts = list(accumulate(map(_size, modes), initial=0))
    A = [[0] * n for _ in range(n)]
    for (a, b), i in zip(modes, starts, strict=False):
        A[i][i] = a
        if b:
            A[i][i + 1], A[i + 1][i], A[i + 1][i + 1] = b, -b, a
    chain = [i for mode, i in zip(modes, starts, strict=False) if mode in repeated]
    for i, k in rng.sample(pairwise(chain), links):
        link = rng.nonzero(-2, 2)
        for offset in range(_size(repeated[0])):
            A[i + offset][k + offset] = link
    _change_basis(rng, A, _blocks(rng, modes) if n > 3 else [0] * n)
    zeros = sum(row.count(0) for row in A)
    ensure(largest(A) <= (9 if n == 2 else 6) and (n == 2 or 1 <= zeros <= n * (n + 1) // 2 + 1))
    ensure(characteristic_coefficients(A) != polynomial_product(*([1, -A[i][i]] for i in range(n))))
    M = Matrix(A).T if rng.chance(1, 2) else Matrix(A)
    ensure(n <= 3 or max(block.rows for block in diagonal_blocks(M)) == 2)
    return M


def _size(mode: Mode) -> int:
    """The number of states that a mode takes: 2 for a complex pair, and otherwise 1."""
    return 2 if mode[1] else 1


def _repeated_modes(rng: Stream, n: int, case: str) -> tuple[list[Mode], int]:
    """The copies of the one repeated mode, and how many Jordan links join them."""
    if case.endswith("pair"):
        return [(0, rng.integer(1, 3))] * 2, int(case == "defective-pair")
    copies = rng.integer(2, 3) if n == 5 else 2
    if case == "defective":
        return [(0, 0)] * copies, rng.integer(1, copies - 1)
    if case == "repeated-stable":
        return [(0, 0)] * copies, 0
    value = rng.integer(-4, 2 if case == "unstable" else -1)
    return [(value, 0)] * copies, rng.integer(0, copies - 1)


def _all_modes(rng: Stream, n: int, case: str, repeated: list[Mode]) -> list[Mode]:
    """Modes for all n states: the repeated ones, one that decides the case, then stable ones."""
    modes = list(repeated)
    deciding = {"stable": [0], "unstable": [rng.integer(1, 3)]}.get(case, [])
    while room := n - sum(map(_size, modes)):
        a = deciding.pop() if deciding else rng.integer(-5, -1)
        mode = (a, rng.integer(1, 3) if room > 1 and rng.chance(2, 5) else 0)
        ensure(mode not in modes)
        modes.append(mode)
    return modes


def _blocks(rng: Stream, modes: list[Mode]) -> list[int]:
    """The number of the diagonal block of each state. Neighbouring real modes may share a block."""
    blocks: list[int] = []
    for number, mode in enumerate(modes):
        joins = blocks and blocks.count(blocks[-1]) == _size(mode) == 1 and rng.chance(3, 4)
        blocks += [blocks[-1]] if joins else [number] * _size(mode)
    return blocks


def _change_basis(rng: Stream, A: Rows, blocks: list[int]) -> None:
    """Apply random changes of variables to A, in place, keeping the zeros below its blocks."""
    n = len(A)
    pairs = [(i, k) for i in range(n) for k in range(n) if i != k]
    across = [(i, k) for i, k in pairs if blocks[i] < blocks[k]]
    within = [(i, k) for i, k in pairs if blocks[i] == blocks[k]]
    for i, k in rng.sample(across, n - 1) + rng.sample(within, 4):
        c = rng.choice((-1, 1, -1, 1, -2, 2))
        A[i] = [x + c * y for x, y in zip(A[i], A[k], strict=True)]
        for row in A:
            row[k] -= c * row[i]
