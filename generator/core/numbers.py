"""Exact signs, order and roots of numbers: rational, surd or the root of a polynomial."""

from collections.abc import Iterable
from functools import cmp_to_key, lru_cache
from math import inf

from sympy import (
    EX,
    Add,
    CRootOf,
    Dummy,
    Expr,
    Poly,
    Rational,
    S,
    count_ops,
    expand,
    minimal_polynomial,
    pi,
    simplify,
    sqrt,
)
from sympy.core.evalf import PrecisionExhausted
from sympy.polys.polyerrors import BasePolynomialError

from generator.core import rationals
from generator.core.number_fields import (
    LARGEST_DEGREE,
    USE_DECIMALS_ADVICE,
    degree_bound,
    irrationals,
    is_small_field,
    rationalized,
)
from generator.core.polynomial_roots import approximate_root as approximate_root
from generator.core.polynomial_roots import (
    indexed_roots,
    quick_to_evaluate,
    sign_at_root,
    value_at_root,
)
from generator.core.rationals import poly, poly_of
from generator.core.rationals import polynomial as rational_polynomial
from generator.errors import InputError

_LARGEST_PROOF = 64  # the limit on degree, or on count of operations, for proving a zero


class Undecided(InputError):
    """Raised when exact arithmetic cannot decide a question. Floating point never decides one."""


def is_infinite(x: Expr) -> bool:
    """Whether x is plus or minus infinity."""
    return x is S.Infinity or x is S.NegativeInfinity


def sign(x: Expr) -> int:
    """The exact sign of a real number: -1, 0 or 1. Raises Undecided if it cannot be found."""
    if isinstance(x, Rational):
        return int(x.p > 0) - int(x.p < 0)
    if is_infinite(x):
        return 1 if x is S.Infinity else -1
    return _irrational_sign(x)


@lru_cache(maxsize=4096)
def _irrational_sign(x: Expr) -> int:
    found = x.atoms(CRootOf)
    if len(found) == 1 and all(map(_is_real_algebraic, found)):
        exact = sign_at_root(x, found.pop())
        if exact is not None:
            return exact
    # Strict evaluation tracks its error, so the digits that it returns are certain. For zero it
    # runs out of precision, so zero needs a proof.
    for digits in (40, 1000):
        try:
            value = quick_to_evaluate(x).evalf(15, strict=True, maxn=digits).as_real_imag()[0]
            if value.is_Float and value:
                return 1 if value > 0 else -1
        except PrecisionExhausted:
            pass
        if digits == 40 and _proved_zero(x):
            return 0
    raise Undecided(f"the sign of {x} cannot be decided exactly")


def _proved_zero(x: Expr) -> bool:
    """Whether x can be proved to be zero. Proofs that could take minutes are not tried."""
    if expand(x) == 0 or expand(x.as_numer_denom()[0]) == 0:
        return True
    if _is_zero_in_two_roots(expand(x)):
        return True
    degree = degree_bound([x])
    if degree is not None and degree > _LARGEST_PROOF:
        return False
    try:
        return bool(minimal_polynomial(x, Dummy()).is_Symbol)
    except (BasePolynomialError, NotImplementedError):
        return bool(count_ops(x) <= _LARGEST_PROOF and simplify(x) == 0)


def _is_real_algebraic(root: CRootOf) -> bool:
    return bool(root.poly.domain.is_ZZ and approximate_root(root, 15).is_Float)


def _is_zero_in_two_roots(x: Expr) -> bool:
    """Whether x has the form p(a) - q(b), for two roots a and b, and is zero."""
    found = list(x.atoms(CRootOf))
    if len(found) != 2 or not all(map(_is_real_algebraic, found)):
        return False
    a, b, z = *found, Dummy()
    left = Add(*(term for term in Add.make_args(x) if term.has(a)))
    sides = [rational_polynomial(y.xreplace({r: z}), z) for y, r in ((left, a), (left - x, b))]
    if sides[0] is None or sides[1] is None:
        return False
    return bool(value_at_root(poly_of(sides[0], z), a) == value_at_root(poly_of(sides[1], z), b))


def vanishes(x: Expr) -> bool:
    """Whether a number is zero to 100 digits. This is a numerical check, not a proof."""
    terms = [term.evalf(120) for term in Add.make_args(quick_to_evaluate(x))]
    return bool(abs(sum(terms, S.Zero)) <= max([S.One, *(abs(x) for x in terms)]) / 10**100)


def compare(a: Expr, b: Expr) -> int:
    """The sign of a - b, for real or infinite a and b."""
    if a is b:
        return 0
    if is_infinite(a) or is_infinite(b):
        return 1 if a is S.Infinity or b is S.NegativeInfinity else -1
    if isinstance(a, Rational) and isinstance(b, Rational):
        left, right = a.p * b.q, b.p * a.q
        return int(left > right) - int(left < right)
    return 0 if a == b else sign(a - b)


def ascending(values: Iterable[Expr]) -> list[Expr]:
    """The distinct values among some real numbers, smallest first."""
    ordered = sorted(dict.fromkeys(values), key=cmp_to_key(compare))
    return [x for i, x in enumerate(ordered) if i == 0 or compare(x, ordered[i - 1])]


