"""What is drawn, read back against the printed scales as a student would read it."""

from itertools import combinations

import numpy as np
import pytest
from scipy import signal
from scipy.integrate import solve_ivp
from sympy import I, Rational, Symbol, pi, sin

from generator.core.intervals import EMPTY, REALS, where
from generator.core.symbols import s, states
from generator.sheets.figures.complex_plane import pole_zero_map
from generator.sheets.figures.diagrams import DELTA, EPSILON, kalman_blocks, lyapunov_picture
from generator.sheets.figures.drawing import Anchor, Circle, Fill, Line, Pen
from generator.sheets.figures.number_lines import number_line
from generator.sheets.figures.phase_portraits import phase_portrait
from generator.sheets.figures.plants import PLANTS, plant
from generator.sheets.figures.time_responses import step_plot

x1, x2 = states(2)
k = Symbol("k")


def reader(drawing):
    """From points of the page to x + iy, by the numbers along the axes."""

    def scale(anchor, part):
        ticks = [(part(x.at), float(x.latex)) for x in drawing.labels if x.anchor is anchor]
        return np.poly1d(np.polyfit(*zip(*ticks, strict=True), 1))

    x, y = scale(Anchor.BELOW, np.real), scale(Anchor.LEFT, np.imag)
    return lambda points: x(np.real(points)) + 1j * y(np.imag(points))


def lines(drawing, pen, fill=None):
    return [x.points for x in drawing.shapes if type(x) is Line and (x.pen, x.fill) == (pen, fill)]


def circles(drawing, fill):
    return [x for x in drawing.shapes if isinstance(x, Circle) and x.fill is fill]


def heads(drawing):
    """The tip of each arrowhead, and a point behind it."""
    return [(points[0], points[2]) for points in lines(drawing, None, Fill.BLACK)]


def overlaps(drawing):
    def meet(a, b):
        gaps = (a[1] - b[0], b[1] - a[0])
        return all(gap.real > 0.1 and gap.imag > 0.1 for gap in gaps)

    pairs = combinations(drawing.labels, 2)
    return [(a.latex, b.latex) for a, b in pairs if meet(a.corners, b.corners)]


@pytest.mark.parametrize(
    ("top", "bottom"), [([4], [1, 1, 4]), ([-1, 1], [1, 2, 1]), ([-3], [1, 2]), ([1], [1, -1])]
)
def test_the_drawn_step_response_is_scipys(top, bottom):
    drawing = step_plot(np.polyval(top, s) / np.polyval(bottom, s))
    curve = reader(drawing)(lines(drawing, Pen.THICK)[0])
    times = np.linspace(0, curve[-1].real, 400)
    expected = signal.step((top, bottom), T=times)[1]
    drawn = np.interp(times, curve.real, curve.imag)
    assert drawn == pytest.approx(expected, abs=0.01 * np.ptp(expected))


def test_the_peak_is_marked_where_the_formula_puts_it():
    drawing = step_plot(25 / (s**2 + 6 * s + 25), peak=True)
    (peak,) = circles(drawing, Fill.BLACK)
    expected = complex(np.pi / 4, 1 + np.exp(-0.75 * np.pi))
    assert reader(drawing)(peak.centre) == pytest.approx(expected, abs=0.005)
    assert not circles(step_plot(1 / (s + 1), peak=True), Fill.BLACK)


def test_close_marks_keep_their_labels_apart():
    marks = [(1 + Rational(i, 50), Rational(50 + i, 100), f"t_{i}", f"y_{i}") for i in range(3)]
    drawing = step_plot(1 / (s + 1), marks=marks)
    assert {"t_0", "t_2", "y_0", "y_2"} <= {label.latex for label in drawing.labels}
    assert not overlaps(drawing)


def test_poles_and_zeros_lie_at_their_values():
    drawing = pole_zero_map([-1, -1, -2 + I, -2 - I], [3])
    read = reader(drawing)
    crosses = {complex(np.round(read(np.mean(arm)), 6)) for arm in lines(drawing, Pen.THICK)}
    assert crosses == {-1, -2 + 1j, -2 - 1j}
    assert [read(zero.centre) for zero in circles(drawing, Fill.WHITE)] == [pytest.approx(3)]
    assert [x.latex for x in drawing.labels if "(" in x.latex] == ["(2)"]


