"""Plots of signals in time, such as step responses."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import cycle
from typing import Any

import numpy as np
from sympy import DiracDelta, Expr, Heaviside, Poly, Pow, cos, cosh, exp, sin, sinh

from generator.core.delays import has_delay, split_delay
from generator.core.signals import onsets as onsets_of
from generator.core.symbols import s, t
from generator.errors import InputError
from generator.sheets.figures.axes import Frame, Scale, padded, round_step
from generator.sheets.figures.drawing import (
    Anchor,
    Drawing,
    Item,
    Label,
    NothingToDraw,
    Pen,
    arrow,
    dot,
    line,
)
from generator.sheets.figures.labels import as_latex, extent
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


@dataclass(frozen=True)
class Signal:
    """A function of time that can be sampled, with the exponents of its modes."""

    at: Callable[[Reals], Reals]  # its values at evenly spaced times
    rates: tuple[complex, ...]  # the λ of its modes exp(λt)
    switches: tuple[float, ...] = ()  # the times of its steps and impulses
    impulses: tuple[tuple[float, float], ...] = ()  # the time and weight of each

    def sample(self, until: float) -> tuple[Reals, Reals]:
        """Times from 0 to `until`, dense enough for every oscillation, and the values there."""
        radians = until * max((abs(rate.imag) for rate in self.rates), default=0)
        times = np.linspace(0, until, int(min(max(512, 10 * radians), 4096)))
        return times, self.at(times)

    def duration(self) -> float:
        """The time to plot: until the signal settles, clearly grows, or has a few oscillations."""
        if (last := max(self.switches, default=0.0)) > 0:
            tail = Signal(lambda times: self.at(times + last), self.rates)
            return last + (max(tail.duration(), last / 4) if any(self.rates) else last / 2)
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
    """A unit step response, with the features that a plot can mark."""

    signal: Signal
    initial: float  # the value and the slope just after the step
    slope: float
    final: float | None
    impulse: float  # an improper G starts with impulses: the weight of the highest one


def signal_of(y: Any) -> Signal:
    """The signal given by an expression in t."""
    f, y = evaluator(y, [t]), expression(y)
    found = Signal(lambda times: sampled(f, times), tuple(_rates(y)))
    if not y.has(Heaviside, DiracDelta):
        return found
    onsets = onsets_of(y)
    impulses = tuple((real(x.time), real(x.impulse)) for x in onsets if x.impulse != 0)
    return replace(found, switches=tuple(real(x.time) for x in onsets), impulses=impulses)


@lru_cache(maxsize=64)
def step_response(G: Expr) -> StepResponse:
    """The unit step response of G(s), which may have a delay.

    Raises NothingToDraw unless the rest of G is rational in s alone.
    """
    if G.free_symbols <= {s} and has_delay(G):
        rational, delay = split_delay(G)
        return _delayed(step_response(rational), real(delay))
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


def _delayed(response: StepResponse, delay: float) -> StepResponse:
    """The response, held at zero until the delay."""
    prompt = response.signal

    def at(times: Reals) -> Reals:
        since = times - delay
        fine = np.linspace(0, max(since[-1], 1e-9), 4096)
        return np.where(since < 0, 0.0, np.interp(since, fine, prompt.at(fine)))

    impulses = ((delay, response.impulse),) if response.impulse else ()
    return StepResponse(Signal(at, prompt.rates, (delay,), impulses), 0.0, 0.0, response.final, 0.0)


def _coefficients(p: Poly) -> Reals:
    return np.array([real(c) for c in p.all_coeffs()])


def _simulate(b: Reals, a: Reals, times: Reals) -> Reals:
    """The step response of b(s)/a(s) at evenly spaced `times` from 0; NaN where it is huge.

    `a` is monic, and `b` has as many coefficients. It uses powers of the exact transition matrix.
    """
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
    """The matrix exponential of A, by Taylor's series with scaling and squaring."""
    halvings = max(0, math.frexp(np.abs(A).sum())[1] + 2)
    result = identity = np.eye(len(A))
    for k in range(12, 0, -1):
        result = identity + A @ result / (k * 2.0**halvings)
    return np.linalg.matrix_power(result, 2**halvings)


def _rates(y: Expr) -> set[complex]:
    """The exponents λ of the modes exp(λt) in an expression."""
    if y.is_Add:
        return {rate for term in y.args for rate in _rates(term)}
    if y.is_Mul:
        rates = {0j}
        for factor in y.args:
            rates = {a + b for a in rates for b in _rates(factor)}
        return rates
    if isinstance(y, Pow) and y.exp.is_Rational:
        return {rate * float(y.exp) for rate in _rates(y.base)}
    if isinstance(y, exp | sin | cos | sinh | cosh) and y.args[0].is_polynomial(t):
        rate = number(y.args[0].diff(t).xreplace({t: 0}))
        rate *= 1j if isinstance(y, sin | cos) else 1
        return {rate} if isinstance(y, exp) else {rate, -rate}
    return {0j}


