"""Mistakes in reading a block diagram, each with the transfer functions that it leads to."""

from fractions import Fraction

from sympy import Expr, cancel

from generator.core import block_diagrams
from generator.core.block_diagrams import BlockDiagram, SingularDiagram, Wire
from generator.families.framework import HALF, QUARTER


def _rewired(diagram: BlockDiagram, wires: list[Wire], by: int) -> list[BlockDiagram]:
    """Copies of the diagram with a wire's gain times `by`: each wire in turn, and last all."""
    choices = dict.fromkeys([*((wire,) for wire in wires), tuple(wires)])
    return [diagram.with_wires_scaled(x, by) for x in choices if x]


def _transfers(diagrams: list[BlockDiagram]) -> list[Expr]:
    """The diagrams' transfer functions, leaving out singular diagrams and any that is zero."""
    found = []
    for x in diagrams:
        try:
            found.append(block_diagrams.reduction(x).transfer)
        except SingularDiagram:
            continue  # no student reaches an answer this way
    return [x for x in found if x != 0]


def _into_sums(diagram: BlockDiagram, *, returning: bool) -> list[Wire]:
    """The wires into summing points that lie on a loop, or else those that lie on none."""
    return [
        (i, k)
        for i, x in enumerate(diagram.elements)
        for k, source in enumerate(x.inputs)
        if len(x.inputs) > 1 and (source in diagram.reached_from(i)) == returning
    ]


def with_feedback_reversed(diagram: BlockDiagram) -> list[BlockDiagram]:
    """The solvable diagrams in which one feedback path, or every one, has the other sign."""
    return [x for x in _rewired(diagram, diagram.returning_wires, -1) if _transfers([x])]


def _feedback_reversed(diagram: BlockDiagram) -> list[Expr]:
    return _transfers(with_feedback_reversed(diagram))


def _sign_missed(diagram: BlockDiagram) -> list[Expr]:
    wires = _into_sums(diagram, returning=False)
    return _transfers(
        _rewired(diagram, [x for x in wires if diagram.elements[x[0]].signs[x[1]] < 0], -1)
    )


def _one_loop_cut(diagram: BlockDiagram) -> list[Expr]:
    return _transfers(_rewired(diagram, diagram.returning_wires, 0)[:-1])


def _every_loop_cut(diagram: BlockDiagram) -> list[Expr]:
    return _transfers(_rewired(diagram, diagram.returning_wires, 0)[-1:])


def _one_path_cut(diagram: BlockDiagram) -> list[Expr]:
    wires = _into_sums(diagram, returning=False) + _into_sums(diagram, returning=True)
    onward = (x for x in wires if x not in diagram.returning_wires)
    return _transfers([diagram.with_wires_scaled([x], 0) for x in onward])


def _loop_gain_above(diagram: BlockDiagram) -> list[Expr]:
    determinant = block_diagrams.reduction(diagram).determinant
    return [] if determinant == 1 else [cancel(1 - 1 / determinant)]


def _forward_gain_below(diagram: BlockDiagram) -> list[Expr]:
    forward = _every_loop_cut(diagram)
    return [cancel(x / (1 + x)) for x in forward if x != -1]


# Each mistake's code, its credit, and its transfer functions in the blocks' names.
MISTAKES = (
    ("feedback-sign", HALF, _feedback_reversed),
    ("sign-missed", HALF, _sign_missed),
    ("open-loop", Fraction(0), _every_loop_cut),
    ("loop-left-out", QUARTER, _one_loop_cut),
    ("loop-gain-above", QUARTER, _loop_gain_above),
    ("forward-gain-below", QUARTER, _forward_gain_below),
    ("path-left-out", Fraction(0), _one_path_cut),
)
