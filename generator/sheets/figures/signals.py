"""Functions of time in floating point, and how long each is worth watching."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import Expr, Poly, cos, cosh, exp, sin, sinh

from generator.core.symbols import s, t
from generator.sheets.figures.drawing import NothingToDraw
from generator.sheets.figures.numeric import (
    HUGE,
    Reals,
    evaluator,
    expression,
    number,
    real,
    sampled,
)


@dataclass(frozen=True)
class Signal:
    at: Callable[[Reals], Reals]  # its values at evenly spaced times from 0
    rates: tuple[complex, ...]  # the λ of its modes exp(λt)

    def sample(self, until: float) -> tuple[Reals, Reals]:
        radians = until * max((abs(rate.imag) for rate in self.rates), default=0)
        times = np.linspace(0, until, int(min(max(512, 10 * radians), 4096)))
        return times, self.at(times)

    def duration(self) -> float:
        """Until it has settled, or has clearly grown, or has swung a few times."""
        moving = [rate for rate in self.rates if rate]
        if not moving:
            return 5.0
        growth = max(rate.real for rate in moving)
        swing = min((abs(r.imag) for r in moving if r.real >= growth - 1e-6 * abs(r)), default=0)
        period = 2 * math.pi / swing if swing else math.inf
        if abs(growth) <= 1e-6 * swing:
            return 3.5 * period
        if growth > 0:
            return min(max(2.5 / growth, min(1.5 * period, 4 / growth) if swing else 0), 8 * period)
        times, y = self.sample(14 / -growth)
        away = np.abs(y - y[-1])
        unsettled = times[away > 0.015 * np.max(away)]
        settled = 1.2 * unsettled[-1] if len(unsettled) > 1 else 5 / -growth
        # A ramp never settles, but its transient does.
        return float(min(settled if settled < times[-1] else 5 / -growth, 12 * period))


@dataclass(frozen=True)
class StepResponse:
    signal: Signal
    initial: float  # the value and the slope just after the step
    slope: float
    final: float | None
    impulse: float  # an improper G starts with impulses: the weight of the highest one


def signal_of(y: Any) -> Signal:
    f = evaluator(y, [t])
    return Signal(lambda times: sampled(f, times), tuple(_rates(expression(y))))


@lru_cache(maxsize=64)
def step_response(G: Expr) -> StepResponse:
    if G.free_symbols - {s} or not G.is_rational_function(s):
        raise NothingToDraw
    top, bottom = (Poly(side, s) for side in G.as_numer_denom())
    top, bottom = top.cancel(bottom, include=True)
    b, a = _coefficients(top), _coefficients(bottom)
    b, a = b / a[0], a / a[0]
    impulse = b[0] if len(b) > len(a) else 0.0
    while len(b) > len(a):
        b = (b - b[0] * np.pad(a, (0, len(b) - len(a))))[1:]
    b = np.pad(b, (len(a) - len(b), 0))
    # Simple roots are found accurately, and repeated ones are not.
    poles = tuple(complex(p) for p in np.roots(_coefficients(bottom.sqf_part())))
    settles = all(p.real < -1e-9 * abs(p) for p in poles)
    return StepResponse(
        Signal(lambda times: _simulate(b, a, times), poles),
        initial=b[0],
        slope=b[1] - b[0] * a[1] if len(a) > 1 else 0.0,
        final=b[-1] / a[-1] if settles else None,
        impulse=impulse,
    )


def _coefficients(p: Poly) -> Reals:
    return np.array([real(c) for c in p.all_coeffs()])


def _simulate(b: Reals, a: Reals, times: Reals) -> Reals:
    """The impulse response of b / (s a), from powers of its exact transition matrix."""
    n = len(a)
    # Time is counted in units of the fastest mode, which keeps the matrix's entries near 1.
    speed = max((abs(a[k]) ** (1 / k) for k in range(1, n)), default=0) or 1.0
    weights = speed ** -np.arange(n, dtype=float)
    A = np.eye(n, k=-1)
    A[0, :-1] = -(a * weights)[1:]
    with np.errstate(all="ignore"):
        transition, states = _exponential(A * speed * times[1]), np.eye(n, 1)
        while states.shape[1] < len(times):
            states = np.hstack([states, transition @ states])
            transition = transition @ transition
        y = (b * weights) @ states[:, : len(times)]
    return np.where(np.abs(y) < HUGE, y, np.nan)


def _exponential(A: Reals) -> Reals:
    """Taylor's series, with scaling and squaring."""
    halvings = max(0, math.frexp(np.abs(A).sum())[1] + 2)
    result = identity = np.eye(len(A))
    for k in range(12, 0, -1):
        result = identity + A @ result / (k * 2.0**halvings)
    return np.linalg.matrix_power(result, 2**halvings)


def _rates(y: Expr) -> set[complex]:
    if y.is_Add:
        return {rate for term in y.args for rate in _rates(term)}
    if y.is_Mul:
        rates = {0j}
        for factor in y.args:
            rates = {a + b for a in rates for b in _rates(factor)}
        return rates
    if y.is_Pow and y.exp.is_Rational:
        return {rate * float(y.exp) for rate in _rates(y.base)}
    if isinstance(y, exp | sin | cos | sinh | cosh) and y.args[0].is_polynomial(t):
        rate = number(y.args[0].diff(t).xreplace({t: 0}))
        rate *= 1j if isinstance(y, sin | cos) else 1
        return {rate} if isinstance(y, exp) else {rate, -rate}
    return {0j}
