"""Block diagrams: the picture, read back from its lines alone, says what the equations say."""

import random
from itertools import combinations, pairwise

import pytest

from generator.errors import InputError
from generator.notation.signal_equations import read_diagram
from generator.sheets.figures import FIGURES
from generator.sheets.figures.block_diagrams import block_diagram
from generator.sheets.figures.block_layout import layout
from generator.sheets.figures.drawing import Circle, Fill, Line


def random_equations(seed):
    draw, blocks, equations = random.Random(seed), [], []
    count = draw.randint(2, 5)
    signals = [f"x{i}" for i in range(count + 1)]
    for i in range(1, count + 1):
        terms = []
        for source in dict.fromkeys(
            [signals[i - 1], *draw.sample([*signals, "d"], draw.randint(0, 2))]
        ):
            if draw.random() < 0.6:
                blocks.append(f"G{len(blocks)}")
                source = f"{blocks[-1]}*{source}"
            terms.append(f"{draw.choice('+-')} {source}")
        equations.append(f"x{i} = {' '.join(terms)}")
    return tuple(equations), tuple(blocks)


def overlap(a, b):
    """Whether two rectangles, each a pair of opposite corners, share more than a point."""
    spans = []
    for part in (lambda z: z.real, lambda z: z.imag):
        (p, q), (u, v) = sorted(map(part, a)), sorted(map(part, b))
        spans.append(min(q, v) - max(p, u))
    return min(spans) > -1e-6 and max(spans) > 0.5


@pytest.mark.parametrize("seed", range(25))
def test_wires_join_what_the_equations_join_and_nothing_overlaps(seed):
    equations, blocks = random_equations(seed)
    plan = layout(read_diagram(equations, blocks))
    for i, element in enumerate(plan.elements):
        for k, source in enumerate(element.inputs):
            cells = plan.wires[i, k]
            siblings = (
                x for (j, m), x in plan.wires.items() if plan.elements[j].inputs[m] == source
            )
            assert cells[-1] == plan.cells[i]
            assert cells[0] == plan.cells[source] or any(cells[0] in x[1:-1] for x in siblings)
    drawing = block_diagram(equations, blocks)
    lines = [x for x in drawing.shapes if isinstance(x, Line)]
    boxes = [(x.points[0], x.points[2]) for x in lines if x.fill is Fill.WHITE]
    segments = [pair for x in lines if x.fill is None for pair in pairwise(x.points)]
    assert len(boxes) >= len(blocks)
    assert not any(overlap(a, b) for a, b in combinations(boxes + segments, 2))
    minus_signs = sum(x.latex == "-" for x in drawing.labels)
    assert minus_signs == sum(x.signs.count(-1) for x in plan.elements)


def test_feedback_is_below_and_feedforward_and_disturbances_above():
    drawing = block_diagram(("e = r - H*y", "u = C*e + F*r", "y = G*u + d"), tuple("CFGH"))
    at = {x.latex: x.at for x in drawing.labels}
    assert at["H"].imag < at["C"].imag == at["G"].imag < min(at["F"].imag, at["d"].imag)
    assert at["r"].real < at["C"].real < at["G"].real < at["y"].real
    circles = [x.fill for x in drawing.shapes if isinstance(x, Circle)]
    assert (circles.count(None), circles.count(Fill.BLACK)) == (3, 2)


def test_wording_can_write_in_the_blocks():
    figure = FIGURES["block_diagram"](["y = G*(r - y)"], {"G": "P(s)"}, labels={"r": "w"})
    assert "P(s)" in figure
    with pytest.raises(InputError, match="not linear"):
        FIGURES["block_diagram"](["y = G*(r - y)"])
