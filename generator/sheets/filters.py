"""The Jinja filters with which a worked solution computes, such as `A | rank`."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from sympy import Basic, Expr, Integer, Mul, Symbol

from generator.core import (
    controllability,
    frequency,
    linalg,
    matrix_exponential,
    modes,
    numbers,
    parametric_stability,
    rationals,
    return_difference,
    routh,
    row_operations,
    stability,
    transfer,
)
from generator.core.intervals import RealSet
from generator.core.parameter_space import ParameterSpace
from generator.core.time_domain import TimeDomain
from generator.notation.values import Range, Region
from generator.sheets import number_style


def _refusing_text(function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a function to accept only mathematical values, since sympy would evaluate text."""

    def checked(*arguments: Any) -> Any:
        for argument in arguments:
            for x in argument if isinstance(argument, list | tuple) else [argument]:
                if not isinstance(x, Basic | RealSet | Range | Region):
                    raise TypeError(f"a number, expression or matrix is needed, not {x!r}")
        return function(*arguments)

    return checked


def _values_of(where: RealSet | Region, parameter: Symbol) -> Range | Region:
    return where if isinstance(where, Region) else Range(parameter, where)


def _real_roots(p: Expr, variable: Symbol) -> list[Expr]:
    return numbers.real_roots(rationals.poly(p, variable))


def _factored(x: Expr) -> Expr:
    """The factored form; in decimals, `x` itself if factoring would only take out a number."""
    product = linalg.factored(x)
    if number_style.current() is None or x.is_Matrix:
        return product
    factors = [factor for factor in Mul.make_args(product) if not factor.is_number]
    return x if len(factors) == 1 and factors[0].is_Add else product


def _numerator_and_denominator(x: Expr) -> tuple[Expr, ...]:
    """The expanded numerator and denominator of x.

    In a decimal number style, both are scaled so that the denominator's leading coefficient is ±1.
    """
    top, bottom = _in_whole_numbers(x)
    if number_style.current() is None:
        return top, bottom
    return linalg.expanded(top / _leading_size(bottom)), _monic(bottom)


def _monic(p: Expr) -> Expr:
    """The polynomial scaled so that its leading coefficient is 1 or -1."""
    return linalg.expanded(p / _leading_size(p))


def _leading_size(p: Expr) -> Expr:
    """The absolute value of a polynomial's leading numerical coefficient."""
    terms = p.as_ordered_terms()
    return abs(next((term for term in terms if not term.is_number), terms[0]).as_coeff_Mul()[0])


@lru_cache(maxsize=1024)
def _in_whole_numbers(x: Expr) -> tuple[Expr, ...]:
    """The expanded numerator and denominator, with fractions cleared from both."""
    return tuple(map(linalg.expanded, x.as_numer_denom()))


def _rows(M: linalg.Matrix) -> list[list[Expr]]:
    return list(map(list, linalg.rows(M)))


def _reduced_row_echelon_form(M: linalg.Matrix) -> linalg.Matrix:
    return linalg.Matrix(M.rref()[0])


def _transfer_derivation(*system: linalg.Matrix | None) -> Any:
    """The worked steps from (A, B, C, D) to the transfer function. D may be None."""
    return _refusing_text(transfer.derivation)(*(M for M in system if M is not None))


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "adjugate": transfer.adjugate,
    "angle": frequency.angle,
    "by_linearization": stability.by_linearization,
    "charpoly": linalg.characteristic_polynomial,
    "coefficients": linalg.coefficients,
    "cofactors": row_operations.cofactors,
    "decibels": frequency.decibels,
    "decimal": modes.approximately,
    "det": linalg.determinant,
    "diagonal_blocks": stability.diagonal_blocks,
    "expanded": linalg.expanded,
    "exponential": matrix_exponential.exponential,
    "factored": _factored,
    "fraction": lambda x: x.as_numer_denom(),
    "inverse": linalg.inverse,
    "inversion": row_operations.inversion,
    "is_empty": lambda x: not (x.where if isinstance(x, Range) else x),
    "is_loop": return_difference.is_loop,
    "loop_denominator": return_difference.denominator,
    "loop_shared_factor": return_difference.shared_factor,
    "lowest_terms": transfer.lowest_terms,
    "modulus": frequency.modulus,
    "monic": _monic,
    "nearest": lambda x: Integer(round(frequency.to_complex(x).real)),
    "pivots": linalg.pivots,
    "pole_polynomial": transfer.pole_polynomial,
    "poles": transfer.poles,
    "positive_for": lambda x, letters: ParameterSpace(tuple(letters)).where(x, ">"),
    "rank": linalg.rank,
    "real_roots": _real_roots,
    "reduced": _reduced_row_echelon_form,
    "root_counts": stability.root_counts,
    "routh_auxiliaries": routh.auxiliaries,
    "routh_column": routh.first_column,
    "routh_table": routh.table,
    "row_reduction": row_operations.row_reduction,
    "rows": _rows,
    "sign": numbers.sign,
    "sign_cases": routh.sign_cases,
    "sign_changes": routh.sign_changes,
    "stable_range": routh.stable_range,
    "suspects": controllability.rank_loss_candidates,
    "top_and_bottom": _numerator_and_denominator,
    "values_of": _values_of,
    "without": lambda values, others: values & ~others,
}

FILTERS = {name: _refusing_text(function) for name, function in _FUNCTIONS.items()}
FILTERS["transfer_derivation"] = _transfer_derivation


def filters_in(time: TimeDomain) -> dict[str, Callable[..., Any]]:
    """The filters whose results depend on the stability region."""
    functions: dict[str, Callable[..., Any]] = {
        "monic_factors": lambda p: parametric_stability.factors(p, time),
        "spectrum": lambda A: stability.spectrum(A, time),
        "stability": lambda A: stability.stability(A, time),
        "stable_set": lambda p, x: parametric_stability.stable_set(
            p, ParameterSpace(tuple(x)), time=time
        ),
    }
    return {name: _refusing_text(function) for name, function in functions.items()}
