"""Steady-state errors and error constants of a feedback loop, by the final value theorem.

Each is a limit at the origin of a fraction in s. Its coefficients may hold letters, and then the
limit is that for general values of them. Nothing here checks that the loop is stable.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import factorial

from sympy import Add, Expr, Mul, S, cancel, oo

from generator.core import linalg
from generator.core.numbers import sign
from generator.core.symbols import s, t


def sides(G: Expr) -> tuple[Expr, Expr]:
    """The numerator and denominator of G, with nothing cancelled between its factors.

    A factor that is a sum of fractions, such as 2 + 1/s + 1/s², gets its least denominator.
    """
    top: Expr = S.One
    bottom: Expr = S.One
    for x in Mul.make_args(G):
        base, power = x.as_base_exp()
        if not x.has(s):
            top *= x
            continue
        above, below = (base, S.One) if base.is_polynomial(s) else cancel(base).as_numer_denom()
        if power.is_negative:
            above, below, power = below, above, -power
        top, bottom = top * above**power, bottom * below**power
    return top, bottom


def collected(p: Expr) -> Expr:
    """A polynomial multiplied out and collected by powers of s."""
    whole = linalg.expanded(p)
    return whole if whole == 0 else linalg.from_coefficients(linalg.coefficients(whole))


def rising(p: Expr) -> list[Expr]:
    """The coefficients of a polynomial in s, from the constant term up."""
    whole = linalg.expanded(p)
    found = [] if whole == 0 else linalg.coefficients(whole)[::-1]
    return [S.Zero if c.is_number and not sign(c) else c for c in found]


@dataclass(frozen=True)
class OriginLimit:
    """The limit of s^power times top/bottom, as s falls to zero. Both are polynomials in s."""

    top: Expr
    bottom: Expr
    power: int = 0

    @property
    def value(self) -> Expr:
        """The limit for general values of any letters.

        An infinite limit is given as +∞ if the ratio of the lowest coefficients holds a letter.
        """
        return next(value for _, nonzero, value in self.cases() if 0 not in nonzero)

    def cases(self) -> Iterator[tuple[list[Expr], list[Expr], Expr]]:
        """The limit for special values of the letters too, starting with the general case.

        Each case is the coefficients that vanish, those that do not, and the limit there.
        """
        above, below = rising(self.top), rising(self.bottom)
        for i in _possibly_lowest(above):
            for k in _possibly_lowest(below):
                yield (
                    above[:i] + below[:k],
                    [*above[i : i + 1], *below[k : k + 1]],
                    (self._limit(above, below, i, k)),
                )

    def _limit(self, above: list[Expr], below: list[Expr], i: int, k: int) -> Expr:
        """The limit of s^power top/bottom at 0⁺, if top's lowest term is sⁱ and bottom's is sᵏ.

        `above` and `below` are the coefficients of top and bottom, from the constant term up. An
        index past the end of its list means that the whole polynomial is zero; a zero bottom gives
        +∞.
        """
        if k == len(below):
            return oo
        if i == len(above) or self.power + i > k:
            return S.Zero
        ratio = above[i] / below[k]
        if self.power + i == k:
            return tidied(ratio)
        return oo if ratio.free_symbols else sign(ratio) * oo


def _possibly_lowest(coefficients: list[Expr]) -> Iterator[int]:
    """Each index at which the first nonzero coefficient may be, for some values of the letters.

    If all the coefficients may be zero, the length of the list comes last.
    """
    for i, c in enumerate(coefficients):
        if c != 0:
            yield i
            if not c.free_symbols:
                return
    yield len(coefficients)


def tidied(x: Expr) -> Expr:
    """A number or a formula in letters, in lowest terms."""
    return linalg.factored(x) if x.free_symbols else linalg.tidy(linalg.Matrix([x]))[0]


def final_error(top: Expr, bottom: Expr, signal: Expr) -> OriginLimit:
    """The final value of the response of a stable top/bottom to `signal`, a polynomial in t."""
    terms = rising(signal.xreplace({t: s}))
    degree = len(terms) - 1
    transform = Add(*(c * factorial(k) * s ** (degree - k) for k, c in enumerate(terms)))
    return OriginLimit(top * transform, bottom, -degree)


@dataclass(frozen=True)
class ErrorLoop:
    """The loop y = GC(r - Hy), as polynomials in which nothing is cancelled.

    The transfer functions to the error r - y are those below, each over `characteristic`.
    """

    characteristic: Expr
    from_reference: Expr
    from_plant_input: Expr  # of a disturbance that is added there
    from_plant_output: Expr

    @classmethod
    def of(cls, G: Expr, controller: Expr = S.One, H: Expr = S.One) -> "ErrorLoop":
        """The loop of a plant G, with a controller before it and H in the return path."""
        (nG, dG), (nC, dC), (nH, dH) = sides(G), sides(controller), sides(H)
        p = collected(dG * dC * dH + nG * nC * nH)
        error = dG * dC if H == 1 else collected(p - nG * nC * dH)
        return cls(p, error, -nG * dC * dH, -dG * dC * dH)

    @property
    def to_output(self) -> Expr:
        """The numerator of the transfer function from r to y."""
        return collected(self.characteristic - self.from_reference)

    @property
    def type(self) -> int | None:
        """The loop's type: the least n for which the reference tⁿ leaves a steady-state error.

        None if the error is always zero. With unity feedback, it is the number of the open loop's
        poles at the origin.
        """
        if not (below := rising(self.from_reference)):
            return None
        above = rising(self.to_output)
        return max(0, next(_possibly_lowest(below)) - next(_possibly_lowest(above)))

    def constant(self, order: int) -> OriginLimit:
        """Kp, Kv or Ka, for order 0, 1 or 2, of the unity-feedback loop with the same output."""
        return OriginLimit(self.to_output, self.from_reference, order)

    def error(self, order: int) -> OriginLimit:
        """The steady-state error for the unit step, ramp or parabola: order 0, 1 or 2."""
        return OriginLimit(self.from_reference, self.characteristic, -order)
