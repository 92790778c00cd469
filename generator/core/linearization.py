"""Jacobians, and expressions at a point: the linearization of x' = f(x, u), y = g(x, u)."""

from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from itertools import product
from operator import add, mul

import mpmath
from flint import fmpq
from sympy import (
    Abs,
    Add,
    Dummy,
    Expr,
    Float,
    I,
    Integer,
    Poly,
    Pow,
    S,
    Symbol,
    cancel,
    nan,
    oo,
    zoo,
)
from sympy import sign as signum

from generator.core import linalg, routh, stability
from generator.core.linalg import Matrix, entries, expanded, from_entries, is_multiplied_out
from generator.core.number_fields import is_small_field, rationalized
from generator.core.numbers import Undecided, sign
from generator.core.polynomial_roots import reduced
from generator.core.rationals import to_flint, to_sympy
from generator.core.symbols import s, states

Substitution = Mapping[Symbol, Expr]  # the values to substitute for symbols

_BOUNDED_ARGUMENTS = ("asin", "acos")


def is_undefined(x: Expr) -> bool:
    """Whether x divides by zero or leaves the reals, whatever the values of its symbols."""
    if x.is_Atom:
        return x in (I, nan, zoo, oo, -oo)
    if any(map(is_undefined, x.args)):
        return True
    if x.is_Add or x.is_Mul or not x.args[0].is_number:
        return False
    inside, name = x.args[0], type(x).__name__
    if isinstance(x, Pow) and not (isinstance(x.exp, Integer) and x.exp > 0):
        side = sign(inside)
        return bool(x.exp.is_negative) if side == 0 else side < 0 and not isinstance(x.exp, Integer)
    if name in _BOUNDED_ARGUMENTS:
        return sign(1 - inside**2) < 0
    return sign(inside) <= 0 if name == "log" else name == "acosh" and sign(inside - 1) < 0


def value_at(x: Expr, at: Substitution) -> Expr | None:
    """x with the values of `at` substituted, or None if it has no real value there.

    Symbols that `at` leaves out remain.
    """
    if x.is_Atom or not x.free_symbols & at.keys():
        return _lookup(x, at)
    if (number := _rational_value(x, at)) is not None:
        return to_sympy(number)
    value = _substituted(x, at)
    if value is None or value.is_Rational:
        return value
    if (short := reduced(value)) is not None:
        return short
    return expanded(
        rationalized(value) if value.is_number and _has_surd_in_denominator(value) else value
    )


def _lookup(x: Expr, at: Substitution) -> Expr:
    return at.get(x, x) if isinstance(x, Symbol) else x


def _rational_value(x: Expr, at: Substitution) -> fmpq | None:
    """The value of x at the point; None unless x is a polynomial and all numbers are rational."""
    if x.is_Atom:
        value = _lookup(x, at)
        return to_flint(value) if value.is_Rational else None
    if not _is_ring_operation(x):
        return None
    values = [v for argument in x.args if (v := _rational_value(argument, at)) is not None]
    if len(values) < len(x.args):
        return None
    return (
        values[0] ** int(x.exp) if isinstance(x, Pow) else reduce(add if x.is_Add else mul, values)
    )


def _substituted(x: Expr, at: Substitution) -> Expr | None:
    """x with the values of `at`, or None if any part of it is undefined there.

    It works from the inside out, since a zero factor would hide a square root of -1 beside it.
    """
    if x.is_Atom or not x.free_symbols:
        return _lookup(x, at)
    arguments = [v for argument in x.args if (v := _substituted(argument, at)) is not None]
    if len(arguments) < len(x.args):
        return None
    if _is_ring_operation(x):
        return x.func(*arguments)
    value = x.func(*map(without_hidden_zeros, arguments))
    return None if is_undefined(value) else value


def _is_ring_operation(x: Expr) -> bool:
    """Whether x is a sum, a product or a positive integer power."""
    return (
        x.is_Add or x.is_Mul or (isinstance(x, Pow) and isinstance(x.exp, Integer) and x.exp.p > 0)
    )


def _has_surd_in_denominator(x: Expr) -> bool:
    below = x.as_numer_denom()[1]
    return bool(below.is_Add and is_small_field([below]) and below.is_algebraic)


