"""Drawings of the course's plants: circuits, the mass and spring, the pendulum and the tanks."""

import cmath
import math
from collections.abc import Callable, Sequence
from typing import Any

from generator.errors import unknown_name_error
from generator.sheets.figures.drawing import (
    Anchor,
    Circle,
    Drawing,
    Fill,
    Item,
    Label,
    Line,
    Pen,
    arrow,
    arrowhead,
    box,
    dot,
    line,
    zigzag,
)
from generator.sheets.figures.labels import Names, Renames, renamed

TOP = 72j


def capacitor(names: Names) -> list[Item]:
    """A current source that charges a capacitor."""
    return [
        *_current_source(names["i"]),
        line(0, 90),
        line(TOP, 90 + TOP),
        *_capacitor(90 + TOP, 90),
        Label(77 + TOP / 2, names["C"], Anchor.LEFT),
        *_voltage(104 + TOP / 2, names["v"]),
    ]


def inductor(names: Names) -> list[Item]:
    """A voltage source across an inductor."""
    return [
        *_voltage_source(names["v"]),
        line(0, 90),
        line(TOP, 90 + TOP),
        *_current(48 + TOP, names["i"]),
        *_inductor(90 + TOP, 90),
        Label(101 + TOP / 2, names["L"], Anchor.RIGHT),
    ]


def series(names: Names) -> list[Item]:
    """A series RLC circuit with a voltage source."""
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
    """A parallel RLC circuit with a current source."""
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
    """The points, given relative to the middle of a rightward wire, moved onto the wire a to b."""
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


SWING = 0.56  # radians


def mass_spring_damper(names: Names) -> list[Item]:
    """A mass on wheels, tied to a wall by a spring and a damper, and pulled by a force."""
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
    """A pendulum with its angle, weight and applied torque."""
    bob = _polar_from_down(88, SWING)
    return [
        *_ground(32 + 10j, -32 + 10j),
        line(-6 + 10j, 0, 6 + 10j),
        line(0, -96j, pen=Pen.GUIDE),
        line(0, bob, pen=Pen.THICK),
        Circle(0, 2.2, Pen.PLAIN, Fill.WHITE),
        Label(0.62 * bob + 5 + 2j, names["l"], Anchor.ABOVE_RIGHT),
        *_curved_arrow(48, 0, SWING, Pen.THIN),
        Label(_polar_from_down(57, SWING / 2), names["theta"]),
        *(_curved_arrow(17, -1.25, 1.5, Pen.PLAIN) if names["tau"] else []),
        Label(21 - 5j, names["tau"], Anchor.RIGHT),
        *(arrow(bob, bob - 34j) if names["mg"] else []),
        Label(bob + 5 - 28j, names["mg"], Anchor.RIGHT),
        Circle(bob, 7.5, Pen.THICK, Fill.GREY),
        Label(bob + 11, names["m"], Anchor.RIGHT),
    ]


def _polar_from_down(radius: float, angle: float) -> complex:
    """The point at this radius and angle, measured anticlockwise from straight down."""
    return cmath.rect(radius, angle - math.pi / 2)


def _curved_arrow(radius: float, start: float, end: float, pen: Pen) -> list[Item]:
    """An arrow along a circle about the origin, from the angle `start` to `end`."""
    neck = end - 4 / radius
    arc = [_polar_from_down(radius, start + (neck - start) * k / 20) for k in range(21)]
    tip = _polar_from_down(radius, end)
    return [line(*arc, pen=pen), arrowhead(tip, tip - arc[-1])]


def _ground(a: complex, b: complex) -> list[Item]:
    """A fixed surface from a to b, hatched on its right-hand side."""
    count, way = round(abs(b - a) / 5), (b - a) / abs(b - a)
    roots = [a + (b - a) * k / count for k in range(count + 1)]
    return [line(a, b, pen=Pen.THICK), *(line(p, p - way * (4 + 5j), pen=Pen.THIN) for p in roots)]


WIDTH, HEIGHT, BORE = 70.0, 66j, 7j


def tank(names: Names) -> list[Item]:
    """A tank with an inflow and no outlet."""
    return [*_tank(0, 44, names["h"], names["A_s"], right=False), *_inflow(0, names["q"])]


def tank_valve(names: Names) -> list[Item]:
    """A tank with an inflow, which drains through a valve."""
    return [
        *_tank(0, 44, names["h"], names["A_s"]),
        *_inflow(0, names["q"]),
        *_pipe(WIDTH, 50, names["A_v"]),
        *_outflow(WIDTH + 50, names["q_out"]),
    ]


def side_by_side(names: Names) -> list[Item]:
    """Two tanks at the same height, joined by a valve; the second drains through another."""
    second = WIDTH + 60
    return [
        *_tank(0, 48, names["h_1"], names["A_1"]),
        *_tank(second, 34, names["h_2"], names["A_2"], left=True),
        *_inflow(0, names["q"]),
        *_pipe(WIDTH, 60, names["R_1"]),
        *arrow(WIDTH + 19 - 9j, WIDTH + 43 - 9j),
        Label(WIDTH + 30 - 13j, names["q_1"], Anchor.BELOW),
        *_pipe(second + WIDTH, 50, names["R_2"]),
        *_outflow(second + WIDTH + 50, names["q_2"]),
    ]


