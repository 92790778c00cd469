"""Exact equality of two formulas: by a normal form if they have one, else at seeded points."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, pairwise
from typing import cast

from flint import acb, fmpq, fmpq_poly
from sympy import Symbol

from generator.core.precision import BITS, precision
from generator.notation.interval_eval import BallEvaluator, generic_value, midpoint
from generator.notation.trees import Node, is_whole_power, symbols, walk
from grader.compare.normal_forms import Equality, ExponentialForm, NoNormalForm, RationalForm

MOST_PIECES = 16  # intervals between kinks that are tried

_BRANCHED = frozenset(("Abs", "^", "log", "asin", "acos", "atan", "acosh", "atanh"))
_LARGEST_DEGREE = 6
_LARGEST_BITS = 200


def values_between_kinks(*trees: Node) -> Iterator[tuple[Symbol, fmpq]]:
    """Pairs of a symbol and a value, one for each interval between the formulas' kinks.

    A kink is a point where |x|, a root, a logarithm or the like changes branch.
    """
    nodes = [node for tree in trees for node in walk(tree)]
    inner = [x.args[0] for x in nodes if x.op in _BRANCHED and not is_whole_power(x)]
    # Inside a periodic function, as in asin(sin(x/1000)), only the numbers' sizes tell.
    bits = max((x.value.height_bits() for x in nodes if isinstance(x.value, fmpq)), default=0)
    powers = [abs(x.args[1].value) for x in nodes if is_whole_power(x)]
    far = fmpq(2) ** min(bits * int(max(powers, default=1)) + 8, _LARGEST_BITS)
    for symbol in sorted(symbols(*inner), key=str):
        zeros = {zero for x in inner if symbols(x) == {symbol} for zero in _zeros(x)}
        reach = far + 2 * max(map(abs, zeros), default=0)
        ends = sorted({-reach, fmpq(0), reach, *zeros})
        for low, high in pairwise(ends):
            if low >= 0 or symbol.name != "t":
                yield symbol, low + (high - low) * generic_value(symbol) / 2


def _zeros(tree: Node) -> list[fmpq]:
    """The approximate real zeros and poles of a rational function of one symbol.

    A numerator or denominator that is no polynomial, or is above degree 6, gives none.
    """
    with precision(64):
        try:
            sides = ExponentialForm((tree,), BallEvaluator()).quotient(tree)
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
                # flint's stub leaves out the multiplicities.
                roots = cast("list[tuple[acb, int]]", p.complex_roots())
                found += [midpoint(x.real) for x, _ in roots if x.imag.is_zero()]
        return found


_MOST_BITS = 12_000
_SURE_BITS = 100  # bits of agreement, beyond any that the formulas' own numbers could hide
_ENOUGH_POINTS = 3
# Small, so that fast modes show; and large, past the kinks of |x - 20| and the like.
_SCALES = [fmpq(p, 1000) for p in (1000, 125, 4000, 500, 1, 40_000, 10**6) for _ in "+-"]


def compare_formulas(a: Node, b: Node) -> Equality:
    """Whether two formulas are exactly equal, with each decimal taken at its face value."""
    if a.op == b.op == "number":
        return Equality.of(a.value == b.value)
    try:
        ring = RationalForm((a, b))
        return Equality.of(ring.equal(ring.quotient(a), ring.quotient(b)))
    except NoNormalForm:
        pass
    first, in_domain = _compare_at(a, b, partial(sample_value, 0))
    if not symbols(a, b) or (first is Equality.DIFFERENT and in_domain):
        return first
    try:
        return _compare_by_terms(a, b)
    except NoNormalForm:
        return _compare_at_points(a, b)


def sample_value(n: int, symbol: Symbol) -> fmpq:
    """The symbol's value at seeded point n. It is positive if n is even, or the symbol is t."""
    value = generic_value(symbol, n) * _SCALES[n % len(_SCALES)]
    # The first odd point has every symbol negative; at the others, signs follow the names' bits.
    flipped = n == 1 or n > 9 or ord(symbol.name[-1]) >> max(0, n // 2 - 1) & 1
    negative = n % 2 and flipped
    return -value if negative and symbol.name != "t" else value


def _compare_at(a: Node, b: Node, point: Callable[[Symbol], fmpq]) -> tuple[Equality, bool]:
    """The outcome at one point, and whether that point lies in both formulas' real domains."""
    bits = BITS
    while True:
        with precision(bits):
            evaluate = BallEvaluator(point)
            difference = evaluate(a) - evaluate(b)
            in_domain = not evaluate.left_the_reals()
            if not difference.contains(0) and difference.is_finite():
                return Equality.DIFFERENT, in_domain
            spread = evaluate.spread()
            if _is_zero(difference, spread):
                return Equality.SAME, in_domain
        if bits > BITS or BITS + 3 * spread > _MOST_BITS:
            return Equality.UNDECIDED, in_domain
        bits = 2 * BITS + 3 * int(spread)


def _is_zero(x: acb, spread: float) -> bool:
    """Whether `x` is small enough to count as zero, for formulas of numbers `spread` bits apart."""
    return spread < _MOST_BITS and bool(abs(x) < fmpq(1, 2 ** (_SURE_BITS + 2 * int(spread))))


def _compare_by_terms(a: Node, b: Node) -> Equality:
    """Compare the formulas' exponential forms, cross-multiplied, term by term."""
    with precision():
        evaluate = BallEvaluator(lambda _: fmpq(1, 10**6))  # so that only the numbers' sizes count
        evaluate(a), evaluate(b)
        spread = evaluate.spread()
    if 4 * spread > _MOST_BITS:
        raise NoNormalForm
    with precision(BITS + 4 * int(spread)):
        expansion = ExponentialForm((a, b), BallEvaluator())
        (p, q), (r, s) = expansion.quotient(a), expansion.quotient(b)
        taken = [x._replace(coefficient=-x.coefficient) for x in expansion.times(r, q)]
        left = [x.coefficient for x in expansion.collected(expansion.times(p, s) + taken)]
        if all(_is_zero(c, spread) for c in left):
            return Equality.SAME
        if all(c.contains(0) for c in left):
            raise NoNormalForm
        return Equality.DIFFERENT


def _compare_between_kinks(a: Node, b: Node) -> Equality:
    """Compare once between each two kinks, for formulas that agree at the seeded points."""
    places = list(islice(values_between_kinks(a, b), MOST_PIECES + 1))
    for place in places[:MOST_PIECES]:
        outcome, in_domain = _compare_at(a, b, point_with(place))
        if in_domain and outcome is Equality.DIFFERENT:
            return outcome
    return Equality.UNDECIDED if len(places) > MOST_PIECES else Equality.SAME


def point_with(place: tuple[Symbol, fmpq]) -> Callable[[Symbol], fmpq]:
    """Seeded point 0, with the value of one symbol replaced as `place` says."""
    return lambda symbol: place[1] if symbol == place[0] else sample_value(0, symbol)


def _compare_at_points(a: Node, b: Node) -> Equality:
    """Compare at seeded points. Outside the real domain, as for √x at -1, they may differ."""
    inside: list[Equality] = []
    outside: list[Equality] = []
    for n in range(len(_SCALES)):
        outcome, in_domain = _compare_at(a, b, partial(sample_value, n))
        if in_domain and outcome is Equality.DIFFERENT:
            return outcome
        (inside if in_domain else outside).append(outcome)
    if inside.count(Equality.SAME) >= _ENOUGH_POINTS:
        return _compare_between_kinks(a, b)
    if Equality.DIFFERENT in outside:
        return Equality.UNDECIDED if Equality.SAME in inside else Equality.DIFFERENT
    return Equality.SAME if outside.count(Equality.SAME) >= _ENOUGH_POINTS else Equality.UNDECIDED