def without_hidden_zeros(x: Expr) -> Expr:
    """x without the terms whose coefficient is zero in disguise, such as √(3 + 2√2) - 1 - √2."""
    if x.is_Atom or is_multiplied_out(x):
        return x
    symbols, groups = x.free_symbols, dict[Expr, list[Expr]]()
    for term in Add.make_args(x):
        number, rest = term.as_independent(*symbols, as_Add=False) if symbols else (term, S.One)
        groups.setdefault(rest, []).append(number)
    kept = {rest: numbers for rest, numbers in groups.items() if sign(Add(*numbers))}
    if len(kept) == len(groups):
        return x
    return Add(*(number * rest for rest, numbers in kept.items() for number in numbers))


def jacobian(f: Sequence[Expr], variables: Sequence[Symbol]) -> Matrix:
    """The Jacobian of f, whose row i holds the derivatives of f[i]."""
    return from_entries(len(f), len(variables), [_derivative(fi, x) for fi in f for x in variables])


def jacobians(
    f: Sequence[Expr], g: Sequence[Expr], u: Sequence[Symbol], x: Sequence[Symbol] = ()
) -> dict[str, Matrix]:
    """The Jacobians A, B and, if there are outputs, C and D, as functions of x and u."""
    x = x or states(len(f))
    pairs = {"A": (f, x), "B": (f, u), "C": (g, x), "D": (g, u)}
    return {name: jacobian(*pair) for name, pair in pairs.items() if pair[0]}


def _derivative(f: Expr, x: Symbol) -> Expr:
    if not f.has(Abs):
        return Add(*(_term_derivative(term, x) for term in Add.make_args(f)))
    real = {symbol: Dummy(real=True) for symbol in f.free_symbols | {x}}
    slope = f.xreplace(real).diff(real[x]).xreplace({new: old for old, new in real.items()})
    return slope.replace(signum, lambda g: g / Abs(g))


@lru_cache(maxsize=1024)
def _term_derivative(term: Expr, x: Symbol) -> Expr:
    number, rest = term.as_coeff_Mul()
    return number * rest.diff(x) if rest.is_polynomial() else term.diff(x)


def jacobian_at(J: Matrix, at: Substitution) -> Matrix | None:
    """The Jacobian J at a point, or None if a derivative is missing, as for √x or abs(x) at 0."""
    slopes = [_derivative_at(entry, at) for entry in entries(J)]
    defined = [x for x in slopes if x is not None]
    return from_entries(J.rows, J.cols, defined) if len(defined) == len(slopes) else None


def _derivative_at(slope: Expr, at: Substitution) -> Expr | None:
    """A derivative's value at a point. At a kink of abs, all one-sided values must agree."""
    if (value := value_at(slope, at)) is not None:
        return value
    corners = [a for a in slope.atoms(Abs) if value_at(a.args[0], at) == 0]
    sides = [
        cancel(slope.xreplace({a: way * a.args[0] for a, way in zip(corners, ways, strict=True)}))
        for ways in product((1, -1), repeat=len(corners))
    ]
    if any(side.xreplace(at).has(nan) for side in sides):
        raise Undecided(f"the derivative {slope} is 0/0 at the equilibrium; simplify the system")
    values = {value_at(side, at) for side in sides}
    return values.pop() if len(values) == 1 else None


def verdict(A: Matrix) -> str:
    """The stability of an equilibrium with Jacobian A, by linearization.

    If A has many irrational entries, the Routh column is worked out in symbols, and only its signs
    are found from the numbers.
    """
    if is_small_field(A):
        return stability.by_linearization(A)
    symbols = {x: Dummy() for x in A if not x.is_Rational}
    p = linalg.characteristic_polynomial(Matrix(*A.shape, [symbols.get(x, x) for x in A]))
    numbers = {symbol: x for x, symbol in symbols.items()}
    coefficients = {Dummy(): c.xreplace(numbers) for c in linalg.coefficients(p)[1:]}
    column = routh.first_column(Poly([1, *coefficients], s).as_expr())
    signs = set()
    for entry in column:
        signs.add(sign(entry.xreplace(coefficients)))
        if 0 in signs:  # a zero in the column needs the table's special rules
            return stability.by_linearization(A)
    return stability.UNSTABLE if -1 in signs else stability.ASYMPTOTICALLY_STABLE


def decimal_eigenvalues(A: Matrix) -> list[Expr]:
    """The eigenvalues of A as decimals, rightmost first. They are only for display."""
    with mpmath.workdps(60):
        rows = [[mpmath.mpf(x.evalf(60)) for x in row] for row in A.tolist()]
        found = mpmath.eig(mpmath.matrix(rows), left=False, right=True)[0]
        near = [complex(mpmath.chop(x, 1e-15)) for x in found]
    near.sort(key=lambda x: (-x.real, -x.imag))
    return [Float(x.real) + Float(x.imag) * I for x in near]
