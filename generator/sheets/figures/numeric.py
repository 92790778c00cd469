"""Evaluates exact expressions in floating point by walking their trees, so no text is run."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sympy import CRootOf, Expr, MatrixBase, Mul, Pow, S, Symbol

from generator.core.numbers import approximate_root
from generator.errors import InputError
from generator.notation.values import Multiset, Points, Special
from generator.sheets.figures.drawing import NothingToDraw

Reals: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Evaluator: TypeAlias = Callable[[Sequence[Any]], Any]

HUGE = 1e100  # leaves room to subtract and scale

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("exp", "log", "sin", "cos", "tan", "sign")},
    **{name: getattr(np, name) for name in ("sinh", "cosh", "tanh", "conjugate")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in ("sin", "cos", "tan")},
    "Abs": np.abs,
    "Heaviside": lambda x, _: np.heaviside(np.real(x), 1.0),
    "DiracDelta": lambda x: 0.0 * x,  # plots draw an arrow for it
    "re": np.real,
    "im": np.imag,
    "Pow": np.power,
}


def expression(value: Any) -> Expr:
    """The value as a sympy expression. Text is refused, because sympy would evaluate it."""
    if isinstance(value, Expr) and not value.is_Matrix:
        return value
    if isinstance(value, Special):
        raise NothingToDraw
    if isinstance(value, Fraction | int | float | complex) and not isinstance(value, bool):
        return S(value)
    raise InputError(f"`{value}` is not a number or an expression; pass the value, not its text")


def several(value: Any) -> bool:
    """Whether the value is a collection or a matrix, as opposed to a single value."""
    return isinstance(value, tuple | list | Multiset | Points | MatrixBase)


def listed(values: Any) -> list[Any]:
    """The items of a collection or a matrix. A single value is an InputError."""
    if isinstance(values, Special):
        raise NothingToDraw
    if not several(values):
        raise InputError(f"`{values}` is not a list; write [a, b, ...]")
    return list(values)


def number(value: Any) -> complex:
    """A constant as a complex number. Raises NothingToDraw if it is huge or holds a symbol."""
    with np.errstate(all="ignore"):
        z = complex(evaluator(value, ())(()))
    if not (abs(z.real) < HUGE and abs(z.imag) < HUGE):
        raise NothingToDraw
    return z


def real(value: Any) -> float:
    """A constant as a float. One that is not real is an InputError."""
    z = number(value)
    if abs(z.imag) > 1e-9 * abs(z.real) + 1e-12:
        raise InputError(f"`{value}` is not a real number")
    return z.real


def evaluator(value: Any, variables: Sequence[Symbol]) -> Evaluator:
    """The expression as a function of one sequence, which holds an array for each variable."""
    return _evaluator(expression(value), tuple(variables))


def sampled(f: Evaluator, x: Reals) -> Reals:
    """The real parts of a function of one variable at `x`; NaN where it is undefined or huge."""
    with np.errstate(all="ignore"):
        y = np.real(f([x])) + np.zeros_like(x)
    return np.where(np.abs(y) < HUGE, y, np.nan)


def _evaluator(e: Expr, variables: tuple[Symbol, ...]) -> Evaluator:
    if e in variables:
        return itemgetter(variables.index(e))
    if e.is_Symbol:
        raise NothingToDraw
    if e.is_Atom or isinstance(e, CRootOf):
        constant = _constant(e)
        return lambda x: constant
    if isinstance(e, Mul) and e.args[0].is_Rational:  # saves a call for each term
        factor, rest = _constant(e.args[0]), _evaluator(e.as_two_terms()[1], variables)
        if len(e.args) == 2 and e.args[1] in variables:  # and a second call for a linear term
            index = variables.index(e.args[1])
            return lambda x: factor * x[index]
        return lambda x: factor * rest(x)
    parts = [_evaluator(arg, variables) for arg in e.args]
    if e.is_Add or e.is_Mul:
        return reduce(_sum if e.is_Add else _product, parts)
    if isinstance(e, Pow) and e.exp in (2, 3):  # common, and quicker than numpy's power
        base = parts[0]
        return (lambda x: (b := base(x)) * b) if e.exp == 2 else lambda x: (b := base(x)) * b * b
    if isinstance(e, Pow) and e.exp in (4, 5, 6):
        lower, base = _evaluator(e.base ** (e.exp - 1), variables), parts[0]
        return _product(lower, base)
    function = _FUNCTIONS.get(type(e).__name__)
    if function is None:
        raise NothingToDraw
    if e.is_Pow and e.is_number:  # a surd may be complex; the root of a negative state is NaN
        function = np.emath.power
    return lambda x: function(*[part(x) for part in parts])


def _sum(f: Evaluator, g: Evaluator) -> Evaluator:
    return lambda x: f(x) + g(x)


def _product(f: Evaluator, g: Evaluator) -> Evaluator:
    return lambda x: f(x) * g(x)


@lru_cache(maxsize=1024)
def _constant(e: Expr) -> complex | float:
    z = complex(approximate_root(e, 15) if isinstance(e, CRootOf) else e)
    return z if z.imag else z.real
