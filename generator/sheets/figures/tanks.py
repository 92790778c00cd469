"""Tanks seen from the side, with their levels, valves and flows."""

from generator.sheets.figures.drawing import (
    Anchor,
    Fill,
    Item,
    Label,
    Line,
    Pen,
    arrow,
    arrowhead,
    box,
    line,
)
from generator.sheets.figures.labels import Names

WIDTH, HEIGHT, BORE = 70.0, 66j, 7j


def tank(names: Names) -> list[Item]:
    return [*_tank(0, 44, names["h"], names["A_s"], right=False), *_inflow(0, names["q"])]


def tank_valve(names: Names) -> list[Item]:
    return [
        *_tank(0, 44, names["h"], names["A_s"]),
        *_inflow(0, names["q"]),
        *_pipe(WIDTH, 50, names["A_v"]),
        *_outflow(WIDTH + 50, names["q_out"]),
    ]


def side_by_side(names: Names) -> list[Item]:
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
    """`at` is its lower left corner; `left` and `right` leave an opening for a pipe."""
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
