"""Stem plots of sequences, such as the responses of discrete-time systems."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from sympy import Expr, Poly, Pow

from generator.core.sequences import value_at
from generator.core.symbols import k, s, t
from generator.errors import InputError
from generator.sheets.figures.axes import Frame, Scale, padded, round_step
from generator.sheets.figures.drawing import Drawing, Item, NothingToDraw, Pen, dot, line
from generator.sheets.figures.labels import as_latex
from generator.sheets.figures.numeric import (
    HUGE,
    Reals,
    evaluator,
    expression,
    listed,
    number,
    real,
    sampled,
    several,
)

LARGE, SMALL = 230 + 120j, 140 + 80j
_FEWEST, _USUAL, _MOST = 8, 16, 40  # steps that are drawn, unless `until` says otherwise
_LONGEST = 100  # beyond this the stems would touch


def stem_plot(
    y: Any,
    until: Any = None,
    limits: Sequence[Any] | None = None,
    label: Any = "y",
    small: bool = False,
    through: Any = None,
    period: Any = 1,
) -> Drawing:
    """Draw a sequence: an expression in k, a list of its first values, or its z-transform.

    `through` is a signal in t that was sampled with this `period`. It is drawn as a thin curve.
    """
    if until is not None and not (real(until).is_integer() and 1 <= real(until) <= _LONGEST):
        raise InputError(f"`until` is {until}; it must be a whole number from 1 to {_LONGEST}")
    values = _values(y, None if until is None else int(real(until)))
    if not len(values) or not (np.abs(values) < HUGE).all():
        raise NothingToDraw
    steps = np.linspace(0, len(values) - 1, 400)
    curve = np.zeros(0)
    if through is not None:
        curve = sampled(evaluator(through, [t]), steps * real(period))
    frame = _frame(len(values) - 1, limits or _limits(np.append(values, curve)), small)
    items: list[Item] = [*frame.grid(), *frame.axes("k", as_latex(label)), *frame.numbers()]
    if len(curve):
        items += frame.curve(steps, curve, Pen.THIN)
    for step, value in enumerate(values):
        foot, tip = (frame.place(step, np.clip(x, *frame.y.ends)) for x in (0.0, value))
        items += [line(foot, tip)] if foot != tip else []
        items += [dot(tip, 2.0 if len(values) <= 30 else 1.4)] if value in frame.y else []
    return Drawing.around(items)


def _values(y: Any, until: int | None) -> Reals:
    """The sequence from k = 0 to `until`, or for as long as it takes to show its behaviour."""
    if several(y):
        return np.array([real(x) for x in listed(y)])[: until and until + 1]
    y = expression(y)
    if y.free_symbols - {k} and y.free_symbols != {s}:
        raise NothingToDraw
    if y.has(s):
        return _long_division(y, until)
    bases = [number(x.base ** x.exp.diff(k)) for x in y.atoms(Pow) if _is_geometric(x)]
    return np.array([real(value_at(y, n)) for n in range((until or _duration(bases)) + 1)])


def _is_geometric(power: Pow) -> bool:
    return bool(power.base.is_number and power.exp.has(k) and power.exp.diff(k).is_number)


def _long_division(Y: Expr, until: int | None) -> Reals:
    """The first coefficients of a proper Y(z) in powers of 1/z."""
    if not Y.is_rational_function(s):
        raise NothingToDraw
    top, bottom = (Poly(side, s) for side in Y.as_numer_denom())
    top, bottom = top.cancel(bottom, include=True)
    if top.degree() > bottom.degree():
        raise NothingToDraw
    b, a = (np.array([real(c) for c in p.all_coeffs()]) for p in (top, bottom))
    poles = np.roots([real(c) for c in bottom.sqf_part().all_coeffs()])
    count = (until or max(_duration(list(poles)), len(a) + 2)) + 1
    rest: Reals = np.pad(b, (len(a) - len(b), count)) / a[0]
    for i in range(count):
        rest[i + 1 : i + len(a)] -= rest[i] * a[1:] / a[0]
    return rest[:count]


def _duration(poles: Sequence[complex]) -> int:
    """The number of steps to plot for a sequence with these poles, from `_FEWEST` to `_MOST`.

    Within those bounds, it is enough for the sequence to settle or clearly grow.
    """
    sizes = [abs(p) for p in poles if abs(abs(p) - 1) > 1e-9]
    if not sizes:
        return _USUAL
    largest = max(sizes)
    steps = 4.5 / abs(math.log(largest)) if largest else 0
    return min(max(math.ceil(steps / (1.5 if largest > 1 else 1)), _FEWEST), _MOST)


def _limits(values: Reals) -> tuple[float, float]:
    return padded([0.0, float(np.nanmin(values)), float(np.nanmax(values))], 0.1)


def _frame(until: int, limits: Sequence[Any], small: bool) -> Frame:
    size = SMALL if small else LARGE
    step = max(1.0, round_step((until + 1) * 12 / size.real))
    return Frame(Scale(-0.6, until + 0.6, step, size.real), Scale.exactly(limits, size.imag, 12))
