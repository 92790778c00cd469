"""A feedback loop's characteristic polynomial, from its return difference 1 + L(s)."""

from functools import lru_cache, reduce

from sympy import Add, Expr, Mul, S, cancel, gcd, lcm

from generator.core import linalg
from generator.core.symbols import s


def is_loop(x: Expr) -> bool:
    """Whether x is a sum of rational functions with s in a denominator, as 1 + L(s) is."""
    return bool(x.is_Add and not x.is_polynomial(s) and x.is_rational_function(s))


@lru_cache(maxsize=256)
def characteristic_polynomial(loop: Expr) -> Expr:
    """The closed loop's characteristic polynomial: d + n for a `loop` written as 1 + n/d.

    It is the sum times the least common denominator of its terms. A factor that n and d share is
    kept, since its roots are still modes of the closed loop.
    """
    terms = [_fraction(x) for x in Add.make_args(loop)]
    common = denominator(loop)
    whole = Add(*(top * cancel(common / bottom) for top, bottom in terms))
    return linalg.from_coefficients(linalg.coefficients(linalg.expanded(whole)))


def denominator(loop: Expr) -> Expr:
    """The least common denominator in s of the terms, as it was written if there is just one."""
    bottoms = (_fraction(x)[1] for x in Add.make_args(loop))
    found: Expr = reduce(lambda a, b: linalg.factored(lcm([a, b])), (x for x in bottoms if x != 1))
    return found


def shared_factor(loop: Expr) -> Expr:
    """The factor in s that cancelling would take out of the characteristic polynomial, or 1."""
    found = linalg.factored(
        gcd(characteristic_polynomial(loop), linalg.expanded(denominator(loop)))
    )
    return Mul(*(x for x in Mul.make_args(found) if x.has(s)))


def _fraction(term: Expr) -> tuple[Expr, Expr]:
    """A term's numerator and its denominator in s, with nothing cancelled between its factors."""
    top: Expr = S.One
    bottom: Expr = S.One
    for x in Mul.make_args(term):
        base, power = x.as_base_exp()
        if x.is_polynomial(s):
            top *= x
        elif base.is_polynomial(s):
            bottom *= base**-power
        else:
            above, below = x.as_numer_denom()
            top, bottom = top * above, bottom * below
    return top, bottom
