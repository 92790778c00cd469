"""The frequency response G(jω) of a rational G: exact magnitudes, phases and crossings.

Phases are in degrees, and continuous in ω. They start from -90° times the type, and 180° lower
still if the gain is negative. A pole or zero on the imaginary axis counts as just left of it.
Every frequency at which something happens is the root of a polynomial in ω², so no grid is used.
"""

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache

from sympy import CRootOf, Expr, Integer, Poly, Pow, S, Symbol, atan, expand, log, pi, sqrt

from generator.core import transfer
from generator.core.number_fields import is_small_field, rationalized
from generator.core.numbers import compare, isolated_roots, sign
from generator.core.polynomial_roots import quick_to_evaluate, value_at_root

omega = Symbol("omega")
_SQUARE = Symbol("omega_squared")


@dataclass(frozen=True)
class AxisForm:
    """G(jω) as (`real` + jω `imaginary`) / `bottom`, with |G(jω)|² = `top` / `bottom`.

    All four are polynomials in ω².
    """

    real: Poly
    imaginary: Poly
    top: Poly
    bottom: Poly


@lru_cache(maxsize=256)
def axis_form(G: Expr) -> AxisForm:
    """The real part, imaginary part and squared magnitude of G(jω), once G is in lowest terms."""
    (a, b), (c, d) = map(_even_and_odd, transfer.ratio(G))
    x = Poly(_SQUARE, _SQUARE)
    return AxisForm(a * c + x * b * d, b * c - a * d, a * a + x * b * b, c * c + x * d * d)


