"""How the numbers of a problem in decimals are written: which in full, and which rounded."""

from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cached_property

from sympy import Expr, Integer, Rational, S

_SPARE_DIGITS = 1  # 1.3125 is not worth rounding to 1.313
_POSITIONAL = range(-4, 9)  # the powers of ten that are written without an exponent


@dataclass(frozen=True)
class Decimals:
    """A way to write numbers as decimals. Those in the givens always stay as they were typed.

    Without `digits` nothing is rounded, and a number with no finite decimal stays a fraction.
    """

    digits: int | None = None  # significant
    typed: frozenset[str] = frozenset()  # decimals without a sign, such as "0.250"
    divisors: frozenset[tuple[Expr, Expr]] = frozenset()  # (1/3, 3) for 1/3; (20/3, 0.3) for 2/0.3
    keeps_form: bool = True  # leave surds as they are, and polynomials at their own scale

    def rounded(self, digits: int) -> "Decimals":
        """The style for results: every number is worked out, to this many digits."""
        return replace(self, digits=digits, keeps_form=False)

    def is_typed(self, size: Expr) -> bool:
        """Whether this positive number is one of the givens' decimals."""
        return size in self._texts

    def quotient(self, size: Expr) -> tuple[Expr, Expr]:
        """A positive number as what is written above and below the line; mostly, itself over 1."""
        if not size.is_Rational or size in self._texts:
            return size, S.One
        if divisor := self._divisors.get(size):
            return size * divisor, divisor
        if self.digits is None and finite_decimal(size) is None:
            return Integer(size.p), Integer(size.q)
        return size, S.One

    def text(self, size: Expr) -> str:
        """A positive number that needs no line, as "0.25" or "2.5e-7".

        A rounded one keeps its final zeros, so that 2.000 is not taken for exactly 2.
        """
        if size in self._texts:
            return self._texts[size]
        exact = finite_decimal(size) if size.is_Rational else None
        if exact is not None:
            length = len(exact.as_tuple().digits)
            if self.digits is None or length <= self.digits + _SPARE_DIGITS:
                return decimal_text(exact)
        return decimal_text(_rounded(Rational(size), self.digits or 15))

    @cached_property
    def _texts(self) -> dict[Expr, str]:
        return {rational(Decimal(text)): text for text in sorted(self.typed, key=len)}

    @cached_property
    def _divisors(self) -> dict[Expr, Expr]:
        return dict(self.divisors)


def rational(x: Decimal) -> Expr:
    """The same number, for sympy."""
    return Rational(*x.as_integer_ratio())


def finite_decimal(x: Expr) -> Decimal | None:
    """A rational number as a decimal, or None if its digits never end."""
    places = int(x.q).bit_length()
    scaled, rest = divmod(int(x.p) * 10**places, int(x.q))
    if rest:
        return None
    return Decimal(scaled).scaleb(-places, wide := Context(scaled.bit_length() + 1)).normalize(wide)


def decimal_text(x: Decimal) -> str:
    """With all its digits, and an exponent only if it is very large or small."""
    return f"{x:f}" if x.adjusted() in _POSITIONAL else f"{x:e}".replace("e+", "e")


def _rounded(x: Expr, digits: int) -> Decimal:
    """With at least one place, since 1235 would be read back as exact."""
    top, bottom = Decimal(int(x.p)), Decimal(int(x.q))
    near = Context(digits, ROUND_HALF_UP).divide(top, bottom)
    if near.adjusted() in _POSITIONAL:
        digits = max(digits, near.adjusted() + 2)
    context = Context(digits, ROUND_HALF_UP)
    near = context.divide(top, bottom)
    return near.quantize(Decimal(1).scaleb(near.adjusted() + 1 - digits), context=context)
