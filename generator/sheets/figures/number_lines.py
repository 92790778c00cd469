"""Sets of real numbers on number lines, one under the other."""

from collections.abc import Mapping
from typing import Any

from generator.core.intervals import EMPTY, RealSet
from generator.errors import InputError
from generator.notation.values import Range, Special
from generator.sheets.figures.drawing import (
    Anchor,
    Circle,
    Drawing,
    Fill,
    Item,
    Label,
    NothingToDraw,
    Pen,
    arrow,
    arrowhead,
    line,
)
from generator.sheets.figures.labels import as_latex, extent, spread
from generator.sheets.figures.numeric import listed, real, several

LENGTH, MARGIN, PITCH = 230.0, 40.0, 17.0


def number_line(rows: Any, variable: Any = None) -> Drawing:
    """Draw each range, or (label, range) pair, as bars on a number line of its own.

    Endpoints keep their order, but close ones are moved apart.
    """
    pairs = [_label_and_range(row) for row in (listed(rows) if several(rows) else [rows])]
    if not pairs:
        raise NothingToDraw
    named = [value.variable for _, value in pairs if isinstance(value, Range) and value.variable]
    name = as_latex(variable if variable is not None else named[0] if named else "k")
    sets = [(label, _real_set(value)) for label, value in pairs]
    ends = {_rounded(x): as_latex(x) for _, where in sets for x in where.endpoints}
    ends.setdefault(0.0, "0")
    places = _places(ends)
    length = max(LENGTH, max(places.values()) + MARGIN)
    items: list[Item] = []
    top = 0.0
    heights = []
    for label, _ in reversed(sets):
        heights.append(top)
        top += max(PITCH, extent(label).imag + 4)
    for value, x in places.items():
        items += [line(x - 4j, x + 1j * (heights[-1] + 4), pen=Pen.FAINT)] if len(sets) > 1 else []
        items += [line(x - 4j, x + 4j, pen=Pen.THIN), Label(x - 7j, ends[value], Anchor.BELOW)]
    for (label, where), height in zip(reversed(sets), heights, strict=True):
        items += _row(where, places, length, 1j * height)
        items.append(Label(1j * height - 8, label, Anchor.LEFT))
    return Drawing.around([*items, Label(length + 14, name, Anchor.RIGHT)])


def _label_and_range(row: Any) -> tuple[str, Any]:
    if not several(row):
        return "", row
    if len(row) != 2:
        raise InputError(f"a row is (label, range), not `{row}`")
    return as_latex(row[0]), row[1]


def _real_set(value: Any) -> RealSet:
    if value is Special.NONE:
        return EMPTY
    where = value.where if isinstance(value, Range) else value
    if not isinstance(where, RealSet):
        raise InputError(f"`{value}` is not a range; pass the value, not its text")
    return where


def _rounded(end: Any) -> float:
    """An endpoint as a float, rounded so that equal endpoints coincide."""
    return float(f"{real(end):.12g}")


def _places(ends: Mapping[float, str]) -> dict[float, float]:
    """The position along the line of each endpoint, spread so that their labels do not overlap."""
    values = sorted(ends)
    span = values[-1] - values[0]
    shares = [(value - values[0]) / span if span else 0.5 for value in values]
    wanted = [MARGIN + share * (LENGTH - 2 * MARGIN) for share in shares]
    centres = spread(wanted, [max(extent(ends[value]).real + 5, 18) for value in values])
    shift = max(0.0, MARGIN - centres[0])
    return {value: centre + shift for value, centre in zip(values, centres, strict=True)}


def _row(where: RealSet, places: Mapping[float, float], length: float, y: complex) -> list[Item]:
    """One number line at height `y`, with a bar for each interval and a dot at each finite end."""
    bars = arrow(y, y + length + 11, pen=Pen.THIN)
    dots: list[Item] = []
    for i in where.intervals:
        low = 0 if i.low.is_infinite else places[_rounded(i.low)]
        high = length + 4 if i.high.is_infinite else places[_rounded(i.high)]
        bars.append(line(y + low, y + high, pen=Pen.BAR))
        bars += [arrowhead(y + length + 12, 1, 11)] if i.high.is_infinite else []
        for end, x, closed in ((i.low, low, i.low_closed), (i.high, high, i.high_closed)):
            if not end.is_infinite:
                dots.append(Circle(y + x, 3, Pen.PLAIN, Fill.BLACK if closed else Fill.WHITE))
    return bars + dots