LARGE, SMALL = 230 + 120j, 140 + 80j  # two small ones fill a row, and three do not fit
PENS = (Pen.THICK, Pen.DASHED, Pen.DOTTED, Pen.THIN, Pen.GUIDE)


@dataclass(frozen=True)
class PlotMarker:
    """A point to mark on a plot or, if one coordinate is None, a line across the plot."""

    time: float | None
    value: float | None
    time_label: str = ""
    value_label: str = ""


def step_plot(
    G: Any,
    small: bool = False,
    until: Any = None,
    limits: Sequence[Any] | None = None,
    final: bool = False,
    tangent: bool = False,
    peak: bool = False,
    marks: Iterable[Sequence[Any]] = (),
    label: Any = "y",
) -> Drawing:
    """Draw the unit step response of G. A final value or a peak is marked only if there is one."""
    response = step_response(expression(G))
    markers = _markers(marks)
    until = _end_time([response.signal], markers) if until is None else _given_end_time(until)
    times, y = response.signal.sample(until)
    if final and response.final is not None:
        markers.append(PlotMarker(None, response.final))
    if peak and response.final is not None:
        markers += _peak(times, y, response.final)
    frame = _frame(until, limits or _limits([y], markers), small)
    items = [*_background(frame, markers, as_latex(label)), *frame.curve(times, y, Pen.THICK)]
    if tangent:
        slant = response.initial + response.slope * times
        items += frame.curve(times, slant, Pen.THIN)
    items += frame.curve(np.zeros(64), np.linspace(0, response.initial, 64), Pen.THICK)
    if response.impulse:
        up = response.impulse > 0
        items += arrow(frame.size.imag * 0.5j, frame.size.imag * 1j * up, pen=Pen.THICK)
    return Drawing.around([*items, *_impulses(frame, response.signal), *_dots(frame, markers)])


def time_plot(
    y: Any,
    labels: Sequence[Any] | str = (),
    small: bool = False,
    until: Any = None,
    limits: Sequence[Any] | None = None,
    marks: Iterable[Sequence[Any]] = (),
) -> Drawing:
    """Draw one expression in t, or several with different dashes and a legend."""
    signals = [signal_of(each) for each in (y if several(y) else [y])]
    if not signals:
        raise NothingToDraw
    names = [as_latex(name) for name in (labels if several(labels) else [labels])]
    names = names or (
        ["y"] if len(signals) == 1 else [f"y_{{{i + 1}}}" for i in range(len(signals))]
    )
    if len(names) != len(signals):
        raise InputError(f"{len(signals)} signals have {len(names)} labels; give one each")
    markers = _markers(marks)
    until = _end_time(signals, markers) if until is None else _given_end_time(until)
    samples = [signal.sample(until) for signal in signals]
    heights = np.array([weight for _, weight in signals[0].impulses])
    frame = _frame(until, limits or _limits([heights, *(y for _, y in samples)], markers), small)
    items = _background(frame, markers, names[0] if len(names) == 1 else "")
    for (times, values), pen in zip(samples, cycle(PENS)):
        items += frame.curve(times, values, pen)
    items += _impulses(frame, signals[0])
    legend = _legend(frame, names) if len(names) > 1 else []
    return Drawing.around([*items, *_dots(frame, markers), *legend])


def shared_axes(Gs: Sequence[Any]) -> tuple[float, tuple[float, float]]:
    """The end time and the vertical limits that suit the step responses of all these systems.

    The responses that settle decide them, if there are any.
    """
    try:
        responses = [step_response(expression(G)) for G in Gs]
    except NothingToDraw:
        raise InputError("each G must be a rational function of s with no parameter") from None
    if not responses:
        raise InputError("it has no G to plot; give at least one")
    signals = [r.signal for r in responses if r.final is not None] or [r.signal for r in responses]
    until = _end_time(signals, [])
    ys = [signal.sample(until)[1] for signal in signals]
    low, high = _limits(ys, [])
    # An unstable response must still be seen to start, and in which direction.
    others = [r.signal.sample(until)[1] for r in responses if r.signal not in signals]
    reach = (high - low) / 2
    seen = [np.clip(y, min(low, y[0]) - reach, max(high, y[0]) + reach) for y in others]
    return until, _limits(ys + seen, [])


