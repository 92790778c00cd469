"""Routes a diagram's wires along a grid, with few bends and crossings.

A cell is x + iy in whole numbers, and a direction is 1, -1, i or -i.
"""

import heapq
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count, pairwise

DIRECTIONS = (1 + 0j, -1 + 0j, -1j, 1j)

_BEND, _CROSSING, _FOURTH_ARM = 4, 30, 3  # costs, beside 1 for each step


@dataclass
class WireGrid:
    """The wires laid so far. A signal is known by the cell of the element that it leaves."""

    elements: frozenset[complex]
    low: complex  # the corners within which wires stay
    high: complex
    reserved: dict[complex, complex] = field(default_factory=dict)  # cells that one signal needs
    # For each cell, the directions in which each signal's wires leave it.
    arms: dict[complex, dict[complex, set[complex]]] = field(
        default_factory=lambda: defaultdict(dict)
    )

    def connect(
        self,
        signal: complex,
        leaving: tuple[complex, ...],
        to: complex,
        ports: Mapping[complex, int],
    ) -> list[complex] | None:
        """Lay the cheapest wire from `signal` to the element at `to`, and return its cells.

        Returns None if there is no route. The wire branches off the signal's wires, or else starts
        in a direction of `leaving`. `ports` are the sides at which it may enter, each with a cost.
        """
        taken = {way for arms in self.arms[to].values() for way in arms}
        path = self._search(signal, leaving, to, {k: c for k, c in ports.items() if k not in taken})
        for a, b in pairwise(path or ()):
            self.arms[a].setdefault(signal, set()).add(b - a)
            self.arms[b].setdefault(signal, set()).add(a - b)
        return path

    @property
    def crossings(self) -> int:
        """How often one signal's wire crosses another's."""
        return sum(len(x) > 1 for cell, x in self.arms.items() if cell not in self.elements)

    def _starts(
        self, signal: complex, leaving: tuple[complex, ...]
    ) -> list[tuple[int, complex, complex]]:
        """Each cost, cell and direction with which a new wire of the signal may begin."""
        branches = [
            (_FOURTH_ARM * (len(arms[signal]) > 2), cell, way)
            for cell, arms in self.arms.items()
            if list(arms) == [signal] and cell not in self.elements
            for way in DIRECTIONS
            if way not in arms[signal]
        ]
        return branches or [(0, signal, way) for way in leaving]

    def _search(
        self, signal: complex, leaving: tuple[complex, ...], to: complex, ports: dict[complex, int]
    ) -> list[complex] | None:
        """The cells of the cheapest route from `signal` to a port of `to`, by A*; None if none."""
        order, seen = count(), set()
        queue: list[tuple[float, int, int, tuple[complex, ...], complex]] = []

        def add(cost: int, path: tuple[complex, ...], way: complex) -> None:
            gap = to - path[-1]
            heapq.heappush(
                queue, (cost + abs(gap.real) + abs(gap.imag), next(order), cost, path, way)
            )

        for cost, cell, way in self._starts(signal, leaving):
            add(cost, (cell,), way)
        while queue:
            *_, cost, path, way = heapq.heappop(queue)
            if not way:
                return list(path)
            if (path[-1], way) in seen:
                continue
            seen.add((path[-1], way))
            cell = path[-1] + way
            if cell == to and -way in ports:
                add(cost + 1 + ports[-way], (*path, cell), 0j)
            elif cell not in path:
                for extra, onward in self._ways_on(signal, cell, way):
                    add(cost + 1 + extra, (*path, cell), onward)
        return None

    def _ways_on(self, signal: complex, cell: complex, way: complex) -> list[tuple[int, complex]]:
        """The cost and direction of each way in which a wire that enters a cell may go on."""
        inside = (
            self.low.real <= cell.real <= self.high.real
            and self.low.imag <= cell.imag <= self.high.imag
        )
        if not inside or cell in self.elements or self.reserved.get(cell, signal) != signal:
            return []
        if not (there := self.arms.get(cell)):
            return [(0, way), (_BEND, way * 1j), (_BEND, way * -1j)]
        across = signal not in there and list(there.values()) == [{way * 1j, way * -1j}]
        return [(_CROSSING, way)] if across else []
