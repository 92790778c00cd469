"""What a worked solution may compute, as Jinja filters."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from sympy import Basic, Expr, Mul, Symbol

from generator.core import (
    controllability,
    linalg,
    matrix_exponential,
    modes,
    numbers,
    rationals,
    routh,
    row_operations,
    stability,
    transfer,
)
from generator.core.intervals import RealSet
from generator.notation.values import Range
from generator.sheets import number_style


def _guarded(function: Callable[..., Any]) -> Callable[..., Any]:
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


def _factored(x: Expr) -> Expr:
    """In decimals, to take out a number alone is not to factor."""
    product = linalg.factored(x)
    if number_style.current() is None or x.is_Matrix:
        return product
    factors = [factor for factor in Mul.make_args(product) if not factor.is_number]
    return x if len(factors) == 1 and factors[0].is_Add else product


def _top_and_bottom(x: Expr) -> tuple[Expr, ...]:
    """In decimals, the bottom has the leading coefficient 1."""
    top, bottom = _in_whole_numbers(x)
    if number_style.current() is None:
        return top, bottom
    return linalg.expanded(top / _leading_size(bottom)), _monic(bottom)


def _monic(p: Expr) -> Expr:
    """With the leading coefficient 1 or -1."""
    return linalg.expanded(p / _leading_size(p))


def _leading_size(p: Expr) -> Expr:
    terms = p.as_ordered_terms()
    return abs(next((term for term in terms if not term.is_number), terms[0]).as_coeff_Mul()[0])


@lru_cache(maxsize=1024)
def _in_whole_numbers(x: Expr) -> tuple[Expr, ...]:
    return tuple(map(linalg.expanded, x.as_numer_denom()))


def _rows(M: linalg.Matrix) -> list[list[Expr]]:
    return list(map(list, linalg.rows(M)))


def _reduced(M: linalg.Matrix) -> linalg.Matrix:
    return linalg.Matrix(M.rref()[0])


def _transfer_derivation(*system: linalg.Matrix | None) -> Any:
    """A system may have no D."""
    return _guarded(transfer.derivation)(*(M for M in system if M is not None))


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "adjugate": transfer.adjugate,
    "by_linearization": stability.by_linearization,
    "charpoly": linalg.characteristic_polynomial,
    "coefficients": linalg.coefficients,
    "cofactors": row_operations.cofactors,
    "decimal": modes.approximately,
    "det": linalg.determinant,
    "diagonal_blocks": stability.diagonal_blocks,
    "expanded": linalg.expanded,
    "exponential": matrix_exponential.exponential,
    "factored": _factored,
    "inverse": linalg.inverse,
    "inversion": row_operations.inversion,
    "lowest_terms": transfer.lowest_terms,
    "monic": _monic,
    "pivots": linalg.pivots,
    "pole_polynomial": transfer.pole_polynomial,
    "poles": transfer.poles,
    "rank": linalg.rank,
    "real_roots": _real_roots,
    "reduced": _reduced,
    "root_counts": stability.root_counts,
    "routh_auxiliaries": routh.auxiliaries,
    "routh_column": routh.first_column,
    "routh_table": routh.table,
    "row_reduction": row_operations.row_reduction,
    "rows": _rows,
    "sign": numbers.sign,
    "sign_cases": routh.sign_cases,
    "sign_changes": routh.sign_changes,
    "spectrum": stability.spectrum,
    "stability": stability.stability,
    "stable_range": routh.stable_range,
    "suspects": controllability.suspects,
    "top_and_bottom": _top_and_bottom,
    "values_of": _values_of,
}

FILTERS = {name: _guarded(function) for name, function in _FUNCTIONS.items()}
FILTERS["transfer_derivation"] = _transfer_derivation
