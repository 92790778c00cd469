"""Bode plots: exact curves, their straight-line approximations, and the margins of a loop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Expr

from generator.core import frequency, transfer
from generator.core.delays import split_delay
from generator.core.symbols import s
from generator.sheets.figures.axes import Frame, Scale
from generator.sheets.figures.drawing import (
    Anchor,
    Drawing,
    Item,
    Label,
    NothingToDraw,
    Pen,
    box,
    dot,
    line,
    shifted,
)
from generator.sheets.figures.labels import decimal
from generator.sheets.figures.numeric import Reals, expression, listed, real

LARGE, SMALL = 290 + 92j, 140 + 52j  # of one panel; two small plots fill a row
_BETWEEN = 18.0  # the gap between the panels, which holds the lower one's title
_MOST_RESONANCE = 30.0  # dB beyond the straight lines; a root on the axis would reach any height
_MOST_DELAY = 180.0  # degrees below the phase without the delay, which has no lower bound


@dataclass(frozen=True)
class BodeCurves:
    """A transfer function in floating point, as functions of x = log₁₀ ω."""

    gain: float  # |μ|, in dB
    type: int
    initial_phase: float
    roots: tuple[tuple[complex, int], ...]  # zeros with +1 and poles with -1, not at the origin
    delay: float

    @classmethod
    def of(cls, value: Any) -> "BodeCurves":
        """The curves of a template's G. Raises NothingToDraw if it is zero or has a parameter."""
        if expression(value).free_symbols - {s} or value == 0:
            raise NothingToDraw
        G, delay = split_delay(expression(value))
        return cls(
            20 * math.log10(abs(real(transfer.gain(G)))),
            transfer.system_type(G),
            real(frequency.initial_phase(G)),
            tuple((frequency.to_complex(x), power) for x, power in frequency.corner_roots(G)),
            real(delay),
        )

    @property
    def corners(self) -> list[float]:
        """The log₁₀ of each corner frequency, one for each root."""
        return [math.log10(abs(root)) for root, _ in self.roots]

    def exact(self, x: Reals) -> tuple[Reals, Reals]:
        """The magnitude in dB and the phase in degrees, at x = log₁₀ ω."""
        w = 10.0**x
        size, angle = (
            self.gain - 20 * self.type * x,
            self.initial_phase - np.degrees(w * self.delay),
        )
        for root, power in self.roots:
            factor = 1 - 1j * w / complex(root.real or -1e-9 * abs(root), root.imag)
            size = size + 20 * power * np.log10(np.abs(factor))
            angle = angle + power * np.degrees(np.angle(factor))
        return size, angle

    def straight(self, x: Reals) -> tuple[Reals, Reals]:
        """The straight-line magnitude in dB and phase in degrees at x = log₁₀ ω, ignoring delay."""
        size, angle = self.gain - 20 * self.type * x, np.full_like(x, self.initial_phase)
        for (root, power), corner in zip(self.roots, self.corners, strict=True):
            size = size + 20 * power * np.maximum(x - corner, 0)
            angle = angle + power * (-45 if root.real > 0 else 45) * np.clip(x - corner + 1, 0, 2)
        return size, angle


@dataclass(frozen=True)
class BodePanels:
    """The frames of the magnitude and of the phase, and the x at which curves are sampled."""

    magnitude: Frame
    phase: Frame
    x: Reals


