"""Random integer systems with chosen eigenvalues, and optionally chosen zeros.

In a spectrum, one complex number stands for a conjugate pair.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import isqrt, prod
from typing import NamedTuple

from generator.core.linalg import from_rows
from generator.families.framework import Matrix, Stream, ensure
from generator.families.random_systems.integer_algebra import (
    Coefficients,
    Rows,
    characteristic_coefficients,
    largest,
    multiply,
    polynomial_product,
    sparse,
    transposed,
    unimodular,
)

Spectrum = Sequence[complex]


class System(NamedTuple):
    """The matrices of x' = Ax + Bu, y = Cx + Du, as lists of integer rows."""

    A: Rows
    B: Rows
    C: Rows
    D: Rows

    def channel(self, output: int, source: int) -> "System":
        """The subsystem from the input numbered `source` to the output numbered `output`."""
        A, B, C, D = self
        return System(A, [[row[source]] for row in B], [C[output]], [[D[output][source]]])

    def givens(self) -> dict[str, Matrix]:
        """The four matrices by name, as a draw returns them."""
        return {name: from_rows(M) for name, M in self._asdict().items()}


def complex_pair(rng: Stream, low: int, high: int) -> complex:
    """A random complex eigenvalue, with real part from low to high and imaginary part 1 to 3."""
    return complex(rng.integer(low, high), rng.choice((1, 1, 2, 2, 3)))


def triangular(rng: Stream, spectrum: Spectrum) -> Rows:
    """A random upper block triangular matrix with these eigenvalues in order down its diagonal."""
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
    """A random system with this spectrum, and `width` inputs and outputs.

    With `hidden`, the last eigenvalue, which must be real, is not a pole of G. With `direct`, D is
    not zero.
    """
    A = triangular(rng, spectrum)
    n = len(A)
    B, C = sparse(rng, n, width, size=2), sparse(rng, width, n, size=3 if n < 3 else 2)
    if hidden:
        B[-1] = [0] * width
    D = [[0] * width for _ in range(width)]
    if direct:
        D[rng.integer(0, width - 1)][rng.integer(0, width - 1)] = rng.choice((1, 1, -1, 2, -2))
    return _in_random_basis(rng, System(A, B, C, D))


def with_zeros(rng: Stream, poles: Sequence[int], zeros: Sequence[int], gain: int) -> System:
    """A random SISO system with these poles, as many zeros, and D equal to `gain`.

    It is built as a chain of first-order lags, each of which feeds the output.
    """
    n = len(poles)
    A = [[p * (i == k) + (i + 1 == k) for k in range(n)] for i, p in enumerate(poles)]
    top, output_row = polynomial_product([gain], *([1, -z] for z in zeros)), []
    for p in poles:
        *top, rest = _integers(_synthetic_division(top, p))
        output_row.append(rest)
    return _in_random_basis(rng, System(A, [[0]] * (n - 1) + [[1]], [output_row], [top]))


def _in_random_basis(rng: Stream, plain: System) -> System:
    """The system or its dual in a random basis. Rejects the draw unless its entries are tidy."""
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


def numerator(siso: System) -> Coefficients:
    """The numerator of G before anything cancels.

    It uses C adj(sI - A) B = det(sI - A + BC) - det(sI - A).
    """
    A, B, (C,), ((d,),) = siso
    closed = [[x - B[i][0] * c for x, c in zip(row, C, strict=True)] for i, row in enumerate(A)]
    pairs = zip(characteristic_coefficients(closed), characteristic_coefficients(A), strict=True)
    return [with_loop + (d - 1) * a for with_loop, a in pairs]


def cancelled_eigenvalues(siso: System, spectrum: Spectrum) -> list[complex]:
    """The eigenvalues that cancel against zeros of G. Rejects the draw if G is zero."""
    top, lost = numerator(siso), []
    ensure(any(top))
    for x in spectrum:
        *quotient, rest = _synthetic_division(top, x)
        if rest == 0:
            lost.append(x)
            top = top if x.imag else _integers(quotient)
    return lost


def step_residues(siso: System, rates: Sequence[int]) -> list[Fraction]:
    """The residues of G(s)/s at 0 and at each of the real poles `rates`.

    For a repeated pole it is the coefficient of the highest power in the partial fractions.
    """
    top, poles = numerator(siso), [0, *rates]
    return [
        Fraction(_integers(_synthetic_division(top, p))[-1], prod(p - q for q in poles if q != p))
        for p in poles
    ]


def has_tidy_roots(falling: Coefficients) -> bool:
    """Whether each root is rational, or complex with integer real and imaginary parts.

    `falling` has the coefficients from the highest power down. It is False unless all but two of
    the roots are integers from -7 to 7.
    """
    p = falling[next(i for i, c in enumerate(falling) if c) :]
    for x in range(-7, 8):
        while len(p) > 3 and _synthetic_division(p, x)[-1] == 0:
            p = _integers(_synthetic_division(p, x)[:-1])
    if len(p) != 3:
        return len(p) < 3
    a, b, c = p
    discriminant = b * b - 4 * a * c
    root = isqrt(abs(discriminant))
    whole = b % (2 * a) == root % (2 * a) == 0
    return root**2 == abs(discriminant) and (discriminant >= 0 or whole)


def _synthetic_division(falling: Sequence[complex], x: complex) -> list[complex]:
    """The coefficients of the quotient by s - x, followed by the remainder (Horner's rule).

    It is exact when the real and imaginary parts are small integers.
    """
    row = [falling[0]]
    for c in falling[1:]:
        row.append(row[-1] * x + c)
    return row


def _integers(numbers: Sequence[complex]) -> Coefficients:
    """The real parts of these numbers, as integers."""
    return [int(x.real) for x in numbers]
