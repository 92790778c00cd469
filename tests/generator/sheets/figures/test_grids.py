from math import log10

import pytest

from generator.errors import InputError
from generator.sheets.figures.grids import grid
from generator.sheets.figures.serialization import load


def drawn(kind, width, height):
    (drawing,) = load(grid(kind, width, height).strip().strip("`").removeprefix("figure"))
    return drawing


@pytest.mark.parametrize("kind", ["bode", "axes", "lines"])
@pytest.mark.parametrize("size", [(159, 70), (165, 230), (40, 15), (100.3, 33.3)])
def test_a_grid_has_the_size_asked_for(kind, size):
    drawing = drawn(kind, *size)
    assert drawing.shapes
    assert [x * 25.4 / 72 for x in (drawing.width, drawing.height)] == pytest.approx(size, abs=0.05)


def test_a_bode_grid_is_logarithmic_in_frequency():
    upright = [s.points[0].real for s in drawn("bode", 159, 70).shapes[:10]]
    shares = [(x - upright[0]) / (upright[-1] - upright[0]) for x in upright]
    assert shares == pytest.approx([log10(k) for k in range(1, 11)], abs=0.002)


def test_blank_is_no_figure_and_other_kinds_are_refused():
    assert grid("blank", 100, 50) == ""
    with pytest.raises(InputError, match="bode"):
        grid("bod", 100, 50)