def _even_and_odd(p: Poly) -> tuple[Poly, Poly]:
    """The polynomials a and b in ω² for which p(jω) = a + jωb."""
    rising = [c * (-1) ** (k // 2) for k, c in enumerate(reversed(p.all_coeffs()))]
    even, odd = (Poly.from_list(rising[k::2][::-1], _SQUARE, domain=p.domain) for k in (0, 1))
    return even, odd


def in_omega(p: Poly) -> Expr:
    """A polynomial of an `AxisForm` as an expression in `omega`, to print."""
    return p.as_expr().xreplace({_SQUARE: omega**2})


def _quotient_at(top: Poly, bottom: Poly, frequency: Expr) -> Expr | None:
    """The limit of top/bottom at ω = `frequency`, or None if it is infinite."""
    _, top, bottom = top.cofactors(bottom)
    square = expand(frequency**2)
    if isinstance(square, CRootOf) and all(c.is_Rational for c in top.coeffs() + bottom.coeffs()):
        modulus = Poly(square.poly.all_coeffs(), _SQUARE).to_field()
        if bottom.rem(modulus).is_zero:
            return None
        return value_at_root(top * bottom.invert(modulus), square)
    above, below = (expand(p.as_expr().xreplace({_SQUARE: square})) for p in (top, bottom))
    return None if sign(below) == 0 else tidy_number(above / below)


def tidy_number(x: Expr) -> Expr:
    """The number with no surd in its denominator, where that is quick to arrange."""
    if x.is_Rational or x.has(CRootOf) or not is_small_field([x]):
        return x
    sums = (p.base for p in x.atoms(Pow) if p.exp.is_negative and p.base.is_Add)
    if any(not (y.base.is_Integer and y.exp is S.Half) for p in sums for y in p.atoms(Pow)):
        return x  # a nested surd, which conjugates do not clear
    return expand(rationalized(x))


def real_part(G: Expr, frequency: Expr) -> Expr | None:
    """The real part of G(jω). None if it is infinite."""
    form = axis_form(G)
    return _quotient_at(form.real, form.bottom, frequency)


def magnitude(G: Expr, frequency: Expr) -> Expr:
    """The magnitude |G(jω)|, which is infinite at a pole."""
    form = axis_form(G)
    square = _quotient_at(form.top, form.bottom, frequency)
    return S.Infinity if square is None else sqrt(square)


def decibels(ratio: Expr) -> Expr:
    """20 log₁₀ of a ratio that is not negative."""
    if ratio == 0 or ratio is S.Infinity:
        return S.Infinity if ratio else S.NegativeInfinity
    return 20 * decades(ratio)


def decades(ratio: Expr) -> Expr:
    """log₁₀ of a positive ratio, written as a rational number if it is a multiple of 1/2."""
    halves = round(2 * math.log10(to_complex(ratio).real))
    if expand(ratio**2) == Integer(10) ** halves:
        return Integer(halves) / 2
    return log(ratio) / log(10)


def modulus(z: Expr) -> Expr:
    """The modulus of a complex number."""
    real, imaginary = z.as_real_imag()
    return sqrt(expand(real**2 + imaginary**2))


def angle(z: Expr) -> Expr:
    """The angle of a complex number that is not zero, in degrees above -180 and up to 180."""
    real, imaginary = z.as_real_imag()
    if sign(real) == 0:
        return Integer(90 * sign(imaginary))
    half_turns = 0 if sign(real) > 0 else sign(imaginary) or 1
    return 180 * atan(imaginary / real) / pi + 180 * half_turns


def to_complex(x: Expr) -> complex:
    """An exact number as a Python complex, for choosing among cases that lie far apart."""
    return complex(quick_to_evaluate(x).evalf(20))


def initial_phase(G: Expr) -> Expr:
    """The phase as ω tends to 0."""
    return Integer(-90 * transfer.system_type(G) - 180 * (sign(transfer.gain(G)) < 0))


@lru_cache(maxsize=256)
def corner_roots(G: Expr) -> tuple[tuple[Expr, int], ...]:
    """The pairs (zero, 1) and (pole, -1) of G, with multiplicity, for roots that are not 0."""
    found = [(x, 1) for x in transfer.zeros(G)] + [(x, -1) for x in transfer.poles(G)]
    return tuple((x, power) for x, power in found if x != 0)


def turn_of_root(root: Expr) -> int:
    """The phase that the factor 1 - s/root gains over all ω, on average over a complex pair."""
    return -90 if to_complex(root).real > 0 else 90


def final_phase(G: Expr) -> Expr:
    """The phase as ω tends to infinity."""
    return initial_phase(G) + sum(power * turn_of_root(x) for x, power in corner_roots(G))


def phase(G: Expr, frequency: Expr, delay: Expr = S.Zero) -> Expr | None:
    """The phase of G(jω) exp(-jω delay). None at a zero or a pole, where there is none."""
    size = magnitude(G, frequency)
    if size == 0 or size is S.Infinity:
        return None
    form = axis_form(G)
    slope = _quotient_at(form.imaginary, form.real, frequency) if form.real else None
    principal = Integer(90) if slope is None else 180 * atan(tidy_number(frequency * slope)) / pi
    if frequency == 0:
        return initial_phase(G)
    # The arctangent is exact up to a multiple of 180°. Approximate angles give that multiple.
    rough = int(initial_phase(G)) + sum(
        power * _angle_of_factor(root, frequency) for root, power in corner_roots(G)
    )
    half_turns = round((rough - to_complex(principal).real) / 180)
    return principal + 180 * half_turns - 180 * frequency * delay / pi


def _angle_of_factor(root: Expr, frequency: Expr) -> float:
    """The angle of 1 - jω/root, roughly. It moves along a line from 1, so it never wraps."""
    near = to_complex(root)
    if near.real == 0:
        passed = near.imag > 0 and compare(expand(frequency**2), expand(-(root**2))) > 0
        return 180.0 * passed
    return math.degrees(cmath.phase(1 - 1j * to_complex(frequency).real / near))


def _frequencies(p: Poly) -> list[Expr]:
    """The frequencies ω > 0 at which a polynomial in ω² vanishes; none if it always does."""
    return [sqrt(x) for x in isolated_roots(p, real=True) if sign(x) > 0] if p.degree() > 0 else []


def frequencies_at_magnitude(G: Expr, level: Expr) -> list[Expr]:
    """The frequencies ω > 0 at which |G(jω)| equals `level`, lowest first.

    The list is empty too if the magnitude has that value at every frequency.
    """
    form = axis_form(G)
    return _frequencies(form.top - form.bottom * expand(level**2))


def real_frequencies(G: Expr) -> list[Expr]:
    """The frequencies ω > 0 at which G(jω) is real and finite, lowest first.

    The list is empty too if G(jω) is real at every frequency.
    """
    form = axis_form(G)
    found = _frequencies(form.imaginary)
    return [x for x in found if magnitude(G, x) is not S.Infinity]


def stationary_frequencies(G: Expr) -> list[Expr]:
    """The frequencies ω > 0 at which |G(jω)| has a peak, a dip or a level point, lowest first."""
    form = axis_form(G)
    return _frequencies(form.top.diff() * form.bottom - form.top * form.bottom.diff())


def final_magnitude(G: Expr) -> Expr:
    """The limit of |G(jω)| as ω tends to infinity."""
    N, D = transfer.ratio(G)
    if N.degree() != D.degree():
        return S.Infinity if N.degree() > D.degree() else S.Zero
    return sign(N.LC()) * N.LC()
