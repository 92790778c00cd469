"""Mechanical plants, with each coordinate and force drawn in its positive sense."""

import cmath
import math

from generator.sheets.figures.drawing import (
    Anchor,
    Circle,
    Fill,
    Item,
    Label,
    Pen,
    arrow,
    arrowhead,
    box,
    line,
    zigzag,
)
from generator.sheets.figures.labels import Names

SWING = 0.56  # radians


def mass_spring_damper(names: Names) -> list[Item]:
    spring, damper = 48j, 20j
    return [
        *_ground(72j, 0),
        *_ground(0, 175),
        zigzag(spring, spring + 85, peaks=9),
        Label(spring + 42.5 + 8j, names["K"], Anchor.ABOVE),
        line(damper, damper + 32),
        line(damper + 54 + 6j, damper + 32 + 6j, damper + 32 - 6j, damper + 54 - 6j),
        line(damper + 43 + 4.2j, damper + 43 - 4.2j, pen=Pen.THICK),
        line(damper + 43, damper + 85),
        Label(damper + 42.5 + 9j, names["D"], Anchor.ABOVE),
        box(85 + 8j, 141 + 60j, Pen.THICK, Fill.GREY),
        Label(113 + 34j, names["M"]),
        *(Circle(x + 4j, 3.4) for x in (97, 129)),
        *arrow(141 + 34j, 175 + 34j, pen=Pen.THICK),
        Label(178 + 34j, names["F"], Anchor.RIGHT),
        line(113 + 63j, 113 + 75j, pen=Pen.THIN),
        *arrow(113 + 69j, 141 + 69j, pen=Pen.THIN),
        Label(144 + 69j, names["p"], Anchor.RIGHT),
    ]


def pendulum(names: Names) -> list[Item]:
    bob = _swung(88, SWING)
    return [
        *_ground(32 + 10j, -32 + 10j),
        line(-6 + 10j, 0, 6 + 10j),
        line(0, -96j, pen=Pen.GUIDE),
        line(0, bob, pen=Pen.THICK),
        Circle(0, 2.2, Pen.PLAIN, Fill.WHITE),
        Label(0.62 * bob + 5 + 2j, names["l"], Anchor.ABOVE_RIGHT),
        *_turn(48, 0, SWING, Pen.THIN),
        Label(_swung(57, SWING / 2), names["theta"]),
        *(_turn(17, -1.25, 1.5, Pen.PLAIN) if names["tau"] else []),
        Label(21 - 5j, names["tau"], Anchor.RIGHT),
        *(arrow(bob, bob - 34j) if names["mg"] else []),
        Label(bob + 5 - 28j, names["mg"], Anchor.RIGHT),
        Circle(bob, 7.5, Pen.THICK, Fill.GREY),
        Label(bob + 11, names["m"], Anchor.RIGHT),
    ]


def _swung(radius: float, angle: float) -> complex:
    """Anticlockwise from straight down."""
    return cmath.rect(radius, angle - math.pi / 2)


def _turn(radius: float, start: float, end: float, pen: Pen) -> list[Item]:
    neck = end - 4 / radius
    arc = [_swung(radius, start + (neck - start) * k / 20) for k in range(21)]
    tip = _swung(radius, end)
    return [line(*arc, pen=pen), arrowhead(tip, tip - arc[-1])]


def _ground(a: complex, b: complex) -> list[Item]:
    """Hatched on the right of the way from a to b."""
    count, way = round(abs(b - a) / 5), (b - a) / abs(b - a)
    roots = [a + (b - a) * k / count for k in range(count + 1)]
    return [line(a, b, pen=Pen.THICK), *(line(p, p - way * (4 + 5j), pen=Pen.THIN) for p in roots)]
