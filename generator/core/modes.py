"""The signals that linear systems make: sums of modes tᵏ exp(σt) cos ωt and tᵏ exp(σt) sin ωt."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from math import comb, factorial

from sympy import (
    Add,
    CRootOf,
    Dummy,
    Expr,
    Mul,
    Pow,
    S,
    cos,
    count_ops,
    denom,
    exp,
    expand,
    factor,
    im,
    re,
    sin,
    sqrt,
)

from generator.core.number_fields import rationalized
from generator.core.numbers import approximate_root, sign
from generator.core.symbols import k, s, t
from generator.errors import InputError


@dataclass(frozen=True)
class Mode:
    """The signal tᵏ exp(σt) cos ωt, where k is `power`, or the same with a sine."""

    rate: Expr  # σ
    frequency: Expr = S.Zero  # ω, never negative
    power: int = 0
    sine: bool = False

    @property
    def signal(self) -> Expr:
        """The mode as an expression in t."""
        wave = (sin if self.sine else cos)(self.frequency * t)
        return Mul(t**self.power, exp(self.rate * t), wave)

    @property
    def numerator(self) -> Expr:
        """The numerator of `transform`: k! times the real or imaginary part of (s - σ + jω)ᵏ⁺¹."""
        n = self.power + 1
        if self.frequency == 0:
            return S(factorial(self.power))
        terms = (
            (-1) ** (i // 2) * comb(n, i) * self.frequency**i * (s - self.rate) ** (n - i)
            for i in range(self.sine, n + 1, 2)
        )
        return expand(factorial(self.power) * Add(*terms))

    @property
    def transform(self) -> Expr:
        """The Laplace transform of the mode."""
        shifted = s - self.rate
        bottom = shifted if self.frequency == 0 else expand(shifted**2 + self.frequency**2)
        return self.numerator / bottom ** (self.power + 1)


Terms = dict[Mode, Expr]  # each mode's coefficient, which is never zero


def total(terms: Terms) -> Expr:
    """The sum of the modes' signals, each times its coefficient."""
    return Add(*(c * mode.signal for mode, c in terms.items()))


def combination(weights: Iterable[Expr], signals: Iterable[Expr]) -> Expr:
    """The weighted sum of the signals, with one term for each function of time."""
    found: defaultdict[Expr, list[Expr]] = defaultdict(list)
    for weight, y in zip(weights, signals, strict=True):
        for term in Add.make_args(y):
            c, varying = _split(term)
            # Sympy writes a lone (1/2)^k so, but as 2^(-k) within a product.
            found[Pow(*varying.as_base_exp()) if varying.is_Pow else varying].append(weight * c)
    return Add(*(tidied(Add(*addends), addends) * f for f, addends in found.items()))


def tidied(c: Expr, beside: Iterable[Expr]) -> Expr:
    """The coefficient c in a normal form, in which a value of zero is written as 0.

    One with a CRootOf has none. It is only ever written in decimals, so it counts as zero if it
    vanishes to forty digits against the numbers `beside` it.
    """
    if c.free_symbols:
        return _factored(c)
    if not c.has(CRootOf):
        return c if c.is_Rational else expand(rationalized(c))
    scale = max(abs(approximately(x, 60)) for x in beside)
    return c if abs(approximately(c, 60)) > scale / 10**40 else S.Zero


def _factored(c: Expr) -> Expr:
    """A coefficient with letters, factored.

    If it has one square root, that goes in the numerator or the denominator, whichever is shorter.
    """
    roots = {sqrt(x.base) for x in c.atoms(Pow) if x.exp.is_Rational and denom(x.exp) == 2}
    if len(roots) != 1:
        return factor(c)
    (root,) = roots
    forms = (factor(expand(c / side)) * side for side in (root, 1 / root))
    return min(forms, key=count_ops)


def _split(term: Expr) -> tuple[Expr, Expr]:
    """A term's constant factor, and its factor that depends on t or k."""
    factors = Mul.make_args(term)
    return Mul(*(f for f in factors if not f.has(t, k))), Mul(*(f for f in factors if f.has(t, k)))


def terms_of(y: Expr) -> Terms:
    """The coefficient of each mode in a real signal. Raises InputError for other signals."""
    found: defaultdict[Mode, Expr] = defaultdict(lambda: S.Zero)
    for term in Add.make_args(expand(y.rewrite(exp))):
        c, varying = _split(term)
        power, exponent = _power_and_exponent(varying)
        (rate, frequency), (a, b) = _real_parts(exponent), _real_parts(c)
        direction = _direction(frequency)
        found[Mode(rate, direction * frequency, power)] += a
        if direction:
            found[Mode(rate, direction * frequency, power, sine=True)] -= direction * b
    return {mode: tidy for mode, c in found.items() if (tidy := expand(c)) != 0}


def _real_parts(x: Expr) -> tuple[Expr, Expr]:
    """The real and imaginary parts of x, whose letters are all real."""
    if not x.free_symbols:
        return x.as_real_imag()
    imaginary_unit = Dummy()
    written = expand(x).xreplace({S.ImaginaryUnit: imaginary_unit})
    return written.coeff(imaginary_unit, 0), written.coeff(imaginary_unit, 1)


def _direction(frequency: Expr) -> int:
    """The sign of a frequency; for one with letters, the sign that it is written with."""
    if frequency.free_symbols:
        return -1 if frequency.could_extract_minus_sign() else 1
    return sign(frequency)


def _power_and_exponent(term: Expr) -> tuple[int, Expr]:
    """The k and λ of tᵏ exp(λt)."""
    power, exponent = 0, S.Zero
    for part in Mul.make_args(term):
        base, n = part.as_base_exp()
        if base == t and n.is_Integer and n > 0:
            power += int(n)
        elif isinstance(part, exp) and not (n / t).has(t):
            exponent += n / t
        elif part != 1:
            raise InputError(
                "only sums and products of powers of t, exponentials, sines and cosines have a "
                "rational Laplace transform; switch them with step(t - T), or add delta(t - T)"
            )
    return power, exponent


@lru_cache(maxsize=1024)
def real_and_imaginary(x: Expr) -> tuple[Expr, Expr]:
    """The real and imaginary parts of a root. Those of a CRootOf stay unevaluated, and exact."""
    if x.is_Rational or (x.has(CRootOf) and x.is_real):
        return x, S.Zero
    if x.has(CRootOf):
        return re(x), im(x, evaluate=False)
    real, imaginary = _real_parts(x)
    return expand(real), expand(imaginary)


def approximately(x: Expr, digits: int = 30) -> Expr:
    """x as a decimal, for sorting and labels only. It is far quicker than evalf on a CRootOf."""
    return x.xreplace({r: approximate_root(r, digits) for r in x.atoms(CRootOf)}).evalf(digits)


def upper_half(roots: list[Expr]) -> list[tuple[Expr, Expr]]:
    """The (σ, ω) of each real root and of each complex pair σ ± jω, with ω ≥ 0."""
    parts = (real_and_imaginary(x) for x in roots)
    return [(a, b) for a, b in parts if sign(approximately(b) if b.has(CRootOf) else b) >= 0]
