"""A plot's axes, ticks and frame, and curves clipped to it."""

import cmath
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from generator.errors import InputError
from generator.sheets.figures.drawing import Anchor, Item, Label, Line, Pen, arrow, box, line
from generator.sheets.figures.labels import decimal, extent, spread
from generator.sheets.figures.numeric import Complexes, Reals, listed, real

TOLERANCE = 0.1  # points


def inside(points: Complexes, size: complex) -> NDArray[np.bool_]:
    """A mask of the points that lie in the rectangle from 0 to `size`. NaN is outside."""
    off = points - size / 2
    return (np.abs(off.real) <= size.real / 2 + 1e-6) & (np.abs(off.imag) <= size.imag / 2 + 1e-6)


def clipped(points: Complexes, size: complex) -> list[Complexes]:
    """The pieces of a curve in the rectangle from 0 to `size`, each extended to the edge."""
    is_inside = np.zeros(len(points) + 2, dtype=bool)
    is_inside[1:-1] = inside(points, size)
    edges = np.flatnonzero(is_inside[1:] != is_inside[:-1]).tolist()
    pieces = []
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        before = _crossing(points[start], points[start - 1], size) if start else []
        after = _crossing(points[stop - 1], points[stop], size) if stop < len(points) else []
        pieces.append(np.concatenate([before, points[start:stop], after]))
    return [piece for piece in pieces if len(piece) > 1]


def thinned(curves: Sequence[Complexes], tolerance: float = TOLERANCE) -> list[tuple[complex, ...]]:
    """The curves with fewer points, each staying within `tolerance` of the original.

    This is the Douglas-Peucker method, splitting every chord of every curve in the same pass.
    """
    if not curves:
        return []
    points = np.concatenate(curves)
    stops = np.cumsum([len(curve) for curve in curves])
    starts = np.concatenate([[0], stops[:-1]])
    keep = np.zeros(len(points), dtype=bool)
    keep[starts] = keep[stops - 1] = True
    while True:
        kept, chord = np.flatnonzero(keep), np.cumsum(keep) - 1
        along = np.diff(points[kept], append=points[-1])[chord]
        off = points - points[kept][chord]
        share = (off * along.conj()).real / (np.abs(along) ** 2 + 1e-12)
        error = np.abs(off - np.clip(share, 0, 1) * along)
        worst = (error > tolerance) & (error == np.maximum.reduceat(error, kept)[chord])
        if not worst.any():
            return [
                tuple(points[a:b][keep[a:b]].tolist()) for a, b in zip(starts, stops, strict=True)
            ]
        keep |= worst


def _crossing(inner: complex, outer: complex, size: complex) -> list[complex]:
    """The point where the segment leaves the rectangle, as a list; empty if `outer` is NaN."""
    inner, outer = complex(inner), complex(outer)  # numpy's scalars are slow
    if not cmath.isfinite(outer):
        return []
    share = 1.0
    for a, b, high in ((inner.real, outer.real, size.real), (inner.imag, outer.imag, size.imag)):
        if not -1e-6 <= b <= high + 1e-6:
            share = min(share, (min(max(b, 0), high) - a) / (b - a))
    return [inner + share * (outer - inner)]


Note = tuple[float, str]  # a value on an axis, and its label

OVERHANG = 11.0  # of an axis beyond the frame


@dataclass(frozen=True)
class Scale:
    """One axis: the range of values that it shows, its tick step, and its length on the page."""

    low: float
    high: float
    step: float  # between ticks
    length: float  # in points

    @classmethod
    def exactly(cls, ends: Iterable[Any], length: float, pitch: float) -> "Scale":
        """The scale that spans exactly `ends`, with ticks at least `pitch` points apart."""
        values = [real(end) for end in listed(ends)]
        if len(values) != 2 or not values[0] < values[1]:
            raise InputError(f"an axis cannot span {values}; give a low end and a higher one")
        low, high = values
        return cls(low, high, round_step((high - low) * pitch / length), length)

    def place(self, value: Any) -> Any:
        """The distance along the axis, in points, of a value or an array of values."""
        return (value - self.low) * (self.length / (self.high - self.low))

    def __contains__(self, value: float) -> bool:
        return bool(-1e-6 <= self.place(value) <= self.length + 1e-6)

    @property
    def ends(self) -> tuple[float, float]:
        """The lowest and the highest value."""
        return self.low, self.high

    @property
    def ticks(self) -> list[float]:
        """The multiples of the step that lie within the range."""
        first, last = self.low / self.step - 1e-9, self.high / self.step + 1e-9
        return [k * self.step for k in range(math.ceil(first), math.floor(last) + 1)]


