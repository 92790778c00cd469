"""Phase portraits, and for order 1 the phase line under the graph of f."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from generator.core.symbols import states
from generator.errors import InputError
from generator.notation.values import Special
from generator.sheets.figures.axes import Frame, Scale, padded
from generator.sheets.figures.curves import clipped, thinned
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
from generator.sheets.figures.trajectories import Path, trajectories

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
) -> Drawing:
    """Equilibria are filled dots, open dots, grey diamonds and, without a verdict, crosses."""
    field = [expression(each) for each in (f if several(f) else [f])]
    if len(field) not in (1, 2):
        raise NothingToDraw
    groups = [_points(group, len(field)) for group in (stable, unstable, inconclusive, marked)]
    points = [point for group in groups for point in group]
    spans = _window(window, points, len(field))
    size = SMALL if small else LARGE
    draw = _line if len(field) == 1 else _plane
    frame, items = draw(field, points, spans, size)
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
    if window is None:
        columns = list(zip(*points, strict=True)) or [(0.0,)] * order
        margin = 0.45 * max(max(column) - min(column) for column in columns) or 2.0
        return [padded(column, 0, margin) for column in columns]
    spans = listed(window)
    spans = spans if all(map(several, spans)) else [spans] * order
    if len(spans) != order:
        raise InputError(f"f has order {order}; give `window` a (low, high) for each state")
    return spans


def _plane(
    f: Sequence[Expr], points: Sequence[Point], spans: Sequence[Any], size: complex
) -> tuple[Frame, list[Item]]:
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
        *(head for path in paths for head in _heads(path)),
        box(0, size, Pen.THIN),
        *frame.axes("x_1", "x_2", through_origin=False),
        *frame.numbers(),
    ]


def _heads(path: Path) -> list[Item]:
    count = 1 + len(path) // 70 if len(path) > 6 else 0
    places = (len(path) * (2 * k + 1) // (2 * count) for k in range(count))
    return [arrowhead(path[i + 1], path[i + 1] - path[i - 1], 5) for i in places]


def _line(
    f: Sequence[Expr], points: Sequence[Point], spans: Sequence[Any], size: complex
) -> tuple[Frame, list[Item]]:
    state = Symbol("x") if f[0].has(Symbol("x")) else states(1)[0]
    across = Scale.exactly(spans[0], size.real, 22)
    x = np.linspace(across.low, across.high, 601)
    y = sampled(evaluator(f[0], [state]), x)
    if np.isnan(y).all():
        raise NothingToDraw
    # The humps between the equilibria set the scale; tails and poles may leave the frame.
    rests = [point[0] for point in points]
    between = y[(x > min(rests, default=0)) & (x < max(rests, default=0)) & ~np.isnan(y)]
    typical = np.quantile(np.abs(between if between.any() else y[~np.isnan(y)]), 0.85)
    reach = 1.6 * float(typical) or 1.0
    frame = Frame(across, Scale.exactly((-reach, reach), 0.65 * size.imag, 14))
    signs = np.nan_to_num(np.sign(y))
    turns = x[np.flatnonzero(np.diff(signs))]
    name = as_latex(state)
    items = [*frame.grid(), *frame.axes(name, rf"\dot{{{name[0]}}}{name[1:]}"), *frame.numbers()]
    y[1:][np.abs(np.diff(y)) > 2 * reach] = np.nan  # no line across a pole
    items += frame.curve(x, y, Pen.PLAIN)
    stops = sorted([across.low, across.high, *turns, *(r for r in rests if r in across)])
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
