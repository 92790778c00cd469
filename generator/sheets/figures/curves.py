"""Sampled curves, cut to a frame and thinned to the few points that the eye can tell apart."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from generator.sheets.figures.numeric import Complexes

TOLERANCE = 0.1  # points


def inside(points: Complexes, size: complex) -> NDArray[np.bool_]:
    """Which points lie in the rectangle from 0 to `size`. NaN does not."""
    off = points - size / 2
    return (np.abs(off.real) <= size.real / 2 + 1e-6) & (np.abs(off.imag) <= size.imag / 2 + 1e-6)


def clipped(points: Complexes, size: complex) -> list[Complexes]:
    """The stretches of a curve inside the rectangle, each carried on to the edge."""
    edges = np.flatnonzero(np.diff(inside(points, size), prepend=False, append=False))
    pieces = []
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        before = _crossing(points[start], points[start - 1], size) if start else []
        after = _crossing(points[stop - 1], points[stop], size) if stop < len(points) else []
        pieces.append(np.concatenate([before, points[start:stop], after]))
    return [piece for piece in pieces if len(piece) > 1]


def thinned(curves: Sequence[Complexes], tolerance: float = TOLERANCE) -> list[tuple[complex, ...]]:
    """Douglas and Peucker's method, splitting every chord of every curve in the same pass."""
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
    if not np.isfinite(outer):
        return []
    share = 1.0
    for a, b, high in ((inner.real, outer.real, size.real), (inner.imag, outer.imag, size.imag)):
        if not -1e-6 <= b <= high + 1e-6:
            share = min(share, (min(max(b, 0), high) - a) / (b - a))
    return [inner + share * (outer - inner)]
