"""Draws any block diagram from its equations."""

from collections import defaultdict
from typing import Any

from sympy import Symbol

from generator.core.block_diagrams import BlockDiagram
from generator.errors import InputError
from generator.notation.signal_equations import read_diagram
from generator.sheets.figures.block_layout import DiagramLayout, layout
from generator.sheets.figures.drawing import (
    Anchor,
    Circle,
    Drawing,
    Fill,
    Item,
    Label,
    NothingToDraw,
    arrow,
    box,
    dot,
    line,
)
from generator.sheets.figures.labels import Renames, as_latex, extent, keyed

_RADIUS = 6.0  # of a summing point
_SMALLEST_FONT = 5.5  # a diagram that must shrink further is not legible
_ROW_GAP = 15.0


def block_diagram(
    signals: Any,
    blocks: Any = (),
    input: Any = None,
    output: Any = None,
    labels: Renames = None,
) -> Drawing:
    """Draw the diagram of the equations `signals`, such as ["e = r - y", "y = G*e"].

    `blocks` lists the blocks' names, or is a table of what to write in each. `labels` replaces
    what is written for any block or signal. `input` and `output` choose the forward path.
    """
    written: dict[str, Any] = {}
    if isinstance(signals, BlockDiagram):
        diagram = signals
    else:
        equations = (signals,) if isinstance(signals, str) else signals
        if not all(isinstance(x, tuple) for x in (equations, blocks)):
            raise InputError('give a list of equations and one of blocks: ["y = G*u"], ["G"]')
        pairs = (x if isinstance(x, tuple) and len(x) == 2 else (x, Symbol(str(x))) for x in blocks)
        written = {str(name): value for name, value in pairs}
        ends = (None if x is None else str(x) for x in (input, output))
        diagram = read_diagram([str(x) for x in equations], written, *ends)
    names = [x.name for x in diagram.elements if x.name]
    names += [x.name for gain in diagram.gains for x in gain.free_symbols]
    drawing = _Picture(layout(diagram), written | keyed(labels, names, "label")).drawing()
    if drawing.font_size < _SMALLEST_FONT:
        raise NothingToDraw
    return drawing


