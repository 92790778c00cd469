"""Nyquist plots: both branches with their direction, the arcs at infinity, and the point -1."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sympy import Expr

from generator.core import critical_gains, frequency, transfer
from generator.core.numbers import ascending
from generator.core.symbols import s
from generator.errors import InputError
from generator.sheets.figures.annotations import arrowheads, clear_labels, length, short_label
from generator.sheets.figures.axes import OVERHANG, thinned
from generator.sheets.figures.drawing import (
    Anchor,
    Circle,
    Drawing,
    Fill,
    Item,
    Label,
    Line,
    NothingToDraw,
    Pen,
    arrow,
    dot,
)
from generator.sheets.figures.numeric import Complexes, Reals, expression, number, real

LARGE, SMALL = 250 + 190j, 135 + 115j
_LARGEST_SPAN = 9.0  # the ratio of magnitudes that a true scale still shows well
_BULGE = 0.07  # of an arc at infinity, for each half turn, so that its turns stay apart


@dataclass(frozen=True)
class FactoredLoop:
    """A proper transfer function in floating point: its transfer constant, zeros and poles."""

    rho: float
    zeros: tuple[complex, ...]
    poles: tuple[complex, ...]

    @classmethod
    def of(cls, value: Any) -> "FactoredLoop":
        """A template's L in lowest terms. Raises NothingToDraw if it has a parameter."""
        L = expression(value)
        if L.free_symbols - {s}:
            raise NothingToDraw
        if not L.is_rational_function(s):
            raise InputError("L must be a ratio of polynomials in s, with no delay")
        N, D = transfer.ratio(L)
        if D.degree() < max(N.degree(), 1):
            raise InputError("L must have a pole, and no more zeros than poles")
        zeros, poles = (
            tuple(map(frequency.to_complex, found(L))) for found in (transfer.zeros, transfer.poles)
        )
        for root in (*zeros, *poles):
            number(root)  # nothing is drawn for huge values
        return cls(real(N.LC()), zeros, poles)

    def at(self, points: NDArray[np.complexfloating[Any, Any]]) -> Complexes:
        """The values at these points of the s-plane."""
        values = np.full(len(points), self.rho, dtype=complex)
        for k, pole in enumerate(self.poles):
            values *= (points - self.zeros[k] if k < len(self.zeros) else 1) / (points - pole)
        return values


@dataclass(frozen=True)
class NyquistCurve:
    """L(jω) for ω ≥ 0, cut at the poles on the imaginary axis."""

    branches: list[Complexes]
    arcs: list[tuple[float, int]]  # at infinity: the angle of the start, and the half turns
    arc_at_origin: tuple[float, int] | None  # the one from ω = 0⁻ to 0⁺

    @classmethod
    def of(cls, loop: FactoredLoop) -> "NyquistCurve":
        """The curve along a contour that passes the poles on the axis on their right."""
        on_axis = Counter(p.imag for p in loop.poles if p.real == 0 and p.imag >= 0)
        at_origin, cuts = on_axis.pop(0, 0), sorted(on_axis)
        w = _frequencies(loop)
        branches = [loop.at(1j * w[(a < w) & (w < b)]) for a, b in pairwise([0, *cuts, np.inf])]
        arcs = [(float(np.angle(branches[k][-1])), on_axis[x]) for k, x in enumerate(cuts)]
        first = (-float(np.angle(branches[0][0])), at_origin) if at_origin else None
        return cls(branches, arcs, first)

    @property
    def is_bounded(self) -> bool:
        """Whether no pole lies on the imaginary axis."""
        return not (self.arcs or self.arc_at_origin)


def _frequencies(loop: FactoredLoop) -> Reals:
    """The frequencies at which to sample L(jω), in ascending order.

    They reach far below and above every corner, and are dense round each lightly damped root.
    """
    roots = (*loop.zeros, *loop.poles)
    corners = np.log10([abs(x) for x in roots if x] or [1.0])
    reach = 6 + abs(np.log10(abs(loop.rho)))
    found = [10 ** np.arange(corners.min() - reach, corners.max() + reach, 0.0123)]
    for root in (x for x in roots if x.imag > 2 * abs(x.real)):
        offsets = np.geomspace(abs(root.real) / 20 or 1e-11 * root.imag, root.imag / 2, 200)
        found += [root.imag - offsets, root.imag + offsets]
    return np.sort(np.concatenate(found))