def _markers(marks: Iterable[Sequence[Any]]) -> list[PlotMarker]:
    """A template's `marks`, each (t, y, t_label, y_label), as markers."""
    read = []
    for mark in listed(marks):
        if not several(mark) or not 2 <= len(mark) <= 4:
            raise InputError(f"a mark is (t, y, t_label, y_label), not `{mark}`")
        time, value = (None if x is None else real(x) for x in mark[:2])
        read.append(PlotMarker(time, value, *map(as_latex, mark[2:])))
    return read


def _peak(times: Reals, y: Reals, final: float) -> list[PlotMarker]:
    """A marker at the response's peak, in a list; empty if there is no overshoot."""
    size = y * np.sign(final) if final else np.abs(y)
    i = int(np.argmax(size))
    overshoots = 0 < i < len(y) - 1 and size[i] > abs(final) * (1 + 1e-6)
    return [PlotMarker(times[i], y[i])] if overshoots else []


def _given_end_time(until: Any) -> float:
    """A template's `until` as a float, checked to be positive."""
    if real(until) <= 0:
        raise InputError(f"`until` is {until}; it must be positive")
    return real(until)


def _end_time(signals: Sequence[Signal], marks: Sequence[PlotMarker]) -> float:
    """A round end time that shows the signals' behaviour and all the markers."""
    moving = [signal for signal in signals if any(signal.rates)] or signals
    growing = [x for x in moving if any(r.real > 1e-6 * abs(r) for r in x.rates)]
    needed = min(x.duration() for x in growing) if growing else max(x.duration() for x in moving)
    needed = max([needed, *(1.15 * mark.time for mark in marks if mark.time)])
    step = round_step(needed / 8)
    return step * math.ceil(needed / step - 1e-9)


def _limits(ys: Sequence[Reals], marks: Sequence[PlotMarker]) -> tuple[float, float]:
    """The vertical range that holds zero, the samples and the markers, with a margin."""
    values = np.concatenate([*ys, [0.0], [mark.value or 0.0 for mark in marks]])
    least, most = float(np.nanmin(values)), float(np.nanmax(values))
    low, high = padded([least, most], 0.1)
    return 0.0 if least > 1e-3 * low and most > 0 else low, high


def _frame(until: float, limits: Sequence[Any], small: bool) -> Frame:
    size = SMALL if small else LARGE
    return Frame(Scale.exactly((0, until), size.real, 17), Scale.exactly(limits, size.imag, 12))


def _background(frame: Frame, marks: Sequence[PlotMarker], name: str) -> list[Item]:
    """The grid, axes and tick labels, with dashed guides to the markers."""
    items = [*frame.grid(), *frame.axes("t", name)]
    # One guide for each coordinate, preferring a line across the plot: two dashed lines on top of
    # each other would look solid.
    guides: dict[tuple[bool, float], Item] = {}
    for mark in sorted(marks, key=lambda m: m.time is None or m.value is None):
        x = frame.x.length if mark.time is None else frame.x.place(mark.time)
        y = frame.y.length if mark.value is None else frame.y.place(mark.value)
        corner = complex(min(max(x, 0), frame.x.length), min(max(y, 0), frame.y.length))
        if mark.time is not None and mark.time in frame.x:
            guides[True, round(x, 1)] = line(x, corner, pen=Pen.GUIDE)
        if mark.value is not None and mark.value in frame.y:
            guides[False, round(y, 1)] = line(1j * y, corner, pen=Pen.GUIDE)
    x_notes = [(m.time, m.time_label) for m in marks if m.time is not None]
    y_notes = [(m.value, m.value_label) for m in marks if m.value is not None]
    return [*items, *guides.values(), *frame.numbers(x_notes, y_notes)]


def _impulses(frame: Frame, signal: Signal) -> list[Item]:
    """An arrow from the time axis for each impulse, labelled with its weight."""
    items: list[Item] = []
    for time, weight in signal.impulses:
        if time in frame.x:
            foot = frame.place(time, 0.0)
            tip = complex(foot.real, frame.y.length * (0.9 if weight > 0 else 0.05))
            label = Label(tip + 4, f"({weight:.3g})", Anchor.RIGHT)
            items += [*arrow(foot, tip, pen=Pen.THICK), label]
    return items


def _dots(frame: Frame, marks: Sequence[PlotMarker]) -> list[Item]:
    points = [(m.time, m.value) for m in marks if m.time is not None and m.value is not None]
    return [dot(frame.place(x, y)) for x, y in points if x in frame.x and y in frame.y]


def _legend(frame: Frame, names: Sequence[str]) -> list[Item]:
    items: list[Item] = []
    at = frame.size + 28 - 5j
    for name, pen in zip(names, cycle(PENS)):
        items += [line(at, at + 20, pen=pen), Label(at + 24, name, Anchor.RIGHT)]
        at -= 1j * (extent(name).imag + 3)
    return items
