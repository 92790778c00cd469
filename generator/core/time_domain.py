"""What differs between continuous and discrete time: the variables, stability region and modes.

Polynomials and transfer functions use the symbol `s` in both, so that their algebra is written
once. In discrete time that symbol is read and printed as z. Signals do differ: they are functions
of the real t, or sequences in the whole number k. `responses` has the transform of each.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import comb

from sympy import Expr, S, Symbol, exp, expand

from generator.core import linalg
from generator.core.numbers import sign
from generator.core.symbols import k, s, t


@dataclass(frozen=True)
class TimeDomain:
    """Continuous or discrete time. `CONTINUOUS` and `DISCRETE` are the only two."""

    name: str  # as the given `time` has it
    variable: Symbol  # of a signal: t or k
    letter: str  # under which the symbol s is read and printed
    steady: Expr  # the pole of a constant signal, where G is the static gain

    def __str__(self) -> str:
        return self.name

    @property
    def discrete(self) -> bool:
        """Whether this is discrete time."""
        return self.variable == k

    @property
    def letters(self) -> dict[str, Expr]:
        """The symbols for the names that may be typed: s or z, lambda, and t or k."""
        return self.renamed({"s": s, "lambda": s, "t": t})

    def renamed(self, names: Mapping[str, Expr]) -> dict[str, Expr]:
        """Names that may be typed, with this domain's variables in place of s and t.

        A name that already has another meaning keeps it, as a parameter called k does.
        """
        own: dict[tuple[str, Expr], tuple[str, Expr]] = {
            ("s", s): (self.letter, s),
            ("t", t): (self.variable.name, self.variable),
        }
        found = dict(own.get(pair, pair) for pair in names.items())
        return found | {name: x for name, x in names.items() if (name, x) not in own}

    def growth(self, root: Expr) -> Expr:
        """A real number that is negative, zero or positive as the mode decays, lasts or grows."""
        real, imaginary = root.as_real_imag()
        return expand(real**2 + imaginary**2 - 1) if self.discrete else real

    def side(self, root: Expr) -> int:
        """-1, 0 or 1 for a number inside the stability region, on its boundary or outside it."""
        return sign(self.growth(root))

    def mode(self, root: Expr) -> Expr:
        """The mode of a simple eigenvalue λ: exp(λt), or λ^k in discrete time, where λ is not 0."""
        return root**k if self.discrete else exp(root * t)

    def rest_matrix(self, A: linalg.Matrix) -> linalg.Matrix:
        """The M for which the equilibria solve Mx + Bu = 0: A, or A - I in discrete time."""
        return linalg.tidy(A - linalg.Matrix.eye(A.rows)) if self.discrete else A


CONTINUOUS = TimeDomain("continuous", t, "s", S.Zero)
DISCRETE = TimeDomain("discrete", k, "z", S.One)
TIME_DOMAINS = {x.name: x for x in (CONTINUOUS, DISCRETE)}


def to_half_plane(falling: list[Expr]) -> list[Expr]:
    """The coefficients of (1 - w)^n p((1 + w)/(1 - w)), from the n + 1 coefficients of p.

    This bilinear map takes the unit disc to the left half-plane, and the circle to the axis. It
    takes -1 to infinity, so the result starts with one zero for each root of p at -1.
    """
    return _substituted(falling, (1, 1), (-1, 1))


def from_half_plane(falling: list[Expr]) -> list[Expr]:
    """The coefficients of (z + 1)^n q((z - 1)/(z + 1)): `to_half_plane` undone, times 2^n."""
    return _substituted(falling, (1, -1), (1, 1))


def _substituted(falling: list[Expr], top: tuple[int, int], bottom: tuple[int, int]) -> list[Expr]:
    """The coefficients of bottom^n p(top/bottom), where each pair (a, b) stands for ax + b."""
    n = len(falling) - 1
    found = [S.Zero] * (n + 1)
    for i, c in enumerate(falling):
        for m, x in enumerate(_power(top, n - i)):
            for place, y in enumerate(_power(bottom, i), start=m):
                found[place] += c * (x * y)
    return list(linalg.tidy(linalg.Matrix(found)))


def _power(binomial: tuple[int, int], n: int) -> list[int]:
    a, b = binomial
    return [comb(n, i) * a ** (n - i) * b**i for i in range(n + 1)]
