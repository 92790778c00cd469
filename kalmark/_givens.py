"""Turns Python's values (numpy, sympy and linear models) into givens as an exam file has them."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from sympy import Basic, Expr, Rational

from generator.errors import InputError, located
from generator.families.framework import Family
from generator.notation.decimal_printer import Decimals
from generator.notation.printer import plain
from kalmark._floats import meant, meant_together, number_text
from kalmark._models import LinearModel, is_model, polynomial_text, read_model, sampling_period

_SYSTEM = "system"
_MATRICES = ("A", "B", "C", "D")
_TRANSFER_FUNCTIONS = ("G", "L")
_DEEPEST = 8  # levels of lists; anything deeper is left for the family to refuse


def native_givens(family: Family, givens: Mapping[str, Any]) -> dict[str, Any]:
    """The givens as text, numbers and lists, with `system` replaced by the givens it stands for."""
    time = _time_given(family, givens)
    variable = "z" if time else "s"
    native = dict(time)
    system = None if _SYSTEM in family.givens else givens.get(_SYSTEM)
    for name, value in givens.items():
        with located(f"given `{name}`"):
            if name in ("A", "B") and is_model(value):
                raise InputError("this is a whole model; pass it as `system`")
            if name != _SYSTEM or _SYSTEM in family.givens:
                native.setdefault(name, _native(value, variable))
    if system is None:
        return native
    with located(f"given `{_SYSTEM}`"):
        if not is_model(system):
            raise InputError(
                f"{type(system).__name__} is not a linear model; give a state-space model, a "
                "transfer function or a zero-pole-gain model of python-control or scipy.signal"
            )
        spread = _givens_of_system(family, read_model(system), variable)
        if twice := [name for name in spread if native.get(name) is not None]:
            raise InputError(f"it holds `{twice[0]}`, which is also given; leave one of them out")
    return native | spread


def _time_given(family: Family, givens: Mapping[str, Any]) -> dict[str, str]:
    """`{"time": "discrete"}` if the givens or their models are in discrete time; else `{}`.

    Raises InputError if they disagree, or the family cannot take a discrete-time model.
    """
    periods = [x for x in map(sampling_period, _models_in(givens)) if x is not None]
    if len(set(map(bool, periods))) > 1 or len({x for x in periods if x is not True}) > 1:
        raise InputError("the models differ in their sampling period `dt`")
    if not periods:
        return {"time": "discrete"} if givens.get("time") == "discrete" else {}
    time = "discrete" if periods[0] else "continuous"
    if givens.get("time") not in (None, time):
        raise InputError(f"the model is in {time} time, but `time` is {givens['time']!r}")
    if periods[0] and "time" not in family.givens:
        raise InputError(
            f"the model is in discrete time (dt = {periods[0]}), but `{family.name}` "
            "is only for continuous time"
        )
    return {"time": time} if periods[0] else {}


def _models_in(value: Any, depth: int = 0) -> Iterator[Any]:
    if is_model(value):
        yield value
    elif isinstance(value, Mapping | list | tuple) and depth < _DEEPEST:
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _models_in(item, depth + 1)


def _givens_of_system(family: Family, model: LinearModel, variable: str) -> dict[str, Any]:
    """The family's givens that describe the model, in the model's own form if there is a choice."""
    if not (model.matrices and "A" in family.givens):
        for name in _TRANSFER_FUNCTIONS:
            if name in family.givens:
                return {name: _transfer_text(model, variable)}
        if "polynomial" in family.givens:
            return {"polynomial": polynomial_text(model.characteristic_polynomial(), variable)}
    if "A" not in family.givens:
        known = ", ".join(f"`{name}`" for name in family.givens)
        raise InputError(f"`{family.name}` takes no linear model; its givens are {known}")
    matrices = model.state_space()
    has_feedthrough = any(map(any, matrices["D"]))
    if has_feedthrough and {"B", "C"} <= family.givens.keys() and "D" not in family.givens:
        raise InputError(f"its D is not zero, and `{family.name}` takes no D")
    return {
        name: [list(map(number_text, row)) for row in matrices[name]]
        for name in _MATRICES
        if name in family.givens
        and (name != "D" or has_feedthrough or not family.givens[name].optional)
    }


def _transfer_text(model: LinearModel, variable: str) -> str:
    rows = [[ratio.text(variable) for ratio in row] for row in model.transfer_matrix()]
    if len(rows) == len(rows[0]) == 1:
        return rows[0][0]
    return "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"


def _native(value: Any, variable: str, depth: int = 0) -> Any:
    """One given as text, numbers and lists. An unknown value is left for the family to refuse."""
    if depth > _DEEPEST:
        return value
    if is_model(value):
        return _transfer_text(read_model(value), variable)
    if hasattr(value, "dt") and hasattr(value, "ninputs"):  # python-control's other systems
        raise InputError(f"{type(value).__name__} is not a model with a transfer function")
    if isinstance(value, np.poly1d):
        value = value.coeffs
    if isinstance(value, np.ndarray | np.generic):
        value = _from_numpy(np.asarray(value))
    elif getattr(value, "is_Matrix", False) and hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _native(x, variable, depth + 1) for key, x in value.items()}
    if isinstance(value, list | tuple):
        return [_native(x, variable, depth + 1) for x in value]
    return _from_sympy(value) if isinstance(value, Basic) else _from_number(value)


def _from_number(value: Any) -> Any:
    if isinstance(value, complex):
        real, imaginary = map(number_text, meant_together([value.real, value.imag]))
        return real if imaginary == "0" else f"{real}+({imaginary})*j"
    if isinstance(value, float) and np.isfinite(value) and meant(value) != Fraction(repr(value)):
        return number_text(meant(value))
    return str(value) if isinstance(value, Decimal) else value


def _from_numpy(array: Any) -> Any:
    """An array or a scalar as nested lists of Python's numbers, or of text."""
    if array.dtype.kind != "f" or not np.isfinite(array).all():
        return array.tolist()
    # Through text, so that a float32's 0.1 stays 0.1.
    exact = meant_together([float(str(x)) for x in array.flat])
    return np.array(list(map(number_text, exact)), dtype=object).reshape(array.shape).tolist()


def _from_sympy(value: Any) -> Any:
    """A sympy expression, polynomial, condition or interval as text. `And` gives a list."""
    kind = type(value).__name__
    if kind in ("And", "Tuple"):
        return [_native(x, "s") for x in value.args]
    if kind == "Interval":
        ends = ", ".join(_from_sympy(x) for x in (value.start, value.end))
        return f"{'(' if value.left_open else '['}{ends}{')' if value.right_open else ']'}"
    if kind == "TransferFunction":  # of sympy.physics.control
        return f"({_from_sympy(value.num)})/({_from_sympy(value.den)})"
    if value.is_Relational:
        return f"{_from_sympy(value.lhs)} {value.rel_op} {_from_sympy(value.rhs)}"
    if value.is_Poly:
        value = value.as_expr()
    if not isinstance(value, Expr):
        return value
    floats = {x: meant(float(x)) for x in value.atoms(Expr) if x.is_Float}
    exact = value.xreplace({x: Rational(y.numerator, y.denominator) for x, y in floats.items()})
    return plain(exact, decimals=Decimals() if floats else None)