def nyquist_plot(L: Any, values: bool = True, small: bool = False) -> Drawing:
    """Draw L(jω): solid for ω > 0, dashed for ω < 0, and dotted along the arcs at infinity.

    The point -1 is a ring, and each crossing of the real axis a dot, with its value unless `values`
    is false. If the plot is unbounded or its sizes lie far apart, distances from the origin are
    compressed and the figure says so. That keeps every angle and every encirclement.
    """
    curve = NyquistCurve.of(FactoredLoop.of(L))
    crossings = ascending(x.value for x in critical_gains.axis_crossings(expression(L)))
    sizes = [1.0, *(abs(real(x)) for x in crossings if x != 0)]
    if curve.is_bounded:
        sizes.append(float(np.abs(curve.branches[0]).max()))
    to_scale = curve.is_bounded and max(sizes) <= _LARGEST_SPAN * min(sizes)
    shown: Callable[[Any], Any] = (lambda z: z) if to_scale else _compression(sizes)
    traces = _traces(curve, shown)
    reach = np.concatenate([[0, shown(-1.0)], *(points for points, _ in traces)])
    size = SMALL if small else LARGE
    left, right, top = reach.real.min(), reach.real.max(), reach.imag.max()
    scale = min(size.real / (right - left), size.imag / max(2 * top, 1e-9))
    items = _axes(scale * left - 14, scale * right + 6, max(scale * top, 20.0) + 2)
    marked = [complex(scale * shown(x)) for x in (-1.0, *map(real, crossings))]
    for points, pen in traces:
        items += [Line(x, pen) for x in thinned([scale * points])]
        is_long = length(scale * points) > size.real
        items += arrowheads(scale * points, marked, (0.27, 0.7) if is_long else (0.42,))
    items += _marks(crossings, lambda x: complex(scale * shown(x)), items, values)
    if not to_scale:
        foot = complex(scale * (left + right) / 2, -max(scale * top, 20.0) - 6)
        items.append(Label(foot, r"\text{(not to scale)}", Anchor.BELOW))
    return Drawing.around(items)


def _compression(sizes: Sequence[float]) -> Callable[[Any], Any]:
    """A map of the plane into the unit disc that keeps each point's angle.

    It shrinks distances from the origin so that the moduli in `sizes` stay well apart.
    """
    return lambda z: sum(z / (np.abs(z) + size) for size in sizes) / len(sizes)


def _traces(curve: NyquistCurve, shown: Callable[[Any], Any]) -> list[tuple[Complexes, Pen]]:
    """Every piece of the closed plot, in the direction of rising ω, with its pen."""
    upper = [shown(branch) for branch in curve.branches]
    arcs = [_arc(start, half_turns, 1 + k) for k, (start, half_turns) in enumerate(curve.arcs)]
    arcs += [arc[::-1].conj() for arc in arcs]
    if curve.arc_at_origin:
        arcs.append(_arc(*curve.arc_at_origin, 0))
    return [
        *((arc, Pen.DOTTED) for arc in arcs),
        *((branch[::-1].conj(), Pen.GUIDE) for branch in upper),
        *((branch, Pen.THICK) for branch in upper),
    ]


def _arc(start: float, half_turns: int, layer: int) -> Complexes:
    """The points of a clockwise arc from the angle `start` on the unit circle back to the circle.

    It turns through `half_turns` times π, and bulges more for a higher `layer`.
    """
    share = np.linspace(0, 1, 60 * half_turns)
    radius = 1 + _BULGE * (half_turns - 1 + layer) * np.sin(np.pi * share)
    return np.asarray(radius * np.exp(1j * (start - np.pi * half_turns * share)), dtype=complex)


def _axes(left: float, right: float, top: float) -> list[Item]:
    end, tip = right + OVERHANG, 1j * (top + OVERHANG)
    return [
        *arrow(left, end, pen=Pen.THIN),
        *arrow(-1j * top, tip, pen=Pen.THIN),
        Label(end + 2, r"\mathrm{Re}", Anchor.RIGHT),
        Label(tip + 5 - 2j, r"\mathrm{Im}", Anchor.RIGHT),
    ]


def _marks(
    crossings: Sequence[Expr], place: Callable[[float], complex], drawn: list[Item], values: bool
) -> list[Item]:
    """The ring at -1 and the dots at the crossings, with their labels."""
    marks: list[Item] = [Circle(place(-1.0), 3.0, Pen.PLAIN, Fill.WHITE)]
    marks += [dot(place(real(x)), 1.8) for x in crossings]
    named = [x for x in crossings if values and x not in (0, -1)]
    notes = [(place(-1.0), "-1"), *((place(real(x)), short_label(x)) for x in named)]
    return marks + clear_labels(notes, drawn + marks)
