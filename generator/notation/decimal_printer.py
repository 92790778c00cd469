"""How numbers and expressions are written in a problem whose givens are decimals.

Surds and other constants are worked out, and (100s + 37)/100, as exact factoring leaves it,
is s + 0.37 again. The result is only for printing.
"""

from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cached_property, lru_cache

from sympy import Add, Expr, I, Integer, Mul, Pow, Rational, S, oo, pi

from generator.core.modes import approximately
from generator.core.symbols import s

_SPARE_DIGITS = 1  # 1.3125 is not worth rounding to 1.313
_POSITIONAL = range(-4, 9)  # the powers of ten that are written without an exponent

_DIGITS = 40
_SURE_DIGITS = 30
_SHORT = 12  # digits; a computed number that ends this soon is taken to be exact
_FINEST_ANGLE = 12  # multiples of π/12 are better known than their decimals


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
        """The numerator and denominator to print for a positive number; usually itself and 1."""
        if not isinstance(size, Rational) or size in self._texts:
            return size, S.One
        if divisor := self._divisors.get(size):
            return size * divisor, divisor
        if self.digits is None and finite_decimal(size) is None:
            return Integer(size.p), Integer(size.q)
        return size, S.One

    def text(self, size: Expr) -> str:
        """The decimal text of a positive number, such as "0.25" or "2.5e-7".

        A rounded number keeps its final zeros, so that 2.000 is not taken for exactly 2.
        """
        if size in self._texts:
            return self._texts[size]
        exact = finite_decimal(size) if isinstance(size, Rational) else None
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


def rational(x: Decimal) -> Rational:
    """A `Decimal` as an exact sympy rational."""
    return Rational(*x.as_integer_ratio())


def finite_decimal(x: Expr) -> Decimal | None:
    """A rational number as a decimal, or None if its digits never end."""
    top, bottom = map(int, x.as_numer_denom())
    places = bottom.bit_length()
    scaled, rest = divmod(top * 10**places, bottom)
    if rest:
        return None
    return Decimal(scaled).scaleb(-places, wide := Context(scaled.bit_length() + 1)).normalize(wide)


def decimal_text(x: Decimal) -> str:
    """The text of a decimal with all its digits, and an exponent only if very large or small."""
    return f"{x:f}" if x.adjusted() in _POSITIONAL else f"{x:e}".replace("e+", "e")


def _rounded(x: Rational, digits: int) -> Decimal:
    """`x` rounded to significant digits, keeping one decimal place so that it looks inexact."""
    top, bottom = Decimal(int(x.p)), Decimal(int(x.q))
    near = Context(digits, ROUND_HALF_UP).divide(top, bottom)
    if near.adjusted() in _POSITIONAL:
        digits = max(digits, near.adjusted() + 2)
    context = Context(digits, ROUND_HALF_UP)
    near = context.divide(top, bottom)
    return near.quantize(Decimal(1).scaleb(near.adjusted() + 1 - digits), context=context)


@lru_cache(maxsize=4096)
def worked_out(x: Expr) -> Expr:
    """`x` with each constant, such as a surd, evaluated to one number.

    Multiples of π/12 stay exact. A factor such as 100s + 37 is divided by its leading coefficient.
    """
    if x.is_Number or x.is_Symbol or is_angle(x):
        return x
    if x.is_number:
        if x.has(oo, -oo):
            return x
        real, imaginary = approximately(x, _DIGITS).evalf(_DIGITS, chop=True).as_real_imag()
        return _exact_if_short(real) + _exact_if_short(imaginary) * I
    if x.is_Mul or x.is_Pow:
        return _worked_out_product(x)
    arguments = tuple(map(worked_out, x.args))
    return x if arguments == x.args else x.func(*arguments)


def is_angle(x: Expr) -> bool:
    """Whether `x` is a nonzero whole multiple of π/12."""
    coefficient, rest = x.as_coeff_Mul()
    return rest is pi and isinstance(coefficient, Rational) and _FINEST_ANGLE % coefficient.q == 0


def factors_of(x: Expr) -> list[Expr]:
    """The factors of a product, including those of unevaluated products nested in it."""
    return [f for arg in x.args for f in factors_of(arg)] if x.is_Mul else [x]


def _exact_if_short(x: Expr) -> Expr:
    """A float as a rational if its digits end early, and otherwise unchanged."""
    if not x.is_Float:
        return x
    exact, context = Rational(x), Context(_SURE_DIGITS)
    near = context.divide(Decimal(int(exact.p)), Decimal(int(exact.q))).normalize(context)
    return rational(near) if len(near.as_tuple().digits) <= _SHORT else x


def _worked_out_product(x: Expr) -> Expr:
    constant, powers, rescaled = S.One, [], False
    for factor in factors_of(x):
        if factor.is_number:
            constant *= factor
            continue
        base, exponent = factor.args if factor.is_Pow else (factor, S.One)
        if exponent.is_Integer and (scale := _common_scale(base)) != 1:
            base, constant, rescaled = (
                _scaled_sum(base, 1 / scale),
                constant * scale**exponent,
                True,
            )
        powers.append((worked_out(base), worked_out(exponent)))
    above = [(base, n) for base, n in powers if not n.is_negative]
    if rescaled and len(above) == 1 and above[0][0].is_Add and above[0][1] == 1:
        powers[powers.index(above[0])] = worked_out(_scaled_sum(above[0][0], constant)), S.One
        constant = S.One
    factors = [*factors_of(worked_out(constant)), *(Pow(base, n) for base, n in powers)]
    return Mul(*(factor for factor in factors if factor != 1), evaluate=False)


def _common_scale(x: Expr) -> Expr:
    """The absolute leading coefficient of a sum with integer coefficients; otherwise 1.

    A sum with the term 1 also gives 1, so that 1 + 2s keeps showing its time constant.
    """
    if not x.is_Add or S.One in x.args or not all(t.as_coeff_Mul()[0].is_Integer for t in x.args):
        return S.One
    terms = [term for term in x.as_ordered_terms() if not term.is_number]
    leading = max(terms, key=lambda term: term.as_coeff_exponent(s)[1])
    return abs(leading.as_coeff_Mul()[0])


def _scaled_sum(total: Expr, factor: Expr) -> Expr:
    return Add(*(term * factor for term in total.args))
