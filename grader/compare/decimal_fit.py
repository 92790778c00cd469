"""Decimals in the form in which they were typed, whatever it is: partial fractions, time
constants, an amplitude and a phase.

Such a formula is right if the key can be written in that very form, with true values for which
the typed decimals pass. Those values are sought by damped Gauss-Newton steps at seeded points, and
count only if they reproduce the key to forty digits.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import NamedTuple

from flint import acb, arb, arb_mat, fmpq
from sympy import Expr

from generator.core.precision import precision
from generator.notation.interval_eval import Evaluation, generic, log2
from generator.notation.trees import Node, decimals, symbols, walk
from grader.compare.normal_forms import Equality
from grader.compare.symbolic import MOST_PIECES, moved, pieces, sample
from grader.compare.tolerance import BITS, Tolerance

_STEPS = 40
_STRAY = 2  # times the room that a decimal has
_WORK = 10_000  # evaluations of a node, in one step
_FAST = 5  # a rate of about 2⁵ or more
_MOST_FAST_MODES = 8
_POINTS_PER_MODE = 3
_NUDGE = 2.0**-170
_DAMPING = 2.0**-300
_FITS = 2.0**-133


def fitted(key: Node, typed: Node, rule: Tolerance) -> Equality:
    """Whether the key can be written as typed, with values for which the decimals pass."""
    return _best_fit(key, typed, rule).outcome


def true_values(key: Node, typed: Node, rule: Tolerance) -> dict[int, arb] | None:
    """What each decimal stands for, by the `id` of its node. None if no fit was found."""
    return _best_fit(key, typed, rule).values


class _Result(NamedTuple):
    outcome: Equality
    values: dict[int, arb] | None = None


def _best_fit(key: Node, typed: Node, rule: Tolerance) -> _Result:
    """Equal decimals are first taken to stand for one value, as at a repeated pole."""
    written = list({id(x): x for x in decimals(typed) if x.value != 0}.values())
    alike: dict[object, list[Node]] = {}
    for x in written:
        alike.setdefault((abs(x.value), x.digits), []).append(x)
    if not written:
        return _Result(Equality.DIFFERENT)
    with precision(BITS):
        tied = _Fit(key, typed, list(alike.values()))
        if not _is_near(tied, key, typed, rule):
            return _Result(Equality.DIFFERENT)
        result = _fitted(tied, key, typed, rule)
        if result.outcome is Equality.SAME or len(alike) == len(written):
            return result
        return _fitted(_Fit(key, typed, [[x] for x in written]), key, typed, rule)


def _is_near(fit: "_Fit", key: Node, typed: Node, rule: Tolerance) -> bool:
    """Decimals that cancel could be made to fit anything, so the formula must be near already."""
    slack = min(max(float(high - 1) for _, high in fit.box(rule)), 0.5)
    if symbols(key, typed):
        return fit.choose_points(2, 3) <= max(4 * slack, 0.1)
    return fit.choose_points(1, 0) <= max(1.1 * slack, _cancelling(key, fit.unknowns))


def _fitted(fit: "_Fit", key: Node, typed: Node, rule: Tolerance) -> _Result:
    varying = bool(symbols(key, typed))
    points = len(fit.unknowns) + 3 if varying else 1
    if len(fit.unknowns) * points * sum(1 for _ in walk(typed)) > _WORK:
        return _Result(Equality.UNDECIDED)
    fit.choose_points(points, 4 * varying)
    fit.add_pieces()
    fit.add_fast_modes()
    return fit.solved(fit.box(rule))


def _cancelling(key: Node, unknowns: list[list[Node]]) -> float:
    """The error that rounding a surd may leave, as in -1 + 1.41, which is 1% from √2 - 1."""
    if not any(node.op == "^" for node in walk(key)):
        return 0
    return 0.05 if len(unknowns) == 1 else 0.01


def _point(n: int, symbol: Expr) -> fmpq:
    """Spread over several octaves, and off the negative axis, where most poles lie."""
    return generic(symbol, n) * fmpq(2) ** (0, -2, 1, -4, -1, 2, -3)[n % 7]


def _early_point(octave: int, n: int, symbol: Expr) -> fmpq:
    return generic(symbol, n) * fmpq(2) ** (n - 1 - octave)


def _fast_octaves(*trees: Node) -> list[int]:
    """The rates of the fast exponentials, each as the nearest power of two."""
    exponents = [x.args[0] for tree in trees for x in walk(tree) if x.op == "exp" and symbols(x)]
    at_one, at_zero = Evaluation(lambda _: fmpq(1)), Evaluation(lambda _: fmpq(0))
    sizes = {log2(at_one(x) - at_zero(x)) for x in exponents}
    return sorted(int(n) for n in sizes if _FAST <= n < math.inf)[:_MOST_FAST_MODES]


class _Target(NamedTuple):
    point: Callable[[Expr], fmpq]
    value: acb
    size: arb  # of the key's terms, which errors are relative to


class _Fit:
    """The unknowns are the ratios of the true values to the typed ones."""

    def __init__(self, key: Node, typed: Node, unknowns: list[list[Node]]) -> None:
        self._key = key
        self._typed = typed
        self.unknowns = unknowns
        self._targets: list[_Target] = []

    def box(self, rule: Tolerance) -> list[tuple[arb, arb]]:
        """The least and greatest value of each unknown."""
        return [rule.allowed(arb(x.value), x.digits) for x, *_ in self.unknowns]

    def choose_points(self, count: int, spare: int) -> float:
        """Drop the spare points that fit worst, being near a pole. Gives the error at the rest."""
        typed = [arb(1)] * len(self.unknowns)
        targets = [self._target(partial(_point, n)) for n in range(count + spare)]
        errors = [_largest(self._residuals(typed, [target])) for target in targets]
        best = sorted(range(len(targets)), key=errors.__getitem__)[:count]
        self._targets = [targets[n] for n in best]
        return errors[best[-1]]

    def add_pieces(self) -> None:
        """On one side of its kinks, |x - 7| + |x - 8| shows only the sum of its numbers."""
        for point in map(moved, islice(pieces(self._key), MOST_PIECES)):
            ball = Evaluation(point)
            if (ball(self._key) / ball(self._typed)).is_finite() and not ball.left_the_reals():
                self._targets.append(self._target(point))

    def add_fast_modes(self) -> None:
        """At the usual points e^(-2000t) has vanished, and any rate or coefficient would fit."""
        for octave in _fast_octaves(self._key, self._typed):
            for n in range(_POINTS_PER_MODE):
                self._targets.append(self._target(partial(_early_point, octave, n)))

    def _target(self, point: Callable[[Expr], fmpq]) -> _Target:
        ball, key = Evaluation(point), self._key
        size = sum(abs(ball(x)) for x in (key.args if key.op == "+" and symbols(key) else (key,)))
        return _Target(point, ball(key), arb(size).mid())

    def _values(self, ratios: list[arb]) -> dict[int, acb]:
        pairs = zip(self.unknowns, ratios, strict=True)
        return {id(x): acb(ratio * x.value) for alike, ratio in pairs for x in alike}

    def _residuals(self, ratios: list[arb], targets: list[_Target]) -> list[arb]:
        values = self._values(ratios)
        errors = [(Evaluation(x.point, values)(self._typed) - x.value) / x.size for x in targets]
        return [part for x in errors for part in (x.real, x.imag)]

    def _holds_elsewhere(self, ratios: list[arb]) -> bool:
        """At points that had no part in the fit, negative ones and those between kinks too."""
        points = [moved(x) for x in islice(pieces(self._key, self._typed), MOST_PIECES)]
        points += (partial(sample, n) for n in range(6))
        for point in points:
            ball = Evaluation(point, self._values(ratios))
            true, found = ball(self._key), ball(self._typed)
            if abs(true - found) > abs(true) * 1e-20 and not ball.left_the_reals():
                return False
        return True

    def solved(self, box: list[tuple[arb, arb]]) -> _Result:
        ratios = [arb(1)] * len(box)
        free = list(range(len(box)))
        before = math.inf
        for _ in range(_STEPS):
            errors = self._residuals(ratios, self._targets)
            size = _largest(errors)
            if size < _FITS:
                outside = [n for n in free if not box[n][0] <= ratios[n] <= box[n][1]]
                if not outside:
                    if not self._holds_elsewhere(ratios):
                        return _Result(Equality.DIFFERENT)
                    values = {name: x.real for name, x in self._values(ratios).items()}
                    return _Result(Equality.SAME, values)
                # Under a common scaling, the others may make up for one held at its end.
                n = max(outside, key=lambda n: float(abs(ratios[n] - 1) / (box[n][1] - 1)))
                ratios[n] = box[n][ratios[n] > 1].mid()
                free.remove(n)
                before = math.inf
                continue
            strayed = any(abs(ratios[n] - 1) > _STRAY * (box[n][1] - box[n][0]) for n in free)
            if not free or strayed or abs(size - before) < size / 1000:
                return _Result(Equality.DIFFERENT)
            if size == math.inf:
                break
            before = size
            for n, change in zip(free, self._step(ratios, free, errors, box), strict=True):
                ratios[n] = (ratios[n] - change).mid()
        return _Result(Equality.UNDECIDED)

    def _step(
        self, ratios: list[arb], free: list[int], errors: list[arb], box: list[tuple[arb, arb]]
    ) -> list[arb]:
        """The least change, measured in the room that each decimal has."""
        rooms = [(box[n][1] - box[n][0]).mid() + 1e-9 for n in free]
        slopes = []
        for n, room in zip(free, rooms, strict=True):
            nudged = self._residuals(
                [r + room * _NUDGE * (m == n) for m, r in enumerate(ratios)], self._targets
            )
            slopes.append([((a - b) / _NUDGE).mid() for a, b in zip(nudged, errors, strict=True)])
        # Close poles make the fit ill-conditioned; this keeps each step short until it is good.
        damping = sum(x.mid() ** 2 for x in errors) / 4 + _DAMPING
        Jt = arb_mat(slopes)
        normal = Jt * Jt.transpose()
        for n in range(len(free)):
            normal[n, n] += damping
        change = normal.solve(
            Jt * arb_mat([[x.mid()] for x in errors]), nonstop=True, algorithm="approx"
        )
        return [change[n, 0] * room for n, room in enumerate(rooms)]


def _largest(errors: list[arb]) -> float:
    return max(abs(float(x)) if x.is_finite() else float("inf") for x in errors)
