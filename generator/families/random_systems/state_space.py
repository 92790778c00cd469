"""Systems with their eigenvalues, and perhaps their zeros, placed: in plain integers for speed.

In a spectrum, a complex number stands for a pair.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import isqrt, prod
from typing import NamedTuple

from generator.core.linalg import from_rows
from generator.families.framework import Matrix, Stream, ensure
from generator.families.random_systems.integer_algebra import (
    Falling,
    Rows,
    characteristic,
    largest,
    multiply,
    sparse,
    times,
    unimodular,
)

Spectrum = Sequence[complex]


class System(NamedTuple):
    A: Rows
    B: Rows
    C: Rows
    D: Rows

    def channel(self, output: int, source: int) -> "System":
        A, B, C, D = self
        return System(A, [[row[source]] for row in B], [C[output]], [[D[output][source]]])

    def givens(self) -> dict[str, Matrix]:
        return {name: from_rows(M) for name, M in self._asdict().items()}


def complex_pair(rng: Stream, low: int, high: int) -> complex:
    return complex(rng.integer(low, high), rng.choice((1, 1, 2, 2, 3)))


def triangular(rng: Stream, spectrum: Spectrum) -> Rows:
    """Upper block triangular, with the eigenvalues down the diagonal in this order."""
    n = sum(2 if x.imag else 1 for x in spectrum)
    A, i = sparse(rng, n, n, size=2), 0
    for x in spectrum:
        rate, frequency = int(x.real), int(x.imag)
        block = [[rate]]
        if frequency:
            skew = rng.choice((0, 1, -1))
            product = frequency**2 + skew**2
            b = rng.choice([b for b in range(-5, 6) if b and product % b == 0])
            block = [[rate + skew, b], [-product // b, rate - skew]]
        for k, row in enumerate(block):
            A[i + k][: i + len(block)] = [0] * i + row
        i += len(block)
    return A


def system(
    rng: Stream, spectrum: Spectrum, *, hidden: bool = False, direct: bool = False, width: int = 1
) -> System:
    """With `hidden`, G lacks the last eigenvalue, which must be real.

    `direct` makes D nonzero, and `width` is the number of inputs and of outputs.
    """
    A = triangular(rng, spectrum)
    n = len(A)
    B, C = sparse(rng, n, width, size=2), sparse(rng, width, n, size=3 if n < 3 else 2)
    if hidden:
        B[-1] = [0] * width
    D = [[0] * width for _ in range(width)]
    if direct:
        D[rng.integer(0, width - 1)][rng.integer(0, width - 1)] = rng.choice((1, 1, -1, 2, -2))
    return _disguised(rng, System(A, B, C, D))


def with_zeros(rng: Stream, poles: Sequence[int], zeros: Sequence[int], gain: int) -> System:
    """A chain of lags with a tap on each, for as many zeros as poles."""
    n = len(poles)
    A = [[p * (i == k) + (i + 1 == k) for k in range(n)] for i, p in enumerate(poles)]
    top, taps = times([gain], *([1, -z] for z in zeros)), []
    for p in poles:
        *top, rest = _whole(_divided(top, p))
        taps.append(rest)
    return _disguised(rng, System(A, [[0]] * (n - 1) + [[1]], [taps], [top]))


def _disguised(rng: Stream, plain: System) -> System:
    A, B, C, D = plain
    n = len(A)
    P, P_inverse = unimodular(rng, n, shears=rng.choice((1, 1, 2)))
    A, B, C = multiply(P, A, P_inverse), multiply(P, B), multiply(C, P_inverse)
    ensure(all(map(any, C)) and all(map(any, transposed(B))))
    if rng.chance(1, 2):  # the dual, in which a hidden eigenvalue is unobservable instead
        A, B, C = transposed(A), transposed(C), transposed(B)
    ensure(largest(A) <= 7 and largest(B, C) <= (6 if any(D[0]) else 4))
    ensure(n == 1 or n < sum(x != 0 for row in A for x in row) <= max(4, n * n - n))
    return System(A, B, C, D)


def transposed(M: Rows) -> Rows:
    return [list(column) for column in zip(*M, strict=True)]


def numerator(siso: System) -> Falling:
    """Of G before anything cancels: C adj(sI - A) B = det(sI - A + BC) - det(sI - A)."""
    A, B, (C,), ((d,),) = siso
    closed = [[x - B[i][0] * c for x, c in zip(row, C, strict=True)] for i, row in enumerate(A)]
    pairs = zip(characteristic(closed), characteristic(A), strict=True)
    return [with_loop + (d - 1) * a for with_loop, a in pairs]


def cancelled(siso: System, spectrum: Spectrum) -> list[complex]:
    """The eigenvalues that G loses, and G must not be zero."""
    top, lost = numerator(siso), []
    ensure(any(top))
    for x in spectrum:
        *quotient, rest = _divided(top, x)
        if rest == 0:
            lost.append(x)
            top = top if x.imag else _whole(quotient)
    return lost


def step_residues(siso: System, rates: Sequence[int]) -> list[Fraction]:
    """The coefficient, in the step response, of the highest power of t in each exponential."""
    top, poles = numerator(siso), [0, *rates]
    return [
        Fraction(_whole(_divided(top, p))[-1], prod(p - q for q in poles if q != p)) for p in poles
    ]


def has_tidy_roots(falling: Falling) -> bool:
    """Whether each root is a fraction, or one of a complex pair with whole parts."""
    p = falling[next(i for i, c in enumerate(falling) if c) :]
    for x in range(-7, 8):
        while len(p) > 3 and _divided(p, x)[-1] == 0:
            p = _whole(_divided(p, x)[:-1])
    if len(p) != 3:
        return len(p) < 3
    a, b, c = p
    discriminant = b * b - 4 * a * c
    root = isqrt(abs(discriminant))
    whole = b % (2 * a) == root % (2 * a) == 0
    return root**2 == abs(discriminant) and (discriminant >= 0 or whole)


def _divided(falling: Sequence[complex], x: complex) -> list[complex]:
    """Horner's rule: the quotient by s - x, then the remainder. Exact for whole parts."""
    row = [falling[0]]
    for c in falling[1:]:
        row.append(row[-1] * x + c)
    return row


def _whole(numbers: Sequence[complex]) -> Falling:
    return [int(x.real) for x in numbers]