def roots(p: Poly) -> list[Expr]:
    """Every root of p, with multiplicity: in surds up to degree 2, and as CRootOf beyond."""
    return [
        r for factor, times in irreducible_factors(p) for r in _irreducible_roots(factor) * times
    ]


def real_roots(p: Poly) -> list[Expr]:
    """The distinct real roots of a real polynomial, smallest first."""
    return ascending(
        r for factor, _ in irreducible_factors(p) for r in _irreducible_roots(factor, real=True)
    )


def isolated_roots(p: Poly, *, real: bool = False) -> list[Expr]:
    """The distinct roots of p, also where its coefficients hold π; real ones smallest first.

    Such a root can be evaluated to any precision, but little can be proved of it. So this is for
    keys that are printed in decimals, such as crossover frequencies.
    """
    found = []
    for factor, _ in irreducible_factors(p):
        # With a second irrational number, working with the roots takes many seconds.
        is_in_pi = factor.degree() > 2 and irrationals(factor.coeffs()) == {pi}
        found += (indexed_roots if is_in_pi else _irreducible_roots)(factor, real=real)
    return ascending(found) if real else found


def irreducible_factors(p: Poly) -> list[tuple[Poly, int]]:
    """The factors of p with their multiplicities. Over a large field, some may split further."""
    if p.degree() == 1:
        return [(p, 1)]
    if p.domain.is_ZZ or p.domain.is_QQ:
        return list(p.factor_list()[1])
    if is_small_field(p.coeffs()) or (degree_bound(p.coeffs()) or inf) <= LARGEST_DEGREE:
        exact = Poly(p.as_expr(), p.gen, extension=True)
        if not exact.domain.is_EX:
            return list(exact.factor_list()[1])
    placeholders = rationals.Placeholders()
    factors = rationals.factor_list(placeholders.hide(p.as_expr()))[1]
    return [
        (polynomial(placeholders.restore(q), p.gen), times) for q, times in factors if q.has(p.gen)
    ]


def polynomial(p: Expr, x: Expr) -> Poly:
    """`Poly(p, x)`, with no search for a field that holds coefficients such as exp(2.345)."""
    return poly(p, x) if is_small_field([p]) else Poly(p, x, domain=EX)


def _irreducible_roots(p: Poly, real: bool = False) -> list[Expr]:
    """The roots of an irreducible polynomial, or only its real roots."""
    if p.degree() == 2 and p.domain.is_ZZ:
        return list(_quadratic_roots(*(int(c) for c in p.rep.to_list()), real=real))
    if p.degree() == 1:
        a, b = p.all_coeffs()
        return [_tidy(-b / a)]
    if p.degree() == 2:
        a, b, c = p.all_coeffs()
        discriminant = expand(b**2 - 4 * a * c)
        is_complex = discriminant.is_number and sign(discriminant) < 0
        if real and is_complex:
            return []
        root = S.ImaginaryUnit * sqrt(-discriminant) if is_complex else sqrt(discriminant)
        return [_tidy((-b + direction * root) / (2 * a)) for direction in (-1, 1)]
    if p.domain.is_ZZ or p.domain.is_QQ or all(c.is_Rational for c in p.coeffs()):
        return indexed_roots(p, real=real)
    if real and len(p.terms()) == 2 and p.TC() != 0:
        return _real_nth_roots(-p.TC() / p.LC(), p.degree())
    if not p.domain.is_AlgebraicField:
        raise Undecided(
            f"the roots of {p.as_expr().evalf(4)} cannot be found exactly; {USE_DECIMALS_ADVICE}"
        )
    # They are among the roots of the product of p's conjugates, which is rational.
    candidates = (x for q, _ in p.lift().factor_list()[1] for x in _irreducible_roots(q, real))
    return [x for x in candidates if _is_root(p, x)]


def _real_nth_roots(value: Expr, n: int) -> list[Expr]:
    """The real nth roots of a number that is not zero."""
    direction = sign(value)
    root = (direction * value) ** Rational(1, n)
    return [direction * root] if n % 2 else [-root, root] if direction > 0 else []


def _is_root(p: Poly, x: Expr) -> bool:
    """Whether p(x) is zero to 100 digits, relative to its largest term."""
    near = quick_to_evaluate(x).evalf(120)
    terms = (quick_to_evaluate(c).evalf(120) * near**power for (power,), c in p.terms())
    values = [expand(term) for term in terms]
    return bool(abs(sum(values, S.Zero)) < max(abs(x) for x in values) / 10**100)


def roots_to_show(p: Poly) -> list[Expr]:
    """The roots of an irreducible p with any coefficients, for display and not for a key."""
    if p.degree() > 2 and not p.domain.is_Numerical and p.free_symbols == {p.gen}:
        return indexed_roots(p)
    return roots(p)


@lru_cache(maxsize=1024)
def _quadratic_roots(a: int, b: int, c: int, *, real: bool) -> tuple[Expr, ...]:
    discriminant = b * b - 4 * a * c
    if real and discriminant < 0:
        return ()
    centre, offset = Rational(-b, 2 * a), sqrt(discriminant) * Rational(1, 2 * a)
    return centre - offset, centre + offset


def _tidy(x: Expr) -> Expr:
    return x if x.is_Rational or not is_small_field([x]) else expand(rationalized(x))
