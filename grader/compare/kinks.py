"""Where formulas may change their law, as |x - 7| does at 7. Two that agree elsewhere may still
differ between two such places, or beyond the last."""

from collections.abc import Iterator
from itertools import pairwise

from flint import fmpq, fmpq_poly
from sympy import Expr

from generator.core.precision import precision
from generator.notation.interval_eval import Evaluation, generic, midpoint
from generator.notation.trees import Node, symbols, walk
from grader.compare.normal_forms import ExponentialForm
from grader.compare.sameness import NoNormalForm

MOST_PIECES = 16  # that are tried

_BRANCHED = frozenset(("Abs", "^", "log", "asin", "acos", "atan", "acosh", "atanh"))
_LARGEST_DEGREE = 6
_LARGEST_BITS = 200


def pieces(*trees: Node) -> Iterator[tuple[Expr, fmpq]]:
    """A symbol, and a value of it in each stretch that its kinks mark off."""
    nodes = [node for tree in trees for node in walk(tree)]
    inner = [x.args[0] for x in nodes if x.op in _BRANCHED and not _is_whole_power(x)]
    # Inside a periodic function, as in asin(sin(x/1000)), only the numbers' sizes tell.
    bits = max((x.value.height_bits() for x in nodes if isinstance(x.value, fmpq)), default=0)
    powers = [abs(x.args[1].value) for x in nodes if _is_whole_power(x)]
    far = fmpq(2) ** min(bits * int(max(powers, default=1)) + 8, _LARGEST_BITS)
    for symbol in sorted(symbols(*inner), key=str):
        zeros = {zero for x in inner if symbols(x) == {symbol} for zero in _zeros(x)}
        reach = far + 2 * max(map(abs, zeros), default=0)
        ends = sorted({-reach, fmpq(0), reach, *zeros})
        for low, high in pairwise(ends):
            if low >= 0 or symbol.name != "t":
                yield symbol, low + (high - low) * generic(symbol) / 2


def _is_whole_power(node: Node) -> bool:
    return node.op == "^" and node.args[1].op == "number" and node.args[1].value.q == 1


def _zeros(tree: Node) -> list[fmpq]:
    """The real zeros and poles of a rational function of one symbol, roughly."""
    with precision(64):
        try:
            sides = ExponentialForm((tree,), Evaluation()).quotient(tree)
        except NoNormalForm:
            return []
        found = []
        for side in sides:
            terms = [x for x in side if not x.coefficient.real.contains(0)]
            if all(
                x.rates[0].is_zero()
                and x.powers[0] <= _LARGEST_DEGREE
                and abs(abs(x.coefficient.real).log()) < _LARGEST_BITS
                for x in terms
            ):
                by_power = {x.powers[0]: midpoint(x.coefficient.real) for x in terms}
                p = fmpq_poly([by_power.get(n, 0) for n in range(_LARGEST_DEGREE + 1)])
                found += [midpoint(x.real) for x, _ in p.complex_roots() if x.imag.is_zero()]
        return found