def bode_plot(
    G: Any,
    exact: bool = True,
    straight: bool = False,
    corners: bool = False,
    gain_crossover: Any = None,
    phase_crossover: Any = None,
    at: Sequence[Any] = (),
    before: Any = None,
    beside: Sequence[Any] = (),
    small: bool = False,
) -> Drawing:
    """Draw the magnitude and phase of G(jω), or their straight lines if `exact` is false.

    `straight` adds those lines, dashed, to the exact curves. `corners` writes the corner
    frequencies, the slopes, and the straight-line magnitude at the first corner. A `gain_crossover`
    or `phase_crossover` gets a bar for its margin, and each frequency in `at` gets a dot. `before`
    is a second transfer function, drawn dotted. Those in `beside` are not drawn, but the axes are
    made to suit them too.
    """
    curves = BodeCurves.of(G)
    dotted = [] if before is None else [BodeCurves.of(before)]
    crossovers = [_position(w) for w in (gain_crossover, phase_crossover)]
    dots = [x for w in listed(at) if (x := _position(w)) is not None]
    marked = [x for x in crossovers if x is not None]
    every = [curves, *dotted, *map(BodeCurves.of, listed(beside))]
    panels = _panels(every, dots + marked, SMALL if small else LARGE, has_margins=bool(marked))
    shown = curves.exact if exact else curves.straight
    traces = [(other.exact, Pen.DOTTED) for other in dotted]
    traces += [(curves.straight, Pen.GUIDE)] * (exact and straight) + [(shown, Pen.THICK)]
    upper, lower = _paper(panels.magnitude), _paper(panels.phase)
    for trace, pen in traces:
        size, angle = trace(panels.x)
        upper += panels.magnitude.curve(panels.x, size, pen)
        lower += panels.phase.curve(panels.x, angle, pen)
    for x in dots:
        size, angle = shown(np.array([x]))
        upper += _dot(panels.magnitude, x, size[0])
        lower += _dot(panels.phase, x, angle[0])
    lift = panels.phase.y.length + _BETWEEN
    notes = [(x, rf"\omega_{name}") for x, name in zip(crossovers, ("c", r"\pi"), strict=True)]
    if corners:
        notes += [(x, decimal(float(f"{10**x:.4g}"))) for x in curves.corners]
        upper += _first_level(panels.magnitude, curves) + _slopes(panels.magnitude, curves)
    upper += _side_labels(panels.magnitude, r"\text{Magnitude (dB)}", 13 if corners else 2)
    lower += _side_labels(panels.phase, r"\text{Phase (deg)}")
    lower += _frequency_axis(panels.phase, [(x, text) for x, text in notes if x is not None])
    lower += _margins(panels, lift, shown, *crossovers)
    return Drawing.around([*shifted(upper, 1j * lift), *lower])


def _position(value: Any) -> float | None:
    """The log₁₀ of a frequency; None unless it is a positive finite number."""
    usable = isinstance(value, int | float) or (isinstance(value, Expr) and value.is_finite)
    return math.log10(real(value)) if usable and real(value) > 0 else None


def _panels(
    every: Sequence[BodeCurves], marked: list[float], size: complex, *, has_margins: bool
) -> BodePanels:
    """The magnitude and phase frames that suit `every` curve, each of this `size`.

    They span whole decades: one on each side of every corner, and every `marked` log₁₀ ω. With
    `has_margins` they also show 0 dB and -180°.
    """
    corners = [x for curves in every for x in curves.corners]
    spans = [(x - 0.999, x + 0.999) for x in corners] + [(x - 0.3, x + 0.3) for x in marked]
    spans = spans or [(-1, 1)]
    low, high = math.floor(min(a for a, _ in spans)), math.ceil(max(b for _, b in spans))
    near = (corner + np.array([-1, -1e-2, -1e-4, 0, 1e-4, 1e-2, 1]) for corner in corners)
    x = np.unique(np.clip(np.concatenate([np.linspace(low, high, 600), *near]), low, high))
    sizes, angles = [np.zeros(int(has_margins))], [np.full(int(has_margins), -180.0)]
    for curves in every:
        (exact_size, exact_angle), (size_line, angle_line) = curves.exact(x), curves.straight(x)
        limits = size_line - _MOST_RESONANCE, size_line + _MOST_RESONANCE
        sizes += [size_line, np.clip(exact_size, *limits)]
        angles += [angle_line, np.maximum(exact_angle, angle_line.min() - _MOST_DELAY)]
    across = Scale(low, high, 1, size.real)
    return BodePanels(
        Frame(across, _scale(np.concatenate(sizes), (10, 20, 40), size.imag)),
        Frame(across, _scale(np.concatenate(angles), (45, 90, 180), size.imag)),
        x,
    )


def _scale(values: Reals, steps: Sequence[int], length: float) -> Scale:
    """A scale that holds the values clear of its ends.

    Its tick step is the first of `steps` that leaves room for labels, or a multiple of the last.
    """
    least, most = float(values.min()), float(values.max())
    needed = (most - least) * 13 / length
    step = next((k for k in steps if k >= needed), steps[-1] * math.ceil(needed / steps[-1]))
    half = step / 2
    return Scale(
        half * math.floor(least / half - 0.2), half * math.ceil(most / half + 0.2), step, length
    )


def _paper(frame: Frame) -> list[Item]:
    """The semi-logarithmic grid of a panel."""
    decades = range(round(frame.x.low), round(frame.x.high))
    between = range(2, 10) if frame.x.length / len(decades) > 25 else ()
    feet = [(frame.x.place(n + math.log10(k)), Pen.GRID) for n in decades for k in between]
    feet += [(frame.x.place(n), Pen.RULE) for n in decades[1:]]
    rows = (1j * frame.y.place(y) for y in frame.y.ticks)
    return [
        *(line(x, x + 1j * frame.y.length, pen=pen) for x, pen in feet),
        *(line(y, y + frame.x.length, pen=Pen.GRID) for y in rows),
        box(0, frame.size, Pen.THIN),
    ]


