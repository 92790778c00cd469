"""Jacobians, and expressions at a point: the linearization of x' = f(x, u), y = g(x, u)."""

from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from itertools import product
from operator import add, mul

import mpmath
from flint import fmpq
from sympy import Abs, Add, Dummy, Expr, Float, I, Poly, S, Symbol, cancel, nan, oo, zoo
from sympy import sign as signum

from generator.core import linalg, routh, stability
from generator.core.linalg import Matrix, entries, expanded, from_entries, is_multiplied_out
from generator.core.number_fields import is_small_field, rationalized
from generator.core.numbers import Undecided, sign
from generator.core.polynomial_roots import reduced
from generator.core.rationals import to_flint, to_sympy
from generator.core.symbols import s, states

At = Mapping[Symbol, Expr]

_BOUNDED_ARGUMENTS = ("asin", "acos")


def is_undefined(x: Expr) -> bool:
    """Whether it divides by zero or leaves the reals, whatever its symbols may be."""
    if x.is_Atom:
        return x in (I, nan, zoo, oo, -oo)
    if any(map(is_undefined, x.args)):
        return True
    if x.is_Add or x.is_Mul or not x.args[0].is_number:
        return False
    inside, name = x.args[0], type(x).__name__
    if x.is_Pow and not (x.exp.is_Integer and x.exp > 0):
        side = sign(inside)
        return bool(x.exp.is_negative) if side == 0 else side < 0 and not x.exp.is_Integer
    if name in _BOUNDED_ARGUMENTS:
        return sign(1 - inside**2) < 0
    return sign(inside) <= 0 if name == "log" else name == "acosh" and sign(inside - 1) < 0


def value_at(x: Expr, at: At) -> Expr | None:
    """None where it has no real value. Symbols that `at` leaves out remain."""
    if x.is_Atom or not x.free_symbols & at.keys():
        return at.get(x, x)
    if (number := _rational_value(x, at)) is not None:
        return to_sympy(number)
    value = _substituted(x, at)
    if value is None or value.is_Rational:
        return value
    if (short := reduced(value)) is not None:
        return short
    return expanded(rationalized(value) if value.is_number and _has_surd_below(value) else value)


def _rational_value(x: Expr, at: At) -> fmpq | None:
    """None unless x is a rational polynomial, and each of its symbols a rational."""
    if x.is_Atom:
        value = at.get(x, x) if x.is_Symbol else x
        return to_flint(value) if value.is_Rational else None
    if not (x.is_Add or x.is_Mul or (x.is_Pow and x.exp.is_Integer and x.exp.p > 0)):
        return None
    values = [v for argument in x.args if (v := _rational_value(argument, at)) is not None]
    if len(values) < len(x.args):
        return None
    return values[0] ** x.exp.p if x.is_Pow else reduce(add if x.is_Add else mul, values)


def _substituted(x: Expr, at: At) -> Expr | None:
    """From the inside out, since a zero factor would swallow a square root of -1 beside it."""
    if x.is_Atom or not x.free_symbols:
        return at.get(x, x)
    arguments = [_substituted(argument, at) for argument in x.args]
    if any(argument is None for argument in arguments):
        return None
    if x.is_Add or x.is_Mul or (x.is_Pow and x.exp.is_Integer and x.exp > 0):
        return x.func(*arguments)
    value = x.func(*map(without_hidden_zeros, arguments))
    return None if is_undefined(value) else value


def _has_surd_below(x: Expr) -> bool:
    below = x.as_numer_denom()[1]
    return bool(below.is_Add and is_small_field([below]) and below.is_algebraic)


def without_hidden_zeros(x: Expr) -> Expr:
    """Drop terms whose coefficient is zero without looking it, as √(3 + 2√2) - 1 - √2 is."""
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
    """Row i holds the derivatives of f[i]."""
    return from_entries(len(f), len(variables), [_derivative(fi, x) for fi in f for x in variables])


def jacobians(f: Sequence[Expr], g: Sequence[Expr], u: Sequence[Symbol]) -> dict[str, Matrix]:
    """A, B and, if there are outputs, C and D, at a generic point."""
    x = states(len(f))
    pairs = {"A": (f, x), "B": (f, u), "C": (g, x), "D": (g, u)}
    return {name: jacobian(*pair) for name, pair in pairs.items() if pair[0]}


def _derivative(f: Expr, x: Symbol) -> Expr:
    if not f.has(Abs):
        return Add(*(_slope(term, x) for term in Add.make_args(f)))
    real = {symbol: Dummy(real=True) for symbol in f.free_symbols | {x}}
    slope = f.xreplace(real).diff(real[x]).xreplace({new: old for old, new in real.items()})
    return slope.replace(signum, lambda g: g / Abs(g))


@lru_cache(maxsize=1024)
def _slope(term: Expr, x: Symbol) -> Expr:
    number, rest = term.as_coeff_Mul()
    return number * rest.diff(x) if rest.is_polynomial() else term.diff(x)


def jacobian_at(J: Matrix, at: At) -> Matrix | None:
    """None where the function has no derivative, as √x and |x| have none at 0."""
    slopes = [_slope_at(entry, at) for entry in entries(J)]
    return None if any(x is None for x in slopes) else from_entries(J.rows, J.cols, slopes)


def _slope_at(slope: Expr, at: At) -> Expr | None:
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
    """By linearization, from the exact signs of a Routh column that is worked out in letters."""
    if is_small_field(A):
        return stability.by_linearization(A)
    entries = {x: Dummy() for x in A if not x.is_Rational}
    p = linalg.characteristic_polynomial(Matrix(*A.shape, [entries.get(x, x) for x in A]))
    meanings = {letter: x for x, letter in entries.items()}
    coefficients = {Dummy(): c.xreplace(meanings) for c in linalg.coefficients(p)[1:]}
    column = routh.first_column(Poly([1, *coefficients], s).as_expr())
    signs = set()
    for entry in column:
        signs.add(sign(entry.xreplace(coefficients)))
        if 0 in signs:  # the table's special cases
            return stability.by_linearization(A)
    return stability.UNSTABLE if -1 in signs else stability.ASYMPTOTICALLY_STABLE


def decimal_eigenvalues(A: Matrix) -> list[Expr]:
    """To be shown, rightmost first; no verdict rests on them."""
    with mpmath.workdps(60):
        rows = [[mpmath.mpf(x.evalf(60)) for x in row] for row in A.tolist()]
        found = mpmath.eig(mpmath.matrix(rows), left=False, right=True)[0]
        near = [complex(mpmath.chop(x, 1e-15)) for x in found]
    near.sort(key=lambda x: (-x.real, -x.imag))
    return [Float(x.real) + Float(x.imag) * I for x in near]
