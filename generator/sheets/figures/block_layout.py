"""Places the elements of a block diagram on a grid, and connects them.

The forward path goes in one row. Each other branch goes in a lane of its own: feedback below,
and feedforward and disturbances above, with shorter branches nearer to the row.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

from generator.core.block_diagrams import BlockDiagram, Element, Wire
from generator.sheets.figures.drawing import NothingToDraw
from generator.sheets.figures.wire_routing import DIRECTIONS, WireGrid

_COLUMN_CELLS, _LANE_CELLS = 4, 3  # cells that no wire uses take no room on the page
_MOST_PATHS = 2000
_MOST_CROSSINGS = 6
_OTHER_PORT = 22  # the cost of entering a summing point from the side that was not planned
ABOVE, BELOW = 1, -1


@dataclass(frozen=True)
class DiagramLayout:
    """A diagram's elements, each with its cell and direction, and the cells of each wire."""

    elements: list[Element]
    ends: set[int]  # elements that only stand for the tip of an outgoing arrow
    cells: dict[int, complex]
    directions: dict[int, int]  # 1 if the element's signal leaves to the right, and otherwise -1
    wires: dict[Wire, list[complex]]
    grid: WireGrid


def layout(diagram: BlockDiagram) -> DiagramLayout:
    """Lay a diagram out. Raises NothingToDraw if its wires cannot be routed legibly."""
    elements = list(diagram.elements)
    last = next((i for i, x in enumerate(elements) if x.name in ("y", "Y") and x.inputs), None)
    row = _forward_path(diagram, diagram.output if last is None else last)
    leaving = dict.fromkeys(
        [row[-1], *(i for i in range(len(elements)) if not diagram.wires_from(i))]
    )
    ends = set(range(len(elements), len(elements) + len(leaving)))
    row.append(len(elements))
    for i in leaving:
        elements.append(Element((i,), (1,), name=elements[i].name))
        elements[i] = replace(elements[i], name=None if elements[i].inputs else elements[i].name)
    _split_crowded_sums(elements, row)
    plan = _LanePlan(elements, row)
    columns = sorted(set(plan.columns.values()))
    cells = {
        i: complex(columns.index(x) * _COLUMN_CELLS, plan.lanes[i] * _LANE_CELLS)
        for i, x in plan.columns.items()
    }
    found = [x for order in (plan.order, plan.order[::-1]) if (x := _wired(plan, cells, order))]
    if not found or min(grid.crossings for grid, _ in found) > _MOST_CROSSINGS:
        raise NothingToDraw
    grid, wires = min(found, key=lambda x: x[0].crossings)
    return DiagramLayout(elements, ends, cells, plan.directions, wires, grid)


def _forward_path(diagram: BlockDiagram, last: int) -> list[int]:
    """The elements of the longest path to element `last`, by index, to draw in the main row.

    It starts at the reference, or else at the likeliest other input. The search is cut off after
    `_MOST_PATHS` steps.
    """
    elements = diagram.elements
    paths, pending = [], [[last]]
    for _ in range(_MOST_PATHS):
        if not pending:
            break
        path = pending.pop()
        before = [i for i in elements[path[0]].inputs if i not in path]
        pending += [[i, *path] for i in reversed(before)]
        paths += [] if before else [path]

    def merit(path: list[int]) -> tuple[bool, bool, bool, bool, int]:
        first = elements[path[0]]
        name = (first.name or "").lower()
        disturbs = name.startswith(("d", "n"))
        return (
            not first.inputs,
            name in ("r", "ref"),
            not disturbs,
            path[0] == diagram.input,
            len(path),
        )

    return max(paths, key=merit)


def _split_crowded_sums(elements: list[Element], row: list[int]) -> None:
    """Split each summing point of more than three inputs into several in a line."""
    for i in range(len(elements)):
        while len(elements[i].inputs) > 3:
            before = row[row.index(i) - 1] if i in row else None
            terms = zip(elements[i].inputs, elements[i].signs, strict=True)
            inputs, signs = zip(*sorted(terms, key=lambda x: x[0] != before), strict=True)
            elements.append(Element(inputs[:2], signs[:2]))
            new = len(elements) - 1
            elements[i] = replace(elements[i], inputs=(new, *inputs[2:]), signs=(1, *signs[2:]))
            if i in row:
                row.insert(row.index(i), new)


@dataclass(frozen=True)
class _Branch:
    """Elements in series, which may be none, between two that are already placed."""

    origin: int | None  # None if the branch starts with an external signal
    chain: tuple[int, ...]
    wire: Wire | None  # by which it ends; None if it leaves the diagram


