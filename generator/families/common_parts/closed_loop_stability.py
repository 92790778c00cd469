"""The stability of a closed loop, for families that know its characteristic polynomial."""

from collections.abc import Iterable

from sympy import Expr, Pow

from generator.core import linalg, routh
from generator.core.parameter_space import ParameterSet, ParameterSpace
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.common_parts import parameters
from generator.families.framework import NotApplicable
from generator.families.framework.given import LARGEST_ORDER


def require_solvable(p: Expr, letters: parameters.Constants) -> None:
    """Raise InputError if the polynomial is too large, or is not rational in the parameters."""
    falling = linalg.coefficients(p)
    if len(falling) - 1 > LARGEST_ORDER:
        raise InputError(f"the system's order can be at most {LARGEST_ORDER}")
    parameters.require_rational(falling, letters)
    parameters.require_small(len(falling) - 1, falling)


def _first_column(p: Expr) -> list[Expr]:
    if not isinstance(p, Expr) or p == 0 or not p.is_polynomial(s):
        raise NotApplicable  # a student's wrong answer
    return routh.first_column(p) if p.has(s) else [p]


def is_stable(p: Expr) -> bool:
    """Whether every root of p has a negative real part. NotApplicable if p holds a letter."""
    column = _first_column(p)
    if p.free_symbols - {s}:
        raise NotApplicable
    return routh.has_one_sign(column)


def stable_set(p: Expr, space: ParameterSpace, givens: Iterable[Expr]) -> ParameterSet:
    """The values for which p is stable and keeps its degree, and no given divides by zero."""
    divisors = (x.base for G in givens for x in G.atoms(Pow) if x.exp.is_negative)
    defined = space.where_all((x for x in divisors if not x.has(s)), "!=")
    return routh.one_sign_set(_first_column(p), space) & defined
