"""Poles and zeros, or eigenvalues, in the complex plane."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from generator.sheets.figures.axes import Frame, Scale, padded, round_step
from generator.sheets.figures.drawing import (
    Anchor,
    Circle,
    Drawing,
    Fill,
    Item,
    Label,
    Pen,
    box,
    cross,
)
from generator.sheets.figures.numeric import listed, number

LARGE, SMALL = 190 + 120j, 135 + 90j


def pole_zero_map(
    poles: Iterable[Any],
    zeros: Iterable[Any] = (),
    hidden: Iterable[Any] = (),
    small: bool = False,
    circle: bool = False,
) -> Drawing:
    """Draw poles as crosses, zeros as circles and hidden eigenvalues as boxed crosses.

    A repeated value has its multiplicity beside it, in brackets. `circle` adds the unit circle,
    and shades the disc where a discrete-time system's poles are stable.
    """
    groups = [[number(z) for z in listed(group)] for group in (poles, zeros, hidden)]
    points = [z for group in groups for z in group]
    frame = _frame(points + ([1, -1, 1j] if circle else []), SMALL if small else LARGE)
    crosses, circles, boxes = (Counter(_position(frame, z) for z in group) for group in groups)
    items = _with_unit_circle(frame) if circle else frame.grid()
    items += [*frame.axes(r"\mathrm{Re}", r"\mathrm{Im}"), *frame.numbers()]
    items += [box(at - 5.5 - 5.5j, at + 5.5 + 5.5j, Pen.THIN, Fill.GREY) for at in boxes]
    items += [
        Circle(at, 4 if at in crosses | boxes else 3.3, Pen.THICK, Fill.WHITE) for at in circles
    ]
    items += [stroke for at in boxes for stroke in cross(at, Pen.THIN)]
    items += [stroke for at in crosses for stroke in cross(at, Pen.THICK)]
    for counts, anchor in (
        (crosses, Anchor.ABOVE_RIGHT),
        (circles, Anchor.BELOW_RIGHT),
        (boxes, Anchor.ABOVE_LEFT),
    ):
        for at, times in counts.items():
            if times > 1:
                items.append(
                    Label(at + (6 if at in boxes else 3.5) * anchor.value, f"({times})", anchor)
                )
    return Drawing.around(items)


def _with_unit_circle(frame: Frame) -> list[Item]:
    """The shaded unit disc, the grid and the unit circle, in the order of painting."""
    centre, radius = frame.place(0, 0), abs(frame.place(1, 0) - frame.place(0, 0))
    return [Circle(centre, radius, None, Fill.GREY), *frame.grid(), Circle(centre, radius)]


def _frame(points: list[complex], size: complex) -> Frame:
    """A frame round the points, with equal scales so that angles and damping ratios are true."""
    reach = max(map(abs, points), default=0) or 2.0
    low, high = padded([0, *(z.real for z in points)], 0, 0.25 * reach)
    top = max((abs(z.imag) for z in points), default=0) + 0.25 * reach
    unit = max((high - low) / size.real, 2 * top / size.imag)
    middle, step = (low + high) / 2, round_step(17 * unit)
    width, height = unit * size.real, max(2 * top, 0.6 * unit * size.imag)
    return Frame(
        Scale(middle - width / 2, middle + width / 2, step, size.real),
        Scale(-height / 2, height / 2, step, height / unit),
    )


def _position(frame: Frame, z: complex) -> complex:
    """The position of z on the page, rounded so that equal values coincide."""
    at = frame.place(z.real, z.imag)
    return complex(round(at.real, 6), round(at.imag, 6))