def test_trajectories_and_their_arrows_follow_the_flow():
    def f(_, x):
        return np.array([x[1], -np.sin(x[0]) - x[1] / 2])

    def unit_speed(_, x):
        return f(0, x) / np.hypot(*f(0, x))

    drawing = phase_portrait([x2, -sin(x1) - x2 / 2], stable=[(0, 0)], unstable=[(pi, 0)])
    read = reader(drawing)
    paths = [read(points) for points in lines(drawing, Pen.THIN) if len(points) > 6]
    assert len(paths) > 8
    for path in paths:
        # Away from its ends, which may touch a saddle, where errors grow.
        a, b = path[len(path) // 2 - 1], path[len(path) // 2 + 1]
        span = (0, 1.5 * abs(b - a))
        x, y = solve_ivp(
            unit_speed, span, [a.real, a.imag], t_eval=np.linspace(*span, 400), rtol=1e-7
        ).y
        assert np.abs(x + 1j * y - b).min() < 0.02
    for tip, tail in heads(drawing)[:-2]:  # the last two are the axes'
        at, way = read((tip + tail) / 2), read(tip) - read(tail)
        assert (complex(*f(0, [at.real, at.imag])) / way).real > 0
    assert read(circles(drawing, Fill.BLACK)[0].centre) == pytest.approx(0, abs=1e-6)


def test_orbits_round_a_centre_close():
    drawing = phase_portrait([x2, -x1], inconclusive=[(0, 0)])
    orbits = [p for p in lines(drawing, Pen.THIN) if len(p) > 6 and p[0] == p[-1]]
    assert len(orbits) >= 2
    assert all(np.ptp(np.abs(reader(drawing)(orbit))) < 0.01 for orbit in orbits)


def test_the_phase_line_points_towards_stable_equilibria():
    drawing = phase_portrait([x1 - x1**3], stable=[-1, 1], unstable=[0])
    assert [np.sign((tip - tail).real) for tip, tail in heads(drawing)[2:]] == [1, -1, 1, -1]


def test_a_number_line_shows_open_closed_and_missing_ends():
    drawing = number_line(where(k + 1, "<=", k) | where((k - 2) * (k - 8), "<", k))
    at = {label.latex: label.at.real for label in drawing.labels}
    (_, first), second = ([p.real for p in bar] for bar in lines(drawing, Pen.BAR))
    assert [first, *second] == [at["-1"], at["2"], at["8"]]
    assert [x.centre.real for x in circles(drawing, Fill.BLACK)] == [at["-1"]]
    assert [x.centre.real for x in circles(drawing, Fill.WHITE)] == [at["2"], at["8"]]
    assert [len(lines(number_line(x), Pen.BAR)) for x in (EMPTY, REALS)] == [0, 1]


def test_close_ends_keep_their_order_and_their_labels_apart():
    ends = [Rational(1, 1001), Rational(1, 1000), 1, 5000]
    drawing = number_line([where(k - end, ">", k) for end in ends])
    starts = [bar[0].real for bar in reversed(lines(drawing, Pen.BAR))]
    assert min(np.diff(starts)) > 10
    assert not overlaps(drawing)


@pytest.mark.parametrize(
    ("kind", "leaves", "converges"),
    [("stable", False, False), ("asymptotically stable", False, True), ("unstable", True, False)],
)
def test_lyapunov_pictures_meet_their_definitions(kind, leaves, converges):
    drawing = lyapunov_picture(kind)
    (path,) = lines(drawing, Pen.PLAIN)
    distance = np.abs(np.array(path) - circles(drawing, Fill.BLACK)[0].centre)
    assert distance[0] < DELTA
    assert (distance.max() > EPSILON, distance[-1] < 1) == (leaves, converges)


def test_empty_kalman_parts_have_no_arrows():
    assert len(heads(kalman_blocks())) == 10
    assert len(heads(kalman_blocks({"co": 2, "cu": 0, "uo": 0, "uu": 0}))) == 3


@pytest.mark.parametrize("name", PLANTS)
def test_a_plant_shows_every_symbol_clear_of_the_others(name):
    labels = {key: f"z_{i}" for i, key in enumerate(PLANTS[name][1].split())}
    drawing = plant(name, labels)
    assert set(labels.values()) <= {label.latex for label in drawing.labels}
    assert not overlaps(drawing)
