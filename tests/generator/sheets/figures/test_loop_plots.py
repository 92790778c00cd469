"""The drawn Nyquist plots and root loci show what the closed loop's poles do."""

import numpy as np
import pytest

from generator.sheets.figures.drawing import Circle, Fill, Line, Pen
from generator.sheets.figures.nyquist_plots import nyquist_plot
from generator.sheets.figures.root_locus_plots import root_locus_plot
from tests.support.families import solved
from tests.support.loops import AWKWARD, closed_loop_poles, system

LOOPS = [*AWKWARD, "3(s+1)(s+2)/s^3", "(s+1)/(s(s^2+4)^2)", "10^8/((s+1)(s+10)(s+100))"]
every_loop = pytest.mark.parametrize("text", LOOPS)


def curves(drawing, *pens):
    return [np.array(x.points) for x in drawing.shapes if isinstance(x, Line) and x.pen in pens]


@every_loop
def test_the_drawn_nyquist_plot_goes_round_its_ring_as_the_criterion_says(text):
    L = solved("nyquist", L=text).values["L"]
    drawing = nyquist_plot(L)
    (ring,) = (x for x in drawing.shapes if isinstance(x, Circle) and x.fill is Fill.WHITE)
    pieces = curves(drawing, Pen.THICK, Pen.GUIDE, Pen.DOTTED)
    turned = sum(np.angle((x[1:] - ring.centre) / (x[:-1] - ring.centre)).sum() for x in pieces)
    P, Z = (sum(closed_loop_poles(L, gain).real > 1e-6) for gain in (0, 1))
    assert -turned / (2 * np.pi) == pytest.approx(Z - P, abs=0.01)
    for piece in pieces:  # the plot is closed
        assert min(abs(piece[-1] - other[0]) for other in pieces) < 0.5


def test_a_nyquist_plot_says_when_it_is_not_to_scale():
    plots = (nyquist_plot(solved("nyquist", L=f"{k}/(s+1)^2").values["L"]) for k in (2, 2000))
    assert [any("scale" in x.latex for x in plot.labels) for plot in plots] == [False, True]


@every_loop
def test_the_drawn_branches_pass_through_the_closed_loop_poles(text):
    L = solved("root-locus", L=text).values["L"]
    drawing = root_locus_plot(L, marks=False)
    ticks = {x.latex: x.at for x in drawing.labels if x.anchor.name == "BELOW"}
    other = next(x for x in ticks if x != "0")
    unit = (ticks[other] - ticks["0"]).real / float(other)
    zero = next(x.at for x in drawing.labels if x.anchor.name == "LEFT" and x.latex == "0")
    origin = complex(ticks["0"].real, zero.imag)
    branches = curves(drawing, Pen.THICK)
    starts, steps = (np.concatenate([f(x) for x in branches]) for f in (lambda x: x[:-1], np.diff))
    frame = curves(drawing, Pen.GRID)[-1]
    typical = 1 / abs(system(L)(frame.real.max() / unit * (0.1 + 0.2j)))
    poles = (closed_loop_poles(L, typical * k, cancelled=True) for k in np.geomspace(1e-4, 99, 31))
    seen = 0
    for at in origin + unit * np.concatenate(list(poles)):
        if frame[0].real < at.real < frame[2].real and frame[0].imag < at.imag < frame[2].imag:
            share = np.clip(((at - starts) * steps.conj()).real / (abs(steps) ** 2 + 1e-12), 0, 1)
            assert min(abs(starts + share * steps - at)) < 0.8
            seen += 1
    assert seen > 10