class _LanePlan:
    """The column, lane and direction of every element, and the order in which to lay the wires."""

    def __init__(self, elements: list[Element], row: list[int]) -> None:
        self.elements = elements
        self.columns = {i: float(x) for x, i in enumerate(row)}
        self.lanes = dict.fromkeys(row, 0)
        self.directions = dict.fromkeys(row, 1)
        self.straight = [self._wire(a, b) for a, b in pairwise(row)]
        self.order: list[Wire] = []
        self.sides: dict[Wire, int] = {}  # from which a wire should enter its summing point
        self._spans: list[tuple[int, float, float]] = []  # each branch's lane and its two ends
        while branches := self._branches():
            self._place(min(branches, key=self._length))

    def _wire(self, a: int, b: int) -> Wire:
        return b, self.elements[b].inputs.index(a)

    def _branches(self) -> list[_Branch]:
        """The branches that could be placed next."""
        done = {*self.straight, *self.order}
        wires = [(i, k) for i in self.columns for k in range(len(self.elements[i].inputs))]
        if open_wires := [wire for wire in wires if wire not in done]:
            return [self._traced(self.elements[i].inputs[k], (i, k)) for i, k in open_wires]
        used = {i for x in self.elements for i in x.inputs}
        left = [i for i in range(len(self.elements)) if i not in self.columns]
        return [self._traced(i, None) for i in [i for i in left if i not in used] or left]

    def _traced(self, last: int, wire: Wire | None) -> _Branch:
        """The branch that ends in `last`, followed back to a placed element if it meets one."""
        chain: list[int] = []
        while last not in self.columns:
            chain.insert(0, last)
            if not (before := [i for i in self.elements[last].inputs if i not in chain]):
                return _Branch(None, tuple(chain), wire)
            last = max(before, key=lambda i: bool(self.elements[i].inputs))
        return _Branch(last, tuple(chain), wire)

    def _ends(self, branch: _Branch) -> tuple[float, float]:
        """The columns at which a branch starts and ends. A take-off lies just after its element."""
        room = len(branch.chain)
        if branch.origin is None:
            end = self.columns[branch.wire[0]] if branch.wire else room + 0.5
            return (end - room + 0.3 if room > 1 else end), end
        start = self.columns[branch.origin] + 0.4 * self.directions[branch.origin]
        return start, self.columns[branch.wire[0]] if branch.wire else start + room

    def _length(self, branch: _Branch) -> float:
        start, end = self._ends(branch)
        return abs(end - start)

    def _place(self, branch: _Branch) -> None:
        start, end = self._ends(branch)
        low, high = sorted((start, end))
        side = self._side(branch, low, high, BELOW if end < start else ABOVE)
        lane = side + (self.lanes[branch.wire[0]] if branch.wire else 0)
        while any(x == lane and a <= high and low <= b for x, a, b in self._spans):
            lane += side
        self._spans.append((lane, low, high))
        way = -1 if end < start else 1
        for i, x in zip(
            branch.chain, self._slots(low, high, len(branch.chain))[::way], strict=True
        ):
            self.columns[i], self.lanes[i], self.directions[i] = x, lane, way
        self.straight += [self._wire(a, b) for a, b in pairwise(branch.chain)]
        if branch.chain and branch.origin is not None:
            self.order.append(self._wire(branch.origin, branch.chain[0]))
        if branch.wire:
            self.order.append(branch.wire)
            self.sides[branch.wire] = side

    def _side(self, branch: _Branch, low: float, high: float, usual: int) -> int:
        """ABOVE or BELOW: the side of the main row for a branch from column `low` to `high`.

        It is the side of an end that is off the row, or else the one with fewer obstacles, with
        ties going to `usual`.
        """
        target = branch.wire[0] if branch.wire else None
        for i in (target, branch.origin):
            if i is not None and self.lanes[i]:
                return ABOVE if self.lanes[i] > 0 else BELOW

        def obstacles(side: int) -> int:
            same_port = sum(i == target and x == side for (i, _), x in self.sides.items())
            crossed = sum(
                branch.origin is not None
                and lane * side > 0
                and (a < low < b < high or low < a < high < b)
                for lane, a, b in self._spans
            )
            return 3 * same_port + crossed

        return min((usual, -usual), key=obstacles)

    def _slots(self, low: float, high: float, count: int) -> list[float]:
        """`count` columns between `low` and `high`: ones in use if enough are, else new ones."""
        if low == high:
            return [low] * count
        between = sorted({x for x in self.columns.values() if low < x < high})
        of_blocks = {x for i, x in self.columns.items() if self.elements[i].gain is not None}
        for known in ([x for x in between if x in of_blocks], between):
            if len(known) >= count:
                return known[(len(known) - count) // 2 :][:count]
        return [low + (high - low) * (k + 1) / (count + 1) for k in range(count)]


def _wired(
    plan: _LanePlan, cells: dict[int, complex], order: list[Wire]
) -> tuple[WireGrid, dict[Wire, list[complex]]] | None:
    """The grid with the wires laid in this order, and their cells; None if one cannot be routed."""
    xs, ys = [x.real for x in cells.values()], [x.imag for x in cells.values()]
    corners = complex(min(xs) - 3, min(ys) - 4), complex(max(xs) + 3, max(ys) + 4)
    grid = WireGrid(frozenset(cells.values()), *corners)
    for i, x in enumerate(plan.elements):
        if x.inputs:
            grid.reserved[cells[i] + plan.directions[i]] = cells[i]
        if len(x.inputs) == 1:
            grid.reserved[cells[i] - plan.directions[i]] = cells[x.inputs[0]]
    wires = {}
    for wire in (*plan.straight, *order):
        i, source = wire[0], plan.elements[wire[0]].inputs[wire[1]]
        behind = complex(-plan.directions[i])
        ports = {behind: 0}
        if len(plan.elements[i].inputs) > 1 and wire not in plan.straight:
            ports = dict.fromkeys((behind, 1j, -1j), _OTHER_PORT)
            ports[1j * plan.sides[wire] if wire in plan.sides else behind] = 0
        ahead = (complex(plan.directions[source]),)
        leaving = ahead if plan.elements[source].inputs else DIRECTIONS
        if (path := grid.connect(cells[source], leaving, cells[i], ports)) is None:
            return None
        wires[wire] = path
    return grid, wires