def cascade(names: Names) -> list[Item]:
    """Two tanks, the upper of which drains into the lower."""
    second = WIDTH + 42 - HEIGHT - 12j
    spout = WIDTH + 50 + BORE / 2
    return [
        *_tank(0, 46, names["h_1"], names["A_1"]),
        *_tank(second, 38, names["h_2"], names["A_2"]),
        *_inflow(0, names["q"]),
        *_pipe(WIDTH, 50, names["R_1"]),
        *arrow(spout + 2, spout + 12, spout + 12 - 30j),
        Label(spout + 16 - 8j, names["q_1"], Anchor.RIGHT),
        *_pipe(second + WIDTH, 50, names["R_2"]),
        *_outflow(second + WIDTH + 50, names["q_2"]),
    ]


def _tank(
    at: complex, depth: float, level: str, section: str, left: bool = False, right: bool = True
) -> list[Item]:
    """A tank with its lower left corner `at`; `left` and `right` leave an opening for a pipe."""
    surface, gauge = at + 1j * depth, at + WIDTH - 14
    return [
        box(at, surface + WIDTH, None, Fill.GREY),
        line(surface, surface + WIDTH, pen=Pen.THIN),
        line(at + HEIGHT, at + BORE * left, pen=Pen.THICK),
        line(at - 0.65, at + WIDTH + 0.65, pen=Pen.THICK),
        line(at + WIDTH + HEIGHT, at + WIDTH + BORE * right, pen=Pen.THICK),
        *arrow(gauge + 3j, gauge + 1j * depth, pen=Pen.THIN),
        arrowhead(gauge + 0.6j, -1j),
        Label(gauge - 3 + 0.5j * depth, level, Anchor.LEFT),
        Label(at + WIDTH / 2 - 5j, section, Anchor.BELOW),
    ]


def _inflow(at: complex, name: str) -> list[Item]:
    start = at + HEIGHT + 13j - 22
    upper = (start + BORE, start + 43 + BORE, start + 43 - 8j)
    lower = (start, start + 36, start + 36 - 8j)
    return [
        Line((*upper, *reversed(lower)), None, Fill.GREY),
        line(*upper),
        line(*lower),
        *arrow(start + 39.5 - 10j, start + 39.5 - 28j),
        Label(start + 47 - 15j, name, Anchor.RIGHT),
    ]


def _pipe(at: complex, length: float, valve: str) -> list[Item]:
    middle = at + length / 2 + BORE / 2
    halves = [(middle, middle + x + 6j, middle + x - 6j) for x in (-8, 8)]
    return [
        box(at - 0.5, at + length + BORE, None, Fill.GREY),
        line(at, at + length),
        line(at + BORE, at + length + BORE),
        box(middle - 8 - 6j, middle + 8 + 6j, None, Fill.WHITE),
        *(Line(half, Pen.PLAIN, Fill.WHITE) for half in halves),
        line(middle, middle + 11j),
        line(middle + 11j - 5, middle + 11j + 5),
        Label(middle + 14j, valve, Anchor.ABOVE),
    ]


def _outflow(at: complex, name: str) -> list[Item]:
    start = at + BORE / 2 + 3
    return [*arrow(start, start + 20), Label(start + 23, name, Anchor.RIGHT)]


_TWO_TANKS = "q h_1 h_2 A_1 A_2 R_1 R_2 q_1 q_2"

# Each plant's drawing function, and the symbols that it labels.
PLANTS: dict[str, tuple[Callable[[Names], list[Item]], str]] = {
    "capacitor": (capacitor, "i C v"),
    "inductor": (inductor, "v L i"),
    "rlc": (series, "v R L C i v_C v_R v_L"),
    "rlc-parallel": (parallel, "i R L C i_L v_C"),
    "tank": (tank, "q h A_s"),
    "tank-valve": (tank_valve, "q h A_s A_v q_out"),
    "two-tanks": (side_by_side, _TWO_TANKS),
    "two-tanks-cascade": (cascade, _TWO_TANKS),
    "mass-spring-damper": (mass_spring_damper, "M K D F p"),
    "pendulum": (pendulum, "l m theta tau mg"),
}
# Any other symbol is its own label.
_LABELS = {"v_R": "", "v_L": "", "q_out": "q_o", "theta": r"\theta", "tau": r"\tau"}


def plant(name: Any, labels: Renames = None) -> Drawing:
    """Draw the plant of this name. `labels` renames its symbols, and an empty label hides one."""
    if str(name) not in PLANTS:
        raise unknown_name_error("plant", str(name), PLANTS)
    draw, symbols = PLANTS[str(name)]
    defaults = {symbol: _LABELS.get(symbol, symbol) for symbol in symbols.split()}
    return Drawing.around(draw(renamed(defaults, labels)))
