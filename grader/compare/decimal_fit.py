"""Comparing a formula with decimals in the form that was typed, by fitting it to the key.

The form may be partial fractions, time constants, an amplitude and a phase, or any other. The
formula is right if the key can be written in that same form, with true values that round to the
typed decimals. Those values are sought by damped Gauss-Newton steps at seeded points, and count
only if they reproduce the key to forty digits.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import NamedTuple

from flint import acb, arb, arb_mat, fmpq
from sympy import Symbol

from generator.core.precision import precision
from generator.notation.interval_eval import BallEvaluator, generic_value, log2
from generator.notation.trees import Node, decimals, symbols, walk
from grader.compare.normal_forms import Equality
from grader.compare.symbolic import MOST_PIECES, point_with, sample_value, values_between_kinks
from grader.compare.tolerance import BITS, Tolerance

_MOST_STEPS = 40
_STRAY = 2  # give up once an unknown is this many widths of its bounds away from 1
_MOST_WORK = 10_000  # evaluations of a node, in one step
_FAST_OCTAVE = 5  # a rate of about 2⁵ or more
_MOST_FAST_MODES = 8
_POINTS_PER_MODE = 3
_DIFFERENCE_STEP = 2.0**-170
_DAMPING = 2.0**-300
_CONVERGED = 2.0**-133


def compare_by_fit(key: Node, typed: Node, tolerance: Tolerance) -> Equality:
    """Whether the key can be written in the typed form, with values that its decimals allow."""
    return _best_fit(key, typed, tolerance).outcome


def true_values(key: Node, typed: Node, tolerance: Tolerance) -> dict[int, arb] | None:
    """The true value behind each decimal, by the `id` of its node; None if no fit was found."""
    return _best_fit(key, typed, tolerance).values


class _Result(NamedTuple):
    outcome: Equality
    values: dict[int, arb] | None = None


def _best_fit(key: Node, typed: Node, tolerance: Tolerance) -> _Result:
    """Fit the decimals, first with equal ones tied together (as at a repeated pole), then apart."""
    written = list({id(x): x for x in decimals(typed) if x.value != 0}.values())
    alike: dict[object, list[Node]] = {}
    for x in written:
        alike.setdefault((abs(x.value), x.digits), []).append(x)
    if not written:
        return _Result(Equality.DIFFERENT)
    with precision(BITS):
        tied = _Fit(key, typed, list(alike.values()))
        if not _is_near(tied, key, typed, tolerance):
            return _Result(Equality.DIFFERENT)
        result = _run_fit(tied, key, typed, tolerance)
        if result.outcome is Equality.SAME or len(alike) == len(written):
            return result
        return _run_fit(_Fit(key, typed, [[x] for x in written]), key, typed, tolerance)


def _is_near(fit: "_Fit", key: Node, typed: Node, tolerance: Tolerance) -> bool:
    """Whether the formula as typed is close enough to the key for a fit to be tried.

    Without this test, decimals that cancel could be made to fit anything.
    """
    slack = min(max(float(high - 1) for _, high in fit.bounds(tolerance)), 0.5)
    if symbols(key, typed):
        return fit.choose_points(2, 3) <= max(4 * slack, 0.1)
    return fit.choose_points(1, 0) <= max(1.1 * slack, _cancellation_error(key, fit.unknowns))


def _run_fit(fit: "_Fit", key: Node, typed: Node, tolerance: Tolerance) -> _Result:
    """Choose the points and solve the fit. UNDECIDED if that would be too much work."""
    varying = bool(symbols(key, typed))
    points = len(fit.unknowns) + 3 if varying else 1
    if len(fit.unknowns) * points * sum(1 for _ in walk(typed)) > _MOST_WORK:
        return _Result(Equality.UNDECIDED)
    fit.choose_points(points, 4 * varying)
    fit.add_pieces()
    fit.add_fast_modes()
    return fit.solve(fit.bounds(tolerance))


def _cancellation_error(key: Node, unknowns: list[list[Node]]) -> float:
    """The relative error that rounding a surd may leave: -1 + 1.41 is 1% from √2 - 1."""
    if not any(node.op == "^" for node in walk(key)):
        return 0
    return 0.05 if len(unknowns) == 1 else 0.01


def _point(n: int, symbol: Symbol) -> fmpq:
    """The symbol's value at point n: positive, away from most poles, and over several octaves."""
    return generic_value(symbol, n) * fmpq(2) ** (0, -2, 1, -4, -1, 2, -3)[n % 7]


