"""Reads the linear models of python-control and scipy.signal, by their attributes alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any, TypeAlias

import numpy as np
from sympy import Rational

from generator.core import linalg
from generator.errors import InputError
from kalmark._floats import is_decimal, meant_together, number_text

Coefficients: TypeAlias = list[Fraction]  # from the highest power down
Rows: TypeAlias = list[list[Fraction]]

_LAYOUTS = (("A", "B", "C", "D"), ("num", "den"), ("zeros", "poles", "gain"))


@dataclass(frozen=True)
class PolynomialRatio:
    """One input's transfer function to one output, with nothing cancelled."""

    numerator: Coefficients
    denominator: Coefficients

    def text(self, variable: str) -> str:
        """The ratio as an instructor would type it.

        scipy stores 1/(3s + 1) as (1/3)/(s + 1/3), so fractions are cleared again.
        """
        every = [*self.numerator, *self.denominator]
        scale = 1 if all(map(is_decimal, every)) else lcm(*(x.denominator for x in every))
        top, bottom = (
            polynomial_text([scale * x for x in side], variable)
            for side in (self.numerator, self.denominator)
        )
        return f"({top})/({bottom})"


@dataclass(frozen=True)
class LinearModel:
    """A model in exact numbers. It has either `matrices` or `ratios`, as it was given."""

    matrices: dict[str, Rows] | None = None  # A, B, C and D
    ratios: list[list[PolynomialRatio]] | None = None  # a row for each output

    def transfer_matrix(self) -> list[list[PolynomialRatio]]:
        """The transfer functions, a row for each output, with nothing cancelled."""
        if self.matrices is None:
            assert self.ratios is not None
            return self.ratios
        A, B, C, D = (self.matrices[name] for name in "ABCD")
        return [
            [_ratio_of(A, [row[j] for row in B], C[i], d) for j, d in enumerate(feedthrough)]
            for i, feedthrough in enumerate(D)
        ]

    def state_space(self) -> dict[str, Rows]:
        """A, B, C and D by name. A transfer function is put in controllable canonical form."""
        matrices = self.matrices or _controllable_form(self._single_ratio())
        if not matrices["A"]:
            raise InputError("this model is a static gain, which has no states")
        return matrices

    def characteristic_polynomial(self) -> Coefficients:
        """det(sI − A), or the denominator of a transfer function."""
        if self.matrices:
            return _characteristic(self.matrices["A"])
        return self._single_ratio().denominator

    def _single_ratio(self) -> PolynomialRatio:
        first, *others = (ratio for row in self.transfer_matrix() for ratio in row)
        if others:
            raise InputError(
                "this transfer function has several inputs or outputs; give it in state-space form"
            )
        return first


def is_model(value: Any) -> bool:
    """Whether the value is a state-space, transfer-function or zero-pole-gain model."""
    return hasattr(value, "dt") and any(_has(value, names) for names in _LAYOUTS)


def sampling_period(model: Any) -> float | None:
    """The model's sampling period: 0 if continuous, True if unspecified, None if either time
    fits.
    """
    if model.dt is None:  # python-control's static gains suit either time; scipy means continuous
        return 0 if hasattr(model, "to_discrete") else None
    period: float = model.dt
    return period


def read_model(model: Any) -> LinearModel:
    """The exact form of a value for which `is_model` holds."""
    if _has(model, "ABCD"):
        return LinearModel(matrices={name: _rows(getattr(model, name)) for name in "ABCD"})
    if not _has(model, ("num", "den")):
        return LinearModel(
            ratios=[[_ratio(model.gain * np.poly(model.zeros), np.poly(model.poles))]]
        )
    if isinstance(model.den, np.ndarray) and model.den.ndim == 1:  # scipy: one denominator for all
        return LinearModel(ratios=[[_ratio(top, model.den)] for top in np.atleast_2d(model.num)])
    sides = zip(model.num, model.den, strict=True)
    return LinearModel(ratios=[list(map(_ratio, tops, bottoms)) for tops, bottoms in sides])


def polynomial_text(coefficients: Coefficients, variable: str) -> str:
    """A polynomial as an instructor would type it."""
    terms = (
        f"({number_text(x)})" + f"*{variable}^{power}" * (power > 0)
        for power, x in enumerate(reversed(coefficients))
        if x
    )
    return " + ".join(reversed(list(terms))) or "0"


def _has(value: Any, names: Sequence[str]) -> bool:
    return all(hasattr(value, name) for name in names)


def _exact(array: Any) -> list[Fraction]:
    flat = np.asarray(array).ravel()
    if np.iscomplexobj(flat) and not np.allclose(flat.imag, 0, atol=1e-12 * abs(flat).max()):
        raise InputError("this model is not real; its complex poles and zeros must come in pairs")
    # Through text, so that a float32's 0.1 stays 0.1.
    return meant_together([float(str(x)) for x in flat.real])


def _rows(matrix: Any) -> Rows:
    height, width = np.shape(matrix)
    flat = _exact(matrix)
    return [flat[i * width : (i + 1) * width] for i in range(height)]


def _ratio(numerator: Any, denominator: Any) -> PolynomialRatio:
    ratio = PolynomialRatio(_trimmed(_exact(numerator)), _trimmed(_exact(denominator)))
    if not ratio.denominator:
        raise InputError("this model's denominator is zero")
    return ratio


def _trimmed(coefficients: Coefficients) -> Coefficients:
    """The coefficients without leading zeros."""
    return coefficients[next((i for i, x in enumerate(coefficients) if x), len(coefficients)) :]


def _characteristic(A: Rows) -> Coefficients:
    if not A:
        return [Fraction(1)]
    M = linalg.from_rows([[Rational(x.numerator, x.denominator) for x in row] for row in A])
    return [Fraction(str(x)) for x in linalg.coefficients(linalg.characteristic_polynomial(M))]


def _ratio_of(A: Rows, b: list[Fraction], c: list[Fraction], d: Fraction) -> PolynomialRatio:
    """c (sI − A)⁻¹ b + d, from det(sI − A + bc) = det(sI − A) (1 + c (sI − A)⁻¹ b)."""
    closed = [[x - b[i] * c[j] for j, x in enumerate(row)] for i, row in enumerate(A)]
    denominator = _characteristic(A)
    pairs = zip(_characteristic(closed), denominator, strict=True)
    return PolynomialRatio(_trimmed([x + (d - 1) * y for x, y in pairs]), denominator)


def _controllable_form(ratio: PolynomialRatio) -> dict[str, Rows]:
    """The realization whose A has the denominator's coefficients in its last row."""
    n, leading = len(ratio.denominator) - 1, ratio.denominator[0]
    if len(ratio.numerator) > n + 1:
        raise InputError("this transfer function is improper, so it has no state-space form")
    a = [x / leading for x in reversed(ratio.denominator)]
    b = [x / leading for x in reversed(ratio.numerator)] + [Fraction(0)] * (n + 1)
    return {
        "A": [[Fraction(j == i + 1) if i < n - 1 else -a[j] for j in range(n)] for i in range(n)],
        "B": [[Fraction(i == n - 1)] for i in range(n)],
        "C": [[b[j] - b[n] * a[j] for j in range(n)]],
        "D": [[b[n]]],
    }
