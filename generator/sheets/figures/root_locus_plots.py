"""Root loci: the branches with their direction, asymptotes, break points and axis crossings."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from sympy import Expr, oo

from generator.core import critical_gains, frequency, root_locus, transfer
from generator.sheets.figures.annotations import arrowheads, clear_labels, short_label
from generator.sheets.figures.axes import Frame, Scale, clipped, inside, round_step, thinned
from generator.sheets.figures.drawing import Circle, Drawing, Fill, Item, Line, Pen, cross, dot
from generator.sheets.figures.numeric import Complexes, Reals, expression, real
from generator.sheets.figures.nyquist_plots import FactoredLoop

LARGE, SMALL = 260 + 200j, 135 + 110j
_LONGEST_STEP = 2.5  # points that a pole may move from one gain to the next
_MOST_PASSES = 14  # of halving the steps that are longer


def root_locus_plot(L: Any, marks: bool = True, small: bool = False) -> Drawing:
    """Draw the roots of 1 + K L(s) = 0 for K > 0, with arrows towards higher gains.

    Poles are crosses and zeros circles; a root that cancels has both. Unless `marks` is false, the
    asymptotes are dashed, and break points and imaginary-axis crossings have dots and values.
    """
    loop, L = FactoredLoop.of(L), expression(L)
    breaks = [x for x in root_locus.real_stationary_points(L) if x.is_on_locus]
    meetings = [*breaks, *root_locus.complex_break_points(L)]
    crossings = [] if critical_gains.is_even(L) else root_locus.crossings(L)
    crossings = [x for x in crossings if x.frequency != oo]
    N, D = transfer.polynomials(L)
    hidden = [frequency.to_complex(x) for x in transfer.zeros(N.gcd(D).as_expr())]
    dots = [frequency.to_complex(x.at) for x in meetings]
    dots += [way * real(x.frequency) for x in crossings for way in (1j, -1j)]
    centre = root_locus.centroid(L) if root_locus.relative_degree(L) > 1 else None
    features = [*loop.poles, *loop.zeros, *hidden, *dots, real(centre or 0)]
    frame = _frame(features, [real(x.at) for x in breaks], SMALL if small else LARGE)
    items = [*frame.grid(), *frame.axes(r"\mathrm{Re}", r"\mathrm{Im}"), *frame.numbers()]
    if marks and centre is not None:
        items += _asymptotes(frame, centre, root_locus.asymptote_angles(L))
    gains = np.array([frequency.to_complex(x.gain).real for x in meetings])
    items += _branches(frame, loop, gains, [_place(frame, z) for z in (*dots, *hidden)])
    items += [dot(_place(frame, z)) for z in dots if marks]
    symbols, notes = _roots(frame, [*loop.poles, *hidden], [*loop.zeros, *hidden])
    if marks:
        notes += [(_place(frame, real(x.at)), short_label(x.at)) for x in breaks]
        notes += [
            (_place(frame, 1j * real(x.frequency)), f"K = {short_label(x.gain)}") for x in crossings
        ]
    items += symbols
    return Drawing.around(items + clear_labels(notes, items))


def _place(frame: Frame, z: Any) -> Any:
    """The position on the page of a point of the s-plane, or of an array of them."""
    return frame.x.place(z.real) + 1j * frame.y.place(z.imag)


def _frame(features: Sequence[complex], breaks: Sequence[float], size: complex) -> Frame:
    """A frame round the features and any circle between break points, with equal scales."""
    low, high = min(0, *(z.real for z in features)), max(0, *(z.real for z in features))
    top = max(max(z.imag for z in features), (max(breaks) - min(breaks)) / 2 if breaks else 0)
    margin = 0.2 * max(high - low, 2 * top) or 1.0
    unit = max((high - low + 2 * margin) / size.real, (2 * top + 1.2 * margin) / size.imag)
    middle, step, half = (low + high) / 2, round_step(22 * unit), unit * size / 2
    return Frame(
        Scale(middle - half.real, middle + half.real, step, size.real),
        Scale(-half.imag, half.imag, step, size.imag),
    )


def _asymptotes(frame: Frame, centre: Expr, angles: Sequence[Expr]) -> list[Item]:
    ways = (np.exp(1j * np.radians(real(angle))) for angle in angles)
    rays = (real(centre) + way * np.array([0, 3 * (frame.x.high - frame.x.low)]) for way in ways)
    return [item for ray in rays for item in frame.curve(ray.real, ray.imag, Pen.GUIDE)]


def _branches(
    frame: Frame, loop: FactoredLoop, break_gains: Reals, marked: Sequence[complex]
) -> list[Item]:
    """The branches, with an arrowhead on each stretch between break points."""
    gains, roots = traced(frame, loop, break_gains)
    items: list[Item] = []
    for branch in _place(frame, roots).T:
        items += [Line(x, Pen.THICK) for x in thinned(clipped(branch, frame.size))]
        # A branch turns a corner where it meets another, at that gain's row.
        rows = np.searchsorted(gains, break_gains)
        gaps = np.abs(_place(frame, roots[rows]) - branch[rows, None])
        corners = np.unique(rows[(gaps < _LONGEST_STEP).sum(axis=1) > 1])
        for stretch in np.split(branch, corners):
            pieces = clipped(stretch, frame.size)
            items += [x for piece in pieces for x in arrowheads(piece, marked)]
    return items


def traced(frame: Frame, loop: FactoredLoop, break_gains: Reals) -> tuple[Reals, Complexes]:
    """Rising gains, and the closed-loop poles at each, with one column for each branch.

    Gains are added, in up to `_MOST_PASSES` passes, wherever a pole in view would otherwise jump.
    """
    n = len(loop.poles)
    typical = 1 / abs(loop.at(np.array([frame.x.high + 1.1j * frame.y.high]))[0])
    sweep = typical * np.logspace(-2.5 * n, 2.5 * n, 20 * n)
    gains = np.unique(np.concatenate([sweep, break_gains]))
    roots = _closed_loop_poles(loop, gains)
    for _ in range(_MOST_PASSES):
        at = _place(frame, roots)
        apart = np.abs(at[1:, :, None] - at[:-1, None, :])
        seen = inside(at, frame.size)
        jumps = np.maximum(apart.min(axis=2) * seen[1:], apart.min(axis=1) * seen[:-1])
        rows = np.flatnonzero(jumps.max(axis=1) > _LONGEST_STEP)
        if not len(rows):
            break
        between = np.sqrt(gains[rows] * gains[rows + 1])
        gains = np.insert(gains, rows + 1, between)
        roots = np.insert(roots, rows + 1, _closed_loop_poles(loop, between), axis=0)
    return gains, _in_branches(loop.poles, roots)


def _closed_loop_poles(loop: FactoredLoop, gains: Reals) -> Complexes:
    """The roots of D + KN, in a row for each gain, as the eigenvalues of companion matrices."""
    n = len(loop.poles)
    D, N = (np.atleast_1d(np.poly(np.array(x)).real) for x in (loop.poles, loop.zeros))
    rows = D + loop.rho * gains[:, None] * np.pad(N, (n + 1 - len(N), 0))
    leading = np.where(rows[:, :1] == 0, 1e-12, rows[:, :1])  # zero if a pole is at infinity
    companions = np.tile(np.eye(n, k=-1), (len(gains), 1, 1))
    companions[:, 0] = -rows[:, 1:] / leading
    return np.linalg.eigvals(companions).astype(complex)


def _in_branches(start: Sequence[complex], roots: Complexes) -> Complexes:
    """The rows of `roots`, reordered so that each column follows one branch of the locus.

    Each root is matched to the nearest in the row before; those of the first row, to `start`.
    """
    ordered, last = [], list(start)
    for row in roots.tolist():
        pairs = sorted((abs(a - b), i, k) for i, a in enumerate(last) for k, b in enumerate(row))
        matched: dict[int, int] = {}
        for _, i, k in pairs:
            if i not in matched and k not in matched.values():
                matched[i] = k
        last = [row[matched[i]] for i in range(len(last))]
        ordered.append(last)
    return np.array(ordered)


def _roots(
    frame: Frame, poles: Sequence[complex], zeros: Sequence[complex]
) -> tuple[list[Item], list[tuple[complex, str]]]:
    """The crosses and circles, and a note of the multiplicity of each that repeats."""
    crosses, circles = (Counter(_place(frame, z) for z in group) for group in (poles, zeros))
    items: list[Item] = [Circle(at, 3.3, Pen.THICK, Fill.WHITE) for at in circles]
    items += [stroke for at in crosses for stroke in cross(at, Pen.THICK)]
    counts = (*crosses.items(), *circles.items())
    return items, [(at, f"({times})") for at, times in counts if times > 1]