def _side_labels(frame: Frame, title: str, gap: float = 2) -> list[Item]:
    """The numbers on the left of a panel, and its title, `gap` points above it."""
    numbers = (Label(1j * frame.y.place(y) - 3, decimal(y), Anchor.LEFT) for y in frame.y.ticks)
    return [*numbers, Label(1j * (frame.y.length + gap), title, Anchor.ABOVE_RIGHT)]


def _frequency_axis(frame: Frame, notes: Sequence[tuple[float, str]]) -> list[Item]:
    """The powers of ten and the notes under the lower panel, and the axis's name."""
    return [
        *frame.x_numbers(notes, lambda x: _power_of_ten(round(x))),
        Label(frame.x.length / 2 - 17j, r"\omega\ \text{(rad/s)}", Anchor.BELOW),
    ]


def _power_of_ten(n: int) -> str:
    return decimal(10.0**n) if -2 <= n <= 3 else f"10^{{{n}}}"


def _dot(frame: Frame, x: float, y: float) -> list[Item]:
    return [dot(frame.place(x, y))] if y in frame.y else []


def _first_level(frame: Frame, curves: BodeCurves) -> list[Item]:
    """A dot on the straight lines at the first corner, or at ω = 1, with its height written."""
    x = min(curves.corners, default=0.0)
    level = float(curves.straight(np.array([x]))[0][0])
    high = frame.y.place(level) > 0.6 * frame.y.length
    anchor = Anchor.BELOW_LEFT if high or curves.type > 0 else Anchor.ABOVE_LEFT
    text = decimal(round(level, 1)) + r"\ \text{dB}"
    return [*_dot(frame, x, level), Label(frame.place(x, level) + 3 * anchor.value, text, anchor)]


def _slopes(frame: Frame, curves: BodeCurves) -> list[Item]:
    """The slope of each straight line, written along the top of the panel."""
    ends = np.array(sorted({*frame.x.ends, *(round(x, 9) for x in curves.corners)}))
    slopes = np.diff(curves.straight(ends)[0]) / np.diff(ends)
    items: list[Item] = []
    for low, high, slope in zip(ends, ends[1:], slopes, strict=False):
        at = complex(frame.x.place((low + high) / 2), frame.y.length + 2)
        items += [
            Label(at, decimal(round(slope)), Anchor.ABOVE),
            line(frame.x.place(low), frame.x.place(low) + 1j * (at.imag + 9), pen=Pen.FAINT),
        ]
    return items


def _margins(
    panels: BodePanels, lift: float, shown: Any, gain: float | None, phase: float | None
) -> list[Item]:
    """The lines of 0 dB and -180°, and a bar for the margin at each crossover that is given.

    `gain` and `phase` are the crossovers as log₁₀ ω, `shown` gives the plotted magnitude and phase,
    and `lift` is the height of the upper panel above the lower.
    """

    def above(x: float, y: float) -> complex:
        return panels.magnitude.place(x, np.clip(y, *panels.magnitude.y.ends)) + 1j * lift

    def below(x: float, y: float) -> complex:
        return panels.phase.place(x, np.clip(y, *panels.phase.y.ends))

    items: list[Item] = []
    for x in (x for x in (gain, phase) if x is not None):
        size, angle = (float(values[0]) for values in shown(np.array([x])))
        limit = 360 * round((angle + 180) / 360) - 180
        items += [
            line(*(above(end, 0) for end in panels.phase.x.ends), pen=Pen.THIN),
            line(*(below(end, limit) for end in panels.phase.x.ends), pen=Pen.THIN),
            line(above(x, 0), panels.phase.x.place(x), pen=Pen.FAINT),
        ]
        if x == gain:
            items += _bar(below(x, limit), below(x, angle), r"\varphi_m")
        if x == phase:
            items += _bar(above(x, 0), above(x, size), "k_m")
    return items


def _bar(base: complex, end: complex, name: str) -> list[Item]:
    """A bar from a reference line to the curve, named on the other side of that line."""
    anchor = Anchor.BELOW_RIGHT if end.imag > base.imag else Anchor.ABOVE_RIGHT
    return [line(base, end, pen=Pen.BAR), Label(base + 2 * anchor.value, name, anchor)]