@dataclass(frozen=True)
class Frame:
    """A plot's rectangle, which maps data coordinates to points on the page."""

    x: Scale
    y: Scale

    @property
    def size(self) -> complex:
        """The width + i height, in points."""
        return complex(self.x.length, self.y.length)

    def place(self, x: float, y: float) -> complex:
        """The position on the page of the data point (x, y)."""
        return complex(self.x.place(x), self.y.place(y))

    def curve(self, x: Reals, y: Reals, pen: Pen) -> list[Item]:
        """The lines that draw the curve through the data points, clipped to the frame."""
        pieces = clipped(self.x.place(x) + 1j * self.y.place(y), self.size)
        return [Line(points, pen) for points in thinned(pieces)]

    def grid(self) -> list[Item]:
        """A grid line at every tick, and the frame's border."""
        across = [self.x.place(x) for x in self.x.ticks]
        up = [1j * self.y.place(y) for y in self.y.ticks]
        return [
            *(line(x, x + 1j * self.y.length, pen=Pen.GRID) for x in across),
            *(line(y, y + self.x.length, pen=Pen.GRID) for y in up),
            box(0, self.size, Pen.GRID),
        ]

    def axes(self, x_name: str, y_name: str, through_origin: bool = True) -> list[Item]:
        """The two axes as labelled arrows: through the origin if in view, else along the edges."""
        x = self.x.place(0) if through_origin and 0 in self.x else 0
        y = 1j * self.y.place(0) if through_origin and 0 in self.y else 0
        right, top = y + self.x.length + OVERHANG, x + 1j * (self.y.length + OVERHANG)
        return [
            *arrow(y, right, pen=Pen.THIN),
            *arrow(x, top, pen=Pen.THIN),
            Label(right + 2, x_name, Anchor.RIGHT),
            Label(top + 5 - 2j, y_name, Anchor.RIGHT),
        ]

    def numbers(self, x_notes: Sequence[Note] = (), y_notes: Sequence[Note] = ()) -> list[Item]:
        """The tick labels and notes of the lower and left edges. A note hides ticks near it."""
        return [
            *_tick_labels(self.x, x_notes, 1, Anchor.BELOW),
            *_tick_labels(self.y, y_notes, 1j, Anchor.LEFT),
        ]

    def x_numbers(self, notes: Sequence[Note], written: Callable[[float], str]) -> list[Item]:
        """The notes and tick labels of the lower edge, with each tick `written` in its own way."""
        return _tick_labels(self.x, notes, 1, Anchor.BELOW, written)


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, ... times a power of ten that is not below `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(k * power for k in (1, 2, 5, 10) if k * power >= least * (1 - 1e-9))


def padded(values: Iterable[float], share: float, least: float = 0.0) -> tuple[float, float]:
    """The least and greatest of the values, each moved outwards by a margin.

    The margin is `share` of their span, or `least` if that is more, or 1 if both are zero.
    """
    ordered = sorted(values)
    margin = max(share * (ordered[-1] - ordered[0]), least) or 1.0
    return ordered[0] - margin, ordered[-1] + margin


def _tick_labels(
    scale: Scale,
    notes: Sequence[Note],
    along: complex,
    anchor: Anchor,
    written: Callable[[float], str] = decimal,
) -> list[Item]:
    """The notes and tick labels of one axis, which runs in the direction `along` (1 or i)."""

    def room(text: str) -> float:
        return extent(text).real + 3 if along == 1 else extent(text).imag

    out = anchor.value
    noted = sorted(
        {text: (scale.place(v), text) for v, text in notes if text and v in scale}.values()
    )
    centres = spread([at for at, _ in noted], [room(text) for _, text in noted])
    items: list[Item] = []
    taken = []
    for (at, text), centre in zip(noted, centres, strict=True):
        items.append(line(at * along, centre * along + 3 * out, pen=Pen.THIN))
        items.append(Label(centre * along + 4.5 * out, text, anchor))
        taken.append((centre, room(text)))
    ticks = [
        (scale.place(value), written(value), round(value / scale.step)) for value in scale.ticks
    ]
    widest = max((room(text) for _, text, _ in ticks), default=1)
    every = math.ceil(widest / scale.place(scale.low + scale.step))
    for at, text, index in ticks:
        clear = all(abs(at - centre) >= (room(text) + size) / 2 for centre, size in taken)
        if clear and index % every == 0:
            items.append(Label(at * along + 4.5 * out, text, anchor))
    return items
