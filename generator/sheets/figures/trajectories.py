"""Evenly spaced trajectories of a plane vector field, traced in the units of the page."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from math import inf
from typing import TypeAlias

import numpy as np

Field: TypeAlias = Callable[[complex], complex]
Path: TypeAlias = list[complex]

STEP = 2.5
MAX_STEPS = 240
SHORTEST = 9  # in steps
NEAR, ROOMY = 2.6, 7.0  # cells, beside which a trajectory stops, and beside which none starts
_STRAIGHT = 0.03  # radians a step
_ROW = 1000.0  # more cells than any row has
_AROUND = [i + _ROW * j for i in (-1, 0, 1) for j in (-1, 0, 1)]


class _Claimed:
    """The cells of a grid that paths cross, and their neighbours. A cell is one number."""

    def __init__(self, cell: float) -> None:
        self._cell = cell
        self._taken: set[float] = set()

    def __contains__(self, p: complex) -> bool:
        return p.real // self._cell + _ROW * (p.imag // self._cell) in self._taken

    def add(self, path: Path) -> None:
        side = self._cell
        cells = {p.real // side + _ROW * (p.imag // side) for p in path}
        self._taken.update([cell + way for cell in cells for way in _AROUND])


def trajectories(field: Field, size: complex, equilibria: Iterable[complex]) -> list[Path]:
    """Paths forwards in time that fill the rectangle from 0 to `size`, separatrices first."""
    near, roomy = _Claimed(NEAR), _Claimed(ROOMY)
    width, height = size.real, size.imag

    def outside(p: complex) -> bool:
        return not (0 <= p.real <= width and 0 <= p.imag <= height)

    def blocked(p: complex) -> bool:
        return not (0 <= p.real <= width and 0 <= p.imag <= height) or p in near

    with np.errstate(all="ignore"):
        paths: list[Path] = []
        for point in equilibria:
            roomy.add([point])  # an orbit so small would hide under the marker
            for direction, sense in _eigendirections(field, point):
                start = point + STEP * direction
                if not outside(start) and not any(_passes(path, point, start) for path in paths):
                    paths.append([point, *trace(field, start, sense, outside)][::sense])
        for path in paths:
            near.add(path)
            roomy.add(path)
        for seed in _seeds(size):
            if seed in roomy:
                continue
            path = trace(field, seed, 1, blocked)
            if len(path) == 1 or path[-1] != seed:
                path = trace(field, seed, -1, blocked)[:0:-1] + path
            if len(path) > SHORTEST:
                paths.append(path)
                near.add(path)
                roomy.add(path)
    return paths


def trace(field: Field, start: complex, sense: int, stop: Callable[[complex], bool]) -> Path:
    """By the midpoint rule at unit speed, until `stop`, an equilibrium, or a closed orbit."""
    path, p, last, turn = [start], start, 0j, inf
    for count in range(MAX_STEPS):
        # Where the path is all but straight, the last heading finds the midpoint well enough.
        first = last if turn < _STRAIGHT else _unit(field(p), sense)
        heading = _unit(field(p + first * (STEP / 2)), sense)
        turn = abs(heading - last)
        # The direction turns sharply only at an equilibrium or a pole of the field.
        if abs(heading - first) > 0.6 or (last and turn > 1) or not heading:
            break
        if count > 4 and abs(start - p) < 2 * STEP:
            ahead = (start - p) / heading
            if 0 <= ahead.real <= STEP and abs(ahead.imag) < 0.25:
                return [*path, start]
        p, last = p + STEP * heading, heading
        path.append(p)
        if stop(p):
            break
    return path


def _unit(v: complex, sense: int) -> complex:
    length = abs(v)
    return v * (sense / length) if 0 < length < inf else 0j


def _eigendirections(field: Field, point: complex) -> Iterator[tuple[complex, int]]:
    """The four ways out of a saddle, and for each the sense of time that leads away."""
    right, up = (field(point + h) - field(point - h) for h in (1e-3, 1e-3j))
    J = np.array([[right.real, up.real], [right.imag, up.imag]])
    if np.isfinite(J).all() and np.linalg.det(J) < -1e-6 * np.sum(J**2):
        values, vectors = np.linalg.eig(J)
        for value, vector in zip(values, vectors.T, strict=True):
            for side in (1, -1):
                yield side * complex(*vector), 1 if value > 0 else -1


def _passes(path: Path, point: complex, start: complex) -> bool:
    """Whether a separatrix from another saddle has already come in this way."""
    beyond = point + 3 * (start - point)
    return point not in (path[0], path[-1]) and any(abs(p - beyond) < 1.5 for p in path)


@cache
def _seeds(size: complex) -> list[complex]:
    """From the middle outwards, which gives the long trajectories first."""
    xs, ys = (np.arange(2.1, length, 4.3) for length in (size.real, size.imag))
    grid = (xs + 1j * ys[:, None]).ravel()
    return list(grid[np.argsort(np.abs(grid - size / 2), kind="stable")].tolist())
