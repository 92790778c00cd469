"""The physical plants by name, each with the symbols that its drawing shows."""

from collections.abc import Callable
from typing import Any

from generator.errors import unknown
from generator.sheets.figures import circuits, mechanics, tanks
from generator.sheets.figures.drawing import Drawing, Item
from generator.sheets.figures.labels import Names, Renames, renamed

_TWO_TANKS = "q h_1 h_2 A_1 A_2 R_1 R_2 q_1 q_2"

PLANTS: dict[str, tuple[Callable[[Names], list[Item]], str]] = {
    "capacitor": (circuits.capacitor, "i C v"),
    "inductor": (circuits.inductor, "v L i"),
    "rlc": (circuits.series, "v R L C i v_C v_R v_L"),
    "rlc-parallel": (circuits.parallel, "i R L C i_L v_C"),
    "tank": (tanks.tank, "q h A_s"),
    "tank-valve": (tanks.tank_valve, "q h A_s A_v q_out"),
    "two-tanks": (tanks.side_by_side, _TWO_TANKS),
    "two-tanks-cascade": (tanks.cascade, _TWO_TANKS),
    "mass-spring-damper": (mechanics.mass_spring_damper, "M K D F p"),
    "pendulum": (mechanics.pendulum, "l m theta tau mg"),
}
# Any other symbol is its own label.
_LABELS = {"v_R": "", "v_L": "", "q_out": "q_o", "theta": r"\theta", "tau": r"\tau"}


def plant(name: Any, labels: Renames = None) -> Drawing:
    """`labels` renames symbols, and an empty label hides one."""
    if str(name) not in PLANTS:
        raise unknown("plant", str(name), PLANTS)
    draw, symbols = PLANTS[str(name)]
    defaults = {symbol: _LABELS.get(symbol, symbol) for symbol in symbols.split()}
    return Drawing.around(draw(renamed(defaults, labels)))
