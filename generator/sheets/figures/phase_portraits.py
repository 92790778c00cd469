"""Phase portraits, with the trajectories that they show."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import inf
from typing import Any, TypeAlias

import numpy as np
from sympy import Expr, Symbol

from generator.core.symbols import states
from generator.errors import InputError
from generator.notation.values import Special
from generator.sheets.figures.axes import Frame, Scale, clipped, padded, thinned
from generator.sheets.figures.drawing import (
    Circle,
    Drawing,
    Fill,
    Item,
    Line,
    NothingToDraw,
    Pen,
    arrowhead,
    box,
    cross,
)
from generator.sheets.figures.labels import as_latex
from generator.sheets.figures.numeric import evaluator, expression, listed, real, sampled, several

Field: TypeAlias = Callable[[complex], complex]
Path: TypeAlias = list[complex]

STEP = 2.5
MAX_STEPS = 240
SHORTEST = 9  # in steps
STOP_CELL, START_CELL = 2.6, 7.0  # cell sizes: near another path, a path stops or may not start
_STRAIGHT = 0.03  # radians a step
_ROW = 1000  # more cells than any row has


class _OccupiedCells:
    """The grid cells that paths cross, and their neighbours. A cell is encoded as one number."""

    def __init__(self, cell: float) -> None:
        self._cell = cell
        self._taken: set[int] = set()

    def __contains__(self, p: complex) -> bool:
        return p.real // self._cell + _ROW * (p.imag // self._cell) in self._taken

    def add(self, path: Path) -> None:
        side = self._cell
        cells = {int(p.real // side + _ROW * (p.imag // side)) for p in path}
        cells.update([x + 1 for x in cells], [x - 1 for x in cells])
        self._taken.update(cells, [x + _ROW for x in cells], [x - _ROW for x in cells])


def trajectories(field: Field, size: complex, equilibria: Iterable[complex]) -> list[Path]:
    """Paths forwards in time that fill the rectangle from 0 to `size`, separatrices first."""
    near, no_start = _OccupiedCells(STOP_CELL), _OccupiedCells(START_CELL)
    width, height = size.real, size.imag

    def outside(p: complex) -> bool:
        return not (0 <= p.real <= width and 0 <= p.imag <= height)

    def blocked(p: complex) -> bool:
        return not (0 <= p.real <= width and 0 <= p.imag <= height) or p in near

    with np.errstate(all="ignore"):
        paths: list[Path] = []
        for point in equilibria:
            no_start.add([point])  # an orbit so small would hide under the marker
            for direction, sense in _eigendirections(field, point):
                start = point + STEP * direction
                if not outside(start) and not any(_passes(path, point, start) for path in paths):
                    paths.append([point, *trace(field, start, sense, outside)][::sense])
        for path in paths:
            near.add(path)
            no_start.add(path)
        for seed in _seeds(size):
            if seed in no_start:
                continue
            path = trace(field, seed, 1, blocked)
            if len(path) == 1 or path[-1] != seed:
                path = trace(field, seed, -1, blocked)[:0:-1] + path
            if len(path) > SHORTEST:
                paths.append(path)
                near.add(path)
                no_start.add(path)
    return paths


def trace(field: Field, start: complex, sense: int, stop: Callable[[complex], bool]) -> Path:
    """The path from `start` along the field: forwards in time if `sense` is 1, backwards if -1.

    It uses the midpoint rule at unit speed. It ends where `stop` is true, at an equilibrium, when
    the orbit closes, or after `MAX_STEPS` steps.
    """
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
    """The four separatrix directions at a saddle, each with the sense of time that leads away.

    Yields nothing if the point is not a saddle.
    """
    right, up = (field(point + h) - field(point - h) for h in (1e-3, 1e-3j))
    J = np.array([[right.real, up.real], [right.imag, up.imag]])
    if np.isfinite(J).all() and np.linalg.det(J) < -1e-6 * np.sum(J**2):
        values, vectors = np.linalg.eig(J)
        for value, vector in zip(values, vectors.T, strict=True):
            for side in (1, -1):
                yield side * complex(*vector), 1 if value > 0 else -1


def _passes(path: Path, point: complex, start: complex) -> bool:
    """Whether `path`, from another saddle, already reaches `point` from the side of `start`."""
    beyond = point + 3 * (start - point)
    return point not in (path[0], path[-1]) and any(abs(p - beyond) < 1.5 for p in path)


@cache
def _seeds(size: complex) -> list[complex]:
    """A grid of starting points, from the middle outwards so that long trajectories come first."""
    xs, ys = (np.arange(2.1, length, 4.3) for length in (size.real, size.imag))
    grid = (xs + 1j * ys[:, None]).ravel()
    return list(grid[np.argsort(np.abs(grid - size / 2), kind="stable")].tolist())


Point = tuple[float, ...]

LARGE, SMALL = 210 + 160j, 135 + 115j


def phase_portrait(
    f: Any,
    stable: Any = (),
    unstable: Any = (),
    inconclusive: Any = (),
    window: Any = None,
    marked: Any = (),
    small: bool = False,
    around: Any = (),
    labels: Any = (),
) -> Drawing:
    """Draw the phase portrait of x' = f(x) in two states, or the graph of f in one.

    Stable equilibria are filled dots, unstable ones open dots, inconclusive ones grey diamonds, and
    `marked` points crosses. The points `around` are kept in view, but not marked. `labels`
    name the states on the axes.
    """
    field = [expression(each) for each in (f if several(f) else [f])]
    if len(field) not in (1, 2):
        raise NothingToDraw
    groups = [_points(group, len(field)) for group in (stable, unstable, inconclusive, marked)]
    points = [point for group in groups for point in group]
    spans = _window(window, [*points, *_points(around, len(field))], len(field))
    size = SMALL if small else LARGE
    draw = _phase_line if len(field) == 1 else _phase_plane
    names = [as_latex(name) for name in listed(labels)]
    if len(names) not in (0, len(field)):
        raise InputError(f"{len(field)} states have {len(names)} labels; give one each")
    frame, items = draw(field, points, spans, size, names)
    for group, marker in zip(groups, (_filled, _open, _diamond, _crossed), strict=True):
        for x, y, *_ in ((*point, 0.0) for point in group):
            if x in frame.x and y in frame.y:
                items += marker(frame.place(x, y))
    return Drawing.around(items)


def _points(group: Any, order: int) -> list[Point]:
    if isinstance(group, Special):  # a continuum of equilibria has no dots
        return []
    points = [tuple(map(real, p if several(p) else [p])) for p in listed(group)]
    if any(len(point) != order for point in points):
        raise InputError(f"f has order {order}; give each point as many coordinates")
    return points


def _window(window: Any, points: Sequence[Point], order: int) -> list[Any]:
    """The (low, high) to show for each state: as given, or wide enough for all the points."""
    if window is None:
        columns = list(zip(*points, strict=True)) or [(0.0,)] * order
        margin = 0.45 * max(max(column) - min(column) for column in columns) or 2.0
        return [padded(column, 0, margin) for column in columns]
    spans = listed(window)
    spans = spans if all(map(several, spans)) else [spans] * order
    if len(spans) != order:
        raise InputError(f"f has order {order}; give `window` a (low, high) for each state")
    return spans


def _phase_plane(
    f: Sequence[Expr],
    points: Sequence[Point],
    spans: Sequence[Any],
    size: complex,
    names: Sequence[str],
) -> tuple[Frame, list[Item]]:
    """The frame and trajectories of a second-order system."""
    across_name, up_name = names or ("x_1", "x_2")
    frame = Frame(Scale.exactly(spans[0], size.real, 22), Scale.exactly(spans[1], size.imag, 18))
    f1, f2 = (evaluator(each, states(2)) for each in f)
    left, bottom = frame.x.low, frame.y.low
    across, up = frame.x.place(left + 1), frame.y.place(bottom + 1)

    def field(p: complex) -> complex:
        x = (left + p.real / across, bottom + p.imag / up)
        return complex(f1(x).real * across, f2(x).real * up)

    paths = trajectories(field, size, [frame.place(*point) for point in points])
    pieces = [piece for path in paths for piece in clipped(np.array(path), size)]
    return frame, [
        *frame.grid(),
        *(Line(piece, Pen.THIN) for piece in thinned(pieces)),
        *(head for path in paths for head in _arrowheads(path)),
        box(0, size, Pen.THIN),
        *frame.axes(across_name, up_name, through_origin=False),
        *frame.numbers(),
    ]


def _arrowheads(path: Path) -> list[Item]:
    count = 1 + len(path) // 70 if len(path) > 6 else 0
    places = (len(path) * (2 * k + 1) // (2 * count) for k in range(count))
    return [arrowhead(path[i + 1], path[i + 1] - path[i - 1], 5) for i in places]


def _phase_line(
    f: Sequence[Expr],
    points: Sequence[Point],
    spans: Sequence[Any],
    size: complex,
    names: Sequence[str],
) -> tuple[Frame, list[Item]]:
    """The frame and graph of f for a first-order system, with arrows that show the motion."""
    state = Symbol("x") if f[0].has(Symbol("x")) else states(1)[0]
    across = Scale.exactly(spans[0], size.real, 22)
    x = np.linspace(across.low, across.high, 601)
    y = sampled(evaluator(f[0], [state]), x)
    if np.isnan(y).all():
        raise NothingToDraw
    # The humps between the equilibria set the scale; tails and poles may leave the frame.
    equilibria = [point[0] for point in points]
    between = y[(x > min(equilibria, default=0)) & (x < max(equilibria, default=0)) & ~np.isnan(y)]
    typical = np.quantile(np.abs(between if between.any() else y[~np.isnan(y)]), 0.85)
    reach = 1.6 * float(typical) or 1.0
    frame = Frame(across, Scale.exactly((-reach, reach), 0.65 * size.imag, 14))
    signs = np.nan_to_num(np.sign(y))
    turns = x[np.flatnonzero(np.diff(signs))]
    name = names[0] if names else as_latex(state)
    letter, mark, subscript = name.partition("_")
    rate = rf"\dot{{{letter}}}{mark}{subscript}"
    items = [*frame.grid(), *frame.axes(name, rate), *frame.numbers()]
    y[1:][np.abs(np.diff(y)) > 2 * reach] = np.nan  # no line across a pole
    items += frame.curve(x, y, Pen.PLAIN)
    stops = sorted([across.low, across.high, *turns, *(r for r in equilibria if r in across)])
    for low, high in pairwise(stops):
        middle = (low + high) / 2
        sign = float(signs[min(np.searchsorted(x, middle), len(x) - 1)])
        if sign and across.place(high) - across.place(low) > 12:
            items.append(arrowhead(frame.place(middle, 0) + 4 * sign, sign, 8))
    return frame, items


def _filled(at: complex) -> list[Item]:
    return [Circle(at, 4.4, None, Fill.WHITE), Circle(at, 3.4, None, Fill.BLACK)]


def _open(at: complex) -> list[Item]:
    return [Circle(at, 3.2, Pen.THICK, Fill.WHITE)]


def _diamond(at: complex) -> list[Item]:
    return [Line(tuple(at + 4.4 * way for way in (1, 1j, -1, -1j)), Pen.THICK, Fill.GREY)]


def _crossed(at: complex) -> list[Item]:
    return [Circle(at, 5, None, Fill.WHITE), *cross(at, Pen.THICK)]
