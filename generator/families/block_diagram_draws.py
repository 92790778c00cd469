"""Draws for the family `block-diagram`: a shape, its signs, a verdict, and blocks that give it."""

import re
from typing import Any

from sympy import Expr, S, Symbol

from generator.core import block_diagrams, linalg, transfer
from generator.core.block_diagrams import BlockDiagram
from generator.core.symbols import s
from generator.families.common_parts.closed_loop_stability import is_stable
from generator.families.framework import Redraw, Stream, ensure
from generator.notation.signal_equations import read_diagram

# Each shape is its input, its output and its equations. A ± is drawn, and is more often a minus.
_SHAPES = {
    "series": (
        "r y: e = r ± y; u = G1*e; y = G2*u",
        "r y: v = G1*r; e = v ± y; y = G2*e",
        "r y: e = r ± v; v = G1*e; y = G2*v",
    ),
    "parallel": (
        "u y: v = G1*u ± G2*u; y = G3*v",
        "u y: v = G1*u; y = G2*v ± G3*u",
        "u y: v = G1*u; y = G2*v ± G3*v",
    ),
    "loop": ("r y: e = r ± H*y; y = G*e", "r y: e = r ± H*y; u = C*e; y = G*u"),
    "nested": (
        "r y: e = r - y; u = G1*e ± H*y; y = G2*u",
        "r y: e = r - y; u = e ± H*v; v = G1*u; y = G2*v",
        "r y: e = r - H2*y; u = G1*e ± H1*y; y = G2*u",
    ),
    "feedforward": (
        "r y: e = r - y; u = C*e ± F*r; y = G*u",
        "r y: e = r - H*y; u = C*e + F*r; y = G*u",
        "r y: e = r - y; u = G1*e ± G2*e; y = G3*u",
    ),
    "disturbance": (
        "d y: e = r - H*y; u = C*e; y = G*(u + d)",
        "d y: e = r - y; u = C*e; y = G*u + F*d",
        "d e: e = r - y; v = G1*e ± d; y = G2*v",
        "d u: e = r - H*y; u = C*e; y = G*u + d",
    ),
    "crossed": (
        "r y: e = r ± H1*v; u = G1*e ± H2*y; v = G2*u; y = G3*v",
        "r y: e = r - v; u = G1*e ± H*y; v = G2*u; y = G3*v",
        "r y: e = r ± H*v; v = G1*e; u = v ± y; y = G2*u + F*e",
    ),
    "hard nested": (
        "r y: e = r - y; u = G1*e ± H1*v; v = G2*u; w = v ± H2*y; y = G3*w",
        "r y: e = r - y; w = G1*e ± H2*y; u = w ± H1*v; v = G2*u; y = G3*v",
    ),
    "hidden": (
        "r y: e = r - H*y; u = C*e; y = G*u",
        "r y: e = F*r - y; u = C*e; y = G*u",
        "r y: e = r - H*y; u = C*e; y = G*(u + d)",
    ),
}
_IN_NAMES = {"easy": "loop", "medium": "nested", "hard": "crossed"}
_TRIES = 60
_LARGEST_COEFFICIENT = 90


def draw(rng: Stream, level: str, case: str) -> dict[str, Any]:
    """Draw a diagram of order 2, or up to 3 at the hard level, with small whole coefficients."""
    kind = _IN_NAMES[level] if case == "names" else case
    shapes = _SHAPES.get(f"{level} {kind}", _SHAPES[kind])
    if case == "names":
        shapes += _SHAPES[
            {"easy": "parallel", "medium": "feedforward", "hard": "hard nested"}[level]
        ]
    ends, equations = rng.choice(shapes).split(": ")
    signals = re.sub("±", lambda _: rng.choice("--+"), equations).split("; ")
    source, output = ends.split()
    names = sorted(set(re.findall(r"[A-Z]\d?", equations)))
    givens = {"signals": signals, "input": source, "output": output}
    if case == "names":
        return {"blocks": names, **givens}
    diagram = read_diagram(signals, names, source, output)
    # The verdict comes first, since blocks drawn freely would mostly give the same one.
    stable = None if level == "easy" else rng.chance(1, 2)
    for _ in range(_TRIES):
        try:
            if case == "hidden":
                blocks = _cancelling_blocks(rng, names, stable=bool(stable))
            else:
                blocks = _blocks(rng, names, 3 if level == "hard" else 2)
            _ensure_tidy(diagram, blocks, stable, hidden=case == "hidden")
        except Redraw:
            continue
        return {"blocks": blocks, **givens}
    raise Redraw


def _blocks(rng: Stream, names: list[str], order: int) -> dict[str, Expr]:
    """Random blocks: `order` first-order ones, given first to names in G, and the rest gains."""
    dynamic = sorted(rng.shuffled(names), key=lambda x: x[0] != "G")[:order]
    poles = dict(zip(dynamic, rng.sample((-2, -1, 0, 0, 1, 2, 3, 4, 5, 6), order), strict=False))
    return {
        name: rng.integer(1, 6) / (s + poles[name]) if name in poles else S(rng.integer(2, 6))
        for name in names
    }


def _cancelling_blocks(rng: Stream, names: list[str], *, stable: bool) -> dict[str, Expr]:
    """Random blocks in which a zero of C cancels a pole of G, a stable one if `stable`."""
    a, b, c = rng.sample(range(1, 8), 3)
    shared = s + a if stable else s - a
    blocks: dict[str, Expr] = {name: S(rng.integer(2, 4)) for name in names}
    blocks["C"] = rng.integer(1, 5) * (shared / (s + b * rng.integer(0, 1)))
    blocks["G"] = rng.integer(1, 4) / (shared * (s + c))
    return blocks


def _ensure_tidy(
    diagram: BlockDiagram, blocks: dict[str, Expr], stable: bool | None, *, hidden: bool
) -> None:
    """Reject blocks that give large numbers, another verdict, or a cancellation not meant."""
    formulas = {Symbol(name): x for name, x in blocks.items()}
    p = block_diagrams.characteristic_polynomial(diagram, formulas)
    if p is None:
        raise Redraw
    falling = linalg.coefficients(p)
    ensure(falling[0] == 1 and all(0 < abs(c) <= _LARGEST_COEFFICIENT for c in falling))
    ensure(stable is None or is_stable(p) == stable)
    sides = block_diagrams.substituted(block_diagrams.reduction(diagram).transfer, formulas)
    top, bottom = transfer.ratio(transfer.lowest_terms(*sides))
    ensure(not top.is_zero and bottom.degree() == len(falling) - 1 - hidden)
    ensure(not hidden or is_stable(bottom.as_expr()))