def _early_point(octave: int, n: int, symbol: Symbol) -> fmpq:
    """The symbol's value at point n, small enough that a mode of rate 2^octave still shows."""
    return generic_value(symbol, n) * fmpq(2) ** (n - 1 - octave)


def _fast_octaves(*trees: Node) -> list[int]:
    """The rates of the fast exponentials, each as the nearest power of two."""
    exponents = [x.args[0] for tree in trees for x in walk(tree) if x.op == "exp" and symbols(x)]
    at_one, at_zero = BallEvaluator(lambda _: fmpq(1)), BallEvaluator(lambda _: fmpq(0))
    sizes = {log2(at_one(x) - at_zero(x)) for x in exponents}
    return sorted(int(n) for n in sizes if _FAST_OCTAVE <= n < math.inf)[:_MOST_FAST_MODES]


class _Target(NamedTuple):
    """A point at which the fitted formula must take the key's value."""

    point: Callable[[Symbol], fmpq]
    value: acb
    size: arb  # of the key's terms, which errors are relative to


class _Fit:
    """A least-squares fit of a typed formula's decimals to the key.

    Each unknown is the ratio of a true value to the typed one, for one group of tied decimals.
    """

    def __init__(self, key: Node, typed: Node, unknowns: list[list[Node]]) -> None:
        self._key = key
        self._typed = typed
        self.unknowns = unknowns
        self._targets: list[_Target] = []

    def bounds(self, tolerance: Tolerance) -> list[tuple[arb, arb]]:
        """The least and greatest value of each unknown."""
        return [tolerance.allowed_ratios(x) for x, *_ in self.unknowns]

    def choose_points(self, count: int, spare: int) -> float:
        """Keep the best `count` of `count + spare` points, and return the largest error at them.

        The points that fit worst are dropped because they may lie near a pole.
        """
        typed = [arb(1)] * len(self.unknowns)
        targets = [self._target(partial(_point, n)) for n in range(count + spare)]
        errors = [_largest(self._residuals(typed, [target])) for target in targets]
        best = sorted(range(len(targets)), key=errors.__getitem__)[:count]
        self._targets = [targets[n] for n in best]
        return errors[best[-1]]

    def add_pieces(self) -> None:
        """Add a point in each interval between the key's kinks, up to `MOST_PIECES` of them.

        On one side of both kinks, |x - 7| + |x - 8| shows only the sum of its numbers.
        """
        for point in map(point_with, islice(values_between_kinks(self._key), MOST_PIECES)):
            evaluate = BallEvaluator(point)
            if (
                evaluate(self._key) / evaluate(self._typed)
            ).is_finite() and not evaluate.left_the_reals():
                self._targets.append(self._target(point))

    def add_fast_modes(self) -> None:
        """Add early points for each fast exponential.

        At the usual points e^(-2000t) has vanished, and any rate or coefficient would fit.
        """
        for octave in _fast_octaves(self._key, self._typed):
            for n in range(_POINTS_PER_MODE):
                self._targets.append(self._target(partial(_early_point, octave, n)))

    def _target(self, point: Callable[[Symbol], fmpq]) -> _Target:
        evaluate, key = BallEvaluator(point), self._key
        size = sum(
            abs(evaluate(x)) for x in (key.args if key.op == "+" and symbols(key) else (key,))
        )
        return _Target(point, evaluate(key), arb(size).mid())

    def _values(self, ratios: list[arb]) -> dict[int, acb]:
        pairs = zip(self.unknowns, ratios, strict=True)
        return {id(x): acb(ratio * x.value) for alike, ratio in pairs for x in alike}

    def _residuals(self, ratios: list[arb], targets: list[_Target]) -> list[arb]:
        values = self._values(ratios)
        errors = [(BallEvaluator(x.point, values)(self._typed) - x.value) / x.size for x in targets]
        return [part for x in errors for part in (x.real, x.imag)]

    def _holds_elsewhere(self, ratios: list[arb]) -> bool:
        """Whether the fitted formula also equals the key at points that were not used to fit it."""
        points = [
            point_with(x) for x in islice(values_between_kinks(self._key, self._typed), MOST_PIECES)
        ]
        points += (partial(sample_value, n) for n in range(6))
        for point in points:
            evaluate = BallEvaluator(point, self._values(ratios))
            true, found = evaluate(self._key), evaluate(self._typed)
            if abs(true - found) > abs(true) * 1e-20 and not evaluate.left_the_reals():
                return False
        return True

    def solve(self, bounds: list[tuple[arb, arb]]) -> _Result:
        """Iterate until the formula fits the key with each unknown inside its bounds, or cannot."""
        ratios = [arb(1)] * len(bounds)
        free = list(range(len(bounds)))
        before = math.inf
        for _ in range(_MOST_STEPS):
            errors = self._residuals(ratios, self._targets)
            size = _largest(errors)
            if size < _CONVERGED:
                outside = [n for n in free if not bounds[n][0] <= ratios[n] <= bounds[n][1]]
                if not outside:
                    if not self._holds_elsewhere(ratios):
                        return _Result(Equality.DIFFERENT)
                    values = {name: x.real for name, x in self._values(ratios).items()}
                    return _Result(Equality.SAME, values)
                # Under a common scaling, the other unknowns may make up for one fixed at its bound.
                n = max(outside, key=lambda n: float(abs(ratios[n] - 1) / (bounds[n][1] - 1)))
                ratios[n] = bounds[n][ratios[n] > 1].mid()
                free.remove(n)
                before = math.inf
                continue
            strayed = any(abs(ratios[n] - 1) > _STRAY * (bounds[n][1] - bounds[n][0]) for n in free)
            if not free or strayed or abs(size - before) < size / 1000:
                return _Result(Equality.DIFFERENT)
            if size == math.inf:
                break
            before = size
            for n, change in zip(free, self._step(ratios, free, errors, bounds), strict=True):
                ratios[n] = (ratios[n] - change).mid()
        return _Result(Equality.UNDECIDED)

    def _step(
        self, ratios: list[arb], free: list[int], errors: list[arb], bounds: list[tuple[arb, arb]]
    ) -> list[arb]:
        """One damped Gauss-Newton step, with each unknown scaled by the width of its bounds."""
        widths = [(bounds[n][1] - bounds[n][0]).mid() + 1e-9 for n in free]
        slopes = []
        for n, width in zip(free, widths, strict=True):
            nudged = self._residuals(
                [r + width * _DIFFERENCE_STEP * (m == n) for m, r in enumerate(ratios)],
                self._targets,
            )
            slopes.append(
                [((a - b) / _DIFFERENCE_STEP).mid() for a, b in zip(nudged, errors, strict=True)]
            )
        # Close poles make the fit ill-conditioned; this keeps each step short until it is good.
        damping = sum(x.mid() ** 2 for x in errors) / 4 + _DAMPING
        Jt = arb_mat(slopes)
        normal = Jt * Jt.transpose()
        for n in range(len(free)):
            normal[n, n] += damping
        change = normal.solve(
            Jt * arb_mat([[x.mid()] for x in errors]), nonstop=True, algorithm="approx"
        )
        return [change[n, 0] * width for n, width in enumerate(widths)]


def _largest(errors: list[arb]) -> float:
    return max(abs(float(x)) if x.is_finite() else float("inf") for x in errors)