class _Picture:
    """A layout measured in points: its columns and rows are as close as their contents allow."""

    def __init__(self, plan: DiagramLayout, written: dict[str, Any]) -> None:
        self._plan, self._written = plan, written
        self._at_cell = {cell: i for i, cell in plan.cells.items()}
        # Where something happens along a row: an element, a bend, a take-off or a crossing.
        marked = {*self._at_cell} | {
            cell
            for cell, signals in plan.grid.arms.items()
            if any(way.imag for arms in signals.values() for way in arms)
        }
        self._xs, self._ys = self._columns(marked), self._rows()

    def drawing(self) -> Drawing:
        """The wires, with the elements over them."""
        plan, items = self._plan, list[Item]()
        for (i, k), cells in plan.wires.items():
            items += self._wire(cells, i, plan.elements[i].signs[k])
        for cell, signals in plan.grid.arms.items():
            if cell not in self._at_cell and any(len(arms) > 2 for arms in signals.values()):
                items.append(dot(self._point(cell), 1.7))
        return Drawing.around([*items, *(x for i in plan.cells for x in self._element(i))])

    def _text(self, value: Any) -> str:
        """The LaTeX for a signal's name or a block's gain."""
        value = Symbol(value) if isinstance(value, str) else value
        if (-value).is_Symbol and (-value).name in self._written:
            return rf"-\left({self._text(-value)}\right)"
        shown = self._written.get(value.name, value) if value.is_Symbol else value
        return as_latex(shown).replace(r"\frac", r"\dfrac", 1)

    def _is_terminal(self, i: int) -> bool:
        """Whether the element is only a name, at which an arrow starts or ends."""
        return i in self._plan.ends or not self._plan.elements[i].inputs

    def _is_sum(self, i: int) -> bool:
        return len(self._plan.elements[i].inputs) > 1

    def _half(self, i: int | None) -> complex:
        """Half the width + i half the height of element `i`, in points; 0 for None."""
        if i is None:
            return 0j
        element = self._plan.elements[i]
        if self._is_terminal(i):
            return extent(self._text(element.name)) / 2 + 2 + 2j if element.name else 0j
        if element.gain is None:
            return _RADIUS * (1 + 1j) * self._is_sum(i)
        size = extent(self._text(element.gain)) / 2
        return complex(max(15, size.real + 6), max(11, size.imag + 5))

    def _signal_name(self, i: int) -> str:
        """What is written over the wire that leaves an element."""
        name = self._plan.elements[i].name
        return self._text(name) if name and not self._is_terminal(i) else ""

    def _distance(self, left: complex, right: complex) -> float:
        """The least distance in points between the centres of two neighbouring cells in a row."""
        pair = self._at_cell.get(left), self._at_cell.get(right)
        gap = 14.0 if pair == (None, None) else 0.0
        for i, way in zip(pair, (1, -1), strict=True):
            if i is None:
                continue
            if self._plan.directions[i] != way:
                gap += 15 if self._is_sum(i) else 9  # for an arrowhead and a sign
            elif name := self._signal_name(i):
                gap += extent(name).real + 9
            gap += self._half(i).real
        return max(gap, sum(self._half(i).real for i in pair) + (22 if None not in pair else 15))

    def _columns(self, marked: set[complex]) -> dict[float, float]:
        xs: dict[float, float] = {}
        last_in_row: dict[float, complex] = {}
        for column in sorted({cell.real for cell in marked}):
            cells = [cell for cell in marked if cell.real == column]
            pairs = [(last_in_row[x.imag], x) for x in cells if x.imag in last_in_row]
            reaches = (xs[a.real] + self._distance(a, b) for a, b in pairs)
            xs[column] = max([max(xs.values(), default=0.0), *reaches])
            last_in_row |= {cell.imag: cell for cell in cells}
        return xs

    def _rows(self) -> dict[float, float]:
        halves: dict[float, float] = defaultdict(float)
        for cell, signals in self._plan.grid.arms.items():
            if any(way.real for arms in signals.values() for way in arms):
                halves[cell.imag] = 0.0
        for i, cell in self._plan.cells.items():
            least = 0 if self._is_terminal(i) else 11
            halves[cell.imag] = max(halves[cell.imag], self._half(i).imag, least)
        ys, top = {}, 0.0
        for row in sorted(halves):
            ys[row] = top + halves[row]
            top = ys[row] + halves[row] + _ROW_GAP
        return ys

    def _point(self, cell: complex) -> complex:
        return complex(self._xs[cell.real], self._ys[cell.imag])

    def _edge(self, cell: complex, way: complex) -> complex:
        """Where a wire that leaves a cell in this direction meets the outline of what is there."""
        half = self._half(self._at_cell.get(cell))
        return self._point(cell) + complex(way.real * half.real, way.imag * half.imag)

    def _wire(self, cells: list[complex], to: int, sign: int) -> list[Item]:
        bends = [b for a, b, c in zip(cells, cells[1:], cells[2:], strict=False) if b - a != c - b]
        side = cells[-2] - cells[-1]
        tip = self._edge(cells[-1], side)
        points = (self._edge(cells[0], cells[1] - cells[0]), *map(self._point, bends), tip)
        if not self._half(to) and to not in self._plan.ends:  # only a second name for a signal
            return [line(*points)]
        items = arrow(*points)
        if self._is_sum(to):
            # A sign keeps to the corners that the outgoing signal's name leaves free.
            way = self._plan.directions[to]
            offset = {1: 7j - 6.5 * way, -1: -7j + 6.5 * way}.get(int(side.imag), 6 * side - 6.5j)
            items.append(Label(tip + offset, "+" if sign > 0 else "-"))
        return items

    def _element(self, i: int) -> list[Item]:
        element, centre, half = (
            self._plan.elements[i],
            self._point(self._plan.cells[i]),
            self._half(i),
        )
        if self._is_terminal(i):
            return [Label(centre, self._text(element.name))] if element.name else []
        way = self._plan.directions[i]
        anchor = Anchor.ABOVE_RIGHT if way > 0 else Anchor.ABOVE_LEFT
        items: list[Item] = [
            Label(centre + way * (half.real + 3) + 2j, self._signal_name(i), anchor)
        ]
        if element.gain is not None:
            items += [box(centre - half, centre + half, fill=Fill.WHITE)]
            items += [Label(centre, self._text(element.gain))]
        return items + [Circle(centre, _RADIUS)] * self._is_sum(i)
