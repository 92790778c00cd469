"""What the board work on eigenvalues and Routh tables may compute, as Jinja filters."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from sympy import Basic, Expr, Symbol

from generator.core import linear, numbers, rationals, routh, stability
from generator.core.intervals import RealSet
from generator.notation.values import Range


def guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """sympy would evaluate text, so a template can pass only mathematics."""

    def checked(*arguments: Any) -> Any:
        for argument in arguments:
            for x in argument if isinstance(argument, list | tuple) else [argument]:
                if not isinstance(x, Basic | RealSet):
                    raise TypeError(f"a number, expression or matrix is needed, not {x!r}")
        return function(*arguments)

    return checked


def _values_of(where: RealSet, parameter: Symbol) -> Range:
    return Range(parameter, where)


def _real_roots(p: Expr, variable: Symbol) -> list[Expr]:
    return numbers.real_roots(rationals.poly(p, variable))


@lru_cache(maxsize=1024)
def _top_and_bottom(x: Expr) -> tuple[Expr, ...]:
    return tuple(map(linear.expanded, x.as_numer_denom()))


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "by_linearization": stability.by_linearization,
    "charpoly": linear.characteristic_polynomial,
    "coefficients": linear.coefficients,
    "diagonal_blocks": stability.diagonal_blocks,
    "real_roots": _real_roots,
    "root_counts": stability.root_counts,
    "routh_auxiliaries": routh.auxiliaries,
    "routh_column": routh.first_column,
    "routh_table": routh.table,
    "sign": numbers.sign,
    "sign_cases": routh.sign_cases,
    "sign_changes": routh.sign_changes,
    "spectrum": stability.spectrum,
    "stability": stability.stability,
    "stable_range": routh.stable_range,
    "top_and_bottom": _top_and_bottom,
    "values_of": _values_of,
}

STABILITY_FILTERS = {name: guarded(function) for name, function in _FUNCTIONS.items()}
