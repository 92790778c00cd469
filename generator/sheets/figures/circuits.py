"""Circuit diagrams. Every element's voltage is + where its current enters."""

import cmath
import math
from collections.abc import Sequence

from generator.sheets.figures.drawing import (
    Anchor,
    Circle,
    Fill,
    Item,
    Label,
    arrow,
    arrowhead,
    dot,
    line,
    zigzag,
)
from generator.sheets.figures.labels import Names

TOP = 72j


def capacitor(names: Names) -> list[Item]:
    return [
        *_current_source(names["i"]),
        line(0, 90),
        line(TOP, 90 + TOP),
        *_capacitor(90 + TOP, 90),
        Label(77 + TOP / 2, names["C"], Anchor.LEFT),
        *_voltage(104 + TOP / 2, names["v"]),
    ]


def inductor(names: Names) -> list[Item]:
    return [
        *_voltage_source(names["v"]),
        line(0, 90),
        line(TOP, 90 + TOP),
        *_current(48 + TOP, names["i"]),
        *_inductor(90 + TOP, 90),
        Label(101 + TOP / 2, names["L"], Anchor.RIGHT),
    ]


def series(names: Names) -> list[Item]:
    items = [
        *_voltage_source(names["v"]),
        line(0, 170),
        line(TOP, 26 + TOP),
        *_current(21 + TOP, names["i"]),
        zigzag(26 + TOP, 92 + TOP),
        Label(59 + TOP + 9j, names["R"], Anchor.ABOVE),
        *_inductor(92 + TOP, 156 + TOP),
        Label(124 + TOP + 9j, names["L"], Anchor.ABOVE),
        line(156 + TOP, 170 + TOP),
        *_capacitor(170 + TOP, 170),
        Label(157 + TOP / 2, names["C"], Anchor.LEFT),
        *_voltage(184 + TOP / 2, names["v_C"]),
    ]
    for at, name in ((59 + TOP - 13j, names["v_R"]), (124 + TOP - 13j, names["v_L"])):
        items += [Label(at - 19, "+"), Label(at, name), Label(at + 19, "-")] if name else []
    return items


def parallel(names: Names) -> list[Item]:
    return [
        *_current_source(names["i"]),
        line(0, 170),
        line(TOP, 170 + TOP),
        *(dot(x + y, 1.6) for x in (60, 115) for y in (0, TOP)),
        zigzag(60 + TOP, 60),
        Label(51 + TOP / 2, names["R"], Anchor.LEFT),
        *_inductor(115 + TOP, 115),
        Label(110 + TOP / 2, names["L"], Anchor.LEFT),
        *([arrowhead(115 + TOP - 14j, -1j, 6.5)] if names["i_L"] else []),
        Label(120 + TOP - 10j, names["i_L"], Anchor.RIGHT),
        *_capacitor(170 + TOP, 170),
        Label(157 + TOP / 2, names["C"], Anchor.LEFT),
        *_voltage(184 + TOP / 2, names["v_C"]),
    ]


def _source(name: str) -> list[Item]:
    body = Circle(TOP / 2, 12, fill=Fill.WHITE)
    return [line(0, TOP), body, Label(TOP / 2 - 16, name, Anchor.LEFT)]


def _current_source(name: str) -> list[Item]:
    return [*_source(name), *arrow(TOP / 2 - 7.5j, TOP / 2 + 8j)]


def _voltage_source(name: str) -> list[Item]:
    return [*_source(name), Label(TOP / 2 + 5j, "+"), Label(TOP / 2 - 5.5j, "-")]


def _current(tip: complex, name: str) -> list[Item]:
    return [arrowhead(tip, 1, 6.5), Label(tip - 3 + 5j, name, Anchor.ABOVE)] if name else []


def _voltage(at: complex, name: str) -> list[Item]:
    signs = [Label(at - 3 + 14j, "+"), Label(at - 3 - 14j, "-")]
    return [*signs, Label(at, name, Anchor.RIGHT)] if name else []


def _along(a: complex, b: complex, points: Sequence[complex]) -> list[complex]:
    """Points given about the middle of a wire that runs to the right, for the wire from a to b."""
    return [(a + b) / 2 + p * (b - a) / abs(b - a) for p in points]


def _capacitor(a: complex, b: complex) -> list[Item]:
    return [
        stroke
        for end, x in ((a, -2.5), (b, 2.5))
        for stroke in (line(end, *_along(a, b, [x])), line(*_along(a, b, [x - 10j, x + 10j])))
    ]


def _inductor(a: complex, b: complex) -> list[Item]:
    arc = [cmath.rect(4.2, math.pi * (1 - k / 10)) for k in range(11)]
    coil = [x + complex(p.real, 1.3 * p.imag) for x in (-12.6, -4.2, 4.2, 12.6) for p in arc]
    return [line(a, *_along(a, b, coil), b)]
