"""An exact expression, recast as someone who works in decimals would have it.

Surds and other constants are worked out, and (100s + 37)/100, as exact factoring leaves it,
is s + 0.37 again. The result is only for printing.
"""

from decimal import Context, Decimal
from functools import lru_cache

from sympy import Add, Expr, I, Mul, Pow, Rational, S, oo, pi

from generator.core.modes import approximately
from generator.core.symbols import s
from generator.notation.decimal_printer import rational

_DIGITS = 40
_SURE_DIGITS = 30
_SHORT = 12  # digits; a computed number that ends this soon is taken to be exact
_FINEST_ANGLE = 12  # multiples of π/12 are better known than their decimals


@lru_cache(maxsize=4096)
def worked_out(x: Expr) -> Expr:
    """`x` with one number for each coefficient, and no polynomial scaled to whole numbers."""
    if x.is_Number or x.is_Symbol or is_angle(x):
        return x
    if x.is_number:
        if x.has(oo, -oo):
            return x
        real, imaginary = approximately(x, _DIGITS).evalf(_DIGITS, chop=True).as_real_imag()
        return _shortened(real) + _shortened(imaginary) * I
    if x.is_Mul or x.is_Pow:
        return _product(x)
    arguments = tuple(map(worked_out, x.args))
    return x if arguments == x.args else x.func(*arguments)


def is_angle(x: Expr) -> bool:
    """Whether it is a familiar multiple of π."""
    coefficient, rest = x.as_coeff_Mul()
    return bool(rest is pi and coefficient.is_Rational and _FINEST_ANGLE % coefficient.q == 0)


def factors_of(x: Expr) -> list[Expr]:
    """Those of nested products too, which sympy leaves when told not to evaluate."""
    return [f for arg in x.args for f in factors_of(arg)] if x.is_Mul else [x]


def _shortened(x: Expr) -> Expr:
    if not x.is_Float:
        return x
    exact, context = Rational(x), Context(_SURE_DIGITS)
    near = context.divide(Decimal(int(exact.p)), Decimal(int(exact.q))).normalize(context)
    return rational(near) if len(near.as_tuple().digits) <= _SHORT else x


def _product(x: Expr) -> Expr:
    constant, powers, rescaled = S.One, [], False
    for factor in factors_of(x):
        if factor.is_number:
            constant *= factor
            continue
        base, exponent = factor.args if factor.is_Pow else (factor, S.One)
        if exponent.is_Integer and (scale := _common_scale(base)) != 1:
            base, constant, rescaled = _times(base, 1 / scale), constant * scale**exponent, True
        powers.append((worked_out(base), worked_out(exponent)))
    above = [(base, n) for base, n in powers if not n.is_negative]
    if rescaled and len(above) == 1 and above[0][0].is_Add and above[0][1] == 1:
        powers[powers.index(above[0])] = worked_out(_times(above[0][0], constant)), S.One
        constant = S.One
    factors = [*factors_of(worked_out(constant)), *(Pow(base, n) for base, n in powers)]
    return Mul(*(factor for factor in factors if factor != 1), evaluate=False)


def _common_scale(x: Expr) -> Expr:
    """The leading coefficient of a sum in whole numbers, and 1 for anything else.

    1 + 2s is left as it is: it shows a time constant.
    """
    if not x.is_Add or S.One in x.args or not all(t.as_coeff_Mul()[0].is_Integer for t in x.args):
        return S.One
    terms = [term for term in x.as_ordered_terms() if not term.is_number]
    leading = max(terms, key=lambda term: term.as_coeff_exponent(s)[1])
    return abs(leading.as_coeff_Mul()[0])


def _times(total: Expr, factor: Expr) -> Expr:
    return Add(*(term * factor for term in total.args))
