"""Arrowheads along curves, and labels that keep clear of what is already drawn."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from generator.sheets.figures.drawing import Anchor, Circle, Item, Label, Line, Pen, arrowhead
from generator.sheets.figures.labels import as_latex, decimal
from generator.sheets.figures.numeric import Complexes, real

_SHORTEST = 16.0  # points; a shorter curve has no room for an arrowhead
_CLEARANCE = 14.0  # between an arrowhead and a marked point
_SHIFTS = (0.0, -0.1, 0.1, -0.2, 0.2)  # of an arrowhead along its curve, the best first
_DIRECTIONS = (
    Anchor.ABOVE_LEFT,
    Anchor.ABOVE_RIGHT,
    Anchor.BELOW_LEFT,
    Anchor.BELOW_RIGHT,
    Anchor.ABOVE,
    Anchor.BELOW,
    Anchor.RIGHT,
    Anchor.LEFT,
)
_DISTANCES = (2.5, 6.0, 12.0, 20.0, 28.0)  # from a point to its label
_NEEDS_LEADER = 10.0


def arrowheads(
    curve: Complexes, avoided: Sequence[complex], shares: Iterable[float] = (0.5,)
) -> list[Item]:
    """Arrowheads near these fractions of a curve's length, clear of `avoided` if possible.

    A very short curve gets none.
    """
    along = _distances(curve)
    if along[-1] < _SHORTEST:
        return []

    def clearance(distance: float) -> float:
        at = np.interp(distance, along, curve)
        return float(min([_CLEARANCE, *(abs(at - point) for point in avoided)]))

    spots = (max((along[-1] * (x + shift) for shift in _SHIFTS), key=clearance) for x in shares)
    pairs = (np.interp(spot + np.array([-3.5, 3.5]), along, curve) for spot in spots)
    return [arrowhead(tip, tip - tail, 7.5) for tail, tip in pairs if abs(tip - tail) > 1]


def length(curve: Complexes) -> float:
    """The length of a polyline."""
    return float(_distances(curve)[-1])


def _distances(curve: Complexes) -> Any:
    return np.concatenate([[0], np.cumsum(np.abs(np.diff(curve)))])


def short_label(value: Any) -> str:
    """A real number as LaTeX: exact if it is a short fraction, and otherwise to four digits."""
    exact = as_latex(value)
    if value.is_Rational and max(abs(value.p), value.q) < 1000:
        # A stacked fraction would be set too small.
        return f"{value.p}/{value.q}" if "frac" in exact else exact
    return decimal(float(f"{real(value):.4g}"))


def clear_labels(notes: Iterable[tuple[complex, str]], drawn: Sequence[Item]) -> list[Item]:
    """A label for each (point, LaTeX) note, placed to cover little of `drawn` and other labels.

    One that is far from its point is joined to it by a thin line.
    """
    ink = np.concatenate([_ink(item) for item in drawn])
    placed: list[Item] = []
    for at, text in notes:
        choices = [
            (distance, Label(at + distance * way.value, text, way))
            for distance in _DISTANCES
            for way in _DIRECTIONS
        ]
        distance, label = min(choices, key=lambda x: _covered(x[1], ink) + x[0] / 6)
        leader: list[Item] = [Line((at, label.at), Pen.THIN)] if distance > _NEEDS_LEADER else []
        placed += [*leader, label]
        ink = np.concatenate([ink, *map(_ink, [*leader, label])])
    return placed


def _covered(label: Label, ink: Complexes) -> int:
    """How many of the points in `ink` lie under the label."""
    low, high = label.corners
    off, half = ink - (low + high) / 2, (high - low) / 2
    return int(np.sum((np.abs(off.real) < half.real + 1) & (np.abs(off.imag) < half.imag + 1)))


def _ink(item: Item) -> Complexes:
    """Points about two apart that cover an item. A grid line has none, as a label may lie on it."""
    if isinstance(item, Label):
        low, high = item.corners
        across, up = np.arange(low.real, high.real + 2, 2), np.arange(low.imag, high.imag + 2, 2)
        return np.ravel(across[:, None] + 1j * up)
    if isinstance(item, Circle):
        return np.asarray(item.centre + item.radius * np.exp(1j * np.arange(7.0)), dtype=complex)
    if item.pen is Pen.GRID:
        return np.array([], dtype=complex)
    points = np.array(item.points, dtype=complex)
    along = _distances(points)
    return np.asarray(np.interp(np.arange(0, along[-1] + 2, 2), along, points), dtype=complex)
