"""Decimals in the form in which they were typed, whatever it is: partial fractions, time
constants, an amplitude and a phase.

Such a formula is right if the key can be written in that very form, with true values for which
the typed decimals pass. Those values are sought by Gauss-Newton steps at seeded points, and count
only if they reproduce the key to forty digits.
"""

from functools import partial

from flint import acb, arb, arb_mat, fmpq
from sympy import Expr

from generator.notation.balls import Evaluation, generic, precision
from generator.notation.trees import Node, decimals, symbols, walk
from grader.comparing.decimals import BITS, Rule
from grader.comparing.sameness import Sameness

_STEPS = 14
_WORK = 25_000  # evaluations of a node, in one step
_NUDGE = 2.0**-170
_DAMPING = 2.0**-300
_FITS = 2.0**-133


def fitted(key: Node, typed: Node, rule: Rule) -> Sameness:
    unknowns = list({id(x): x for x in decimals(typed) if x.value != 0}.values())
    varying = bool(symbols(key, typed))
    if not unknowns:
        return Sameness.DIFFERENT
    with precision(BITS):
        fit = _Fit(key, typed, unknowns, len(unknowns) + 3 if varying else 1)
        box = [rule.allowed(arb(x.value), x.digits) for x in unknowns]
        # Decimals that cancel, as in 1000.0 - 999.0, could be made to fit anything.
        slack = min(max(float(high - 1) for _, high in box), 0.5)
        near = (4 if varying else 1.1) * slack
        start = fit.residuals([arb(1)] * len(unknowns), points=4)
        if not all(x.is_finite() for x in start):
            return Sameness.UNDECIDED
        if _largest(start) > max(near, 0.1 if varying else 0):
            return Sameness.DIFFERENT
        if len(unknowns) * fit.points * sum(1 for _ in walk(typed)) > _WORK:
            return Sameness.UNDECIDED
        return Sameness.of(fit.solvable(box))


def _point(n: int, symbol: Expr) -> fmpq:
    """Spread over several octaves, and off the negative axis, where poles lie."""
    return generic(symbol, n) * fmpq(2) ** (0, -2, 1, -4, -1, 2, -3)[n % 7]


class _Fit:
    """The unknowns are the ratios of the true values to the typed ones."""

    def __init__(self, key: Node, typed: Node, unknowns: list[Node], points: int) -> None:
        self._typed = typed
        self._unknowns = unknowns
        self.points = points
        self._targets: list[tuple[acb, arb]] = []
        for n in range(points):
            ball = Evaluation(partial(_point, n))
            terms = key.args if key.op == "+" and symbols(key) else (key,)
            self._targets.append((ball(key), sum(abs(ball(x)) for x in terms).mid()))
        # Errors are relative, but not to a value that happens to be near zero.
        floor = sorted(size for _, size in self._targets)[points // 2]
        self._targets = [
            (x, max(size, floor) if floor > 0 else arb(_FITS**0.5)) for x, size in self._targets
        ]

    def residuals(self, ratios: list[arb], points: int | None = None) -> list[arb]:
        values = {id(x): acb(r * x.value) for x, r in zip(self._unknowns, ratios, strict=True)}
        errors = [
            (Evaluation(partial(_point, n), values)(self._typed) - target) / size
            for n, (target, size) in enumerate(self._targets[:points])
        ]
        return [
            part.mid() if part.is_finite() else part for x in errors for part in (x.real, x.imag)
        ]

    def solvable(self, box: list[tuple[arb, arb]]) -> bool:
        ratios = [arb(1)] * len(box)
        free = list(range(len(box)))
        before = float("inf")
        for step in range(_STEPS):
            errors = self.residuals(ratios)
            size = _largest(errors)
            if size < _FITS:
                outside = [n for n in free if not box[n][0] <= ratios[n] <= box[n][1]]
                if not outside:
                    return True
                # Under a common scaling, the others may make up for one held at its end.
                n = max(outside, key=lambda n: float(abs(ratios[n] - 1) / (box[n][1] - 1)))
                ratios[n] = box[n][ratios[n] > 1].mid()
                free.remove(n)
                errors, size, before = self.residuals(ratios), 1.0, float("inf")
            if not free or not size < 1e6 or (step > 3 and 0.9 * before < size < 1.1 * before):
                return False
            before = size
            for n, change in zip(free, self._step(ratios, free, errors, box), strict=True):
                ratios[n] = (ratios[n] - change).mid()
            if not all(abs(r - 1) < 2 for r in ratios):
                return False
        return False

    def _step(
        self, ratios: list[arb], free: list[int], errors: list[arb], box: list[tuple[arb, arb]]
    ) -> list[arb]:
        """The least change, measured in the room that each decimal has."""
        rooms = [(box[n][1] - box[n][0]).mid() + 1e-9 for n in free]
        slopes = []
        for n, room in zip(free, rooms, strict=True):
            nudged = self.residuals([r + room * _NUDGE * (m == n) for m, r in enumerate(ratios)])
            slopes.append([((a - b) / _NUDGE).mid() for a, b in zip(nudged, errors, strict=True)])
        Jt = arb_mat(slopes)
        normal = Jt * Jt.transpose()
        for n in range(len(free)):
            normal[n, n] += _DAMPING
        change = normal.solve(Jt * arb_mat([[x] for x in errors]), nonstop=True, algorithm="approx")
        return [change[n, 0] * room for n, room in enumerate(rooms)]


def _largest(errors: list[arb]) -> float:
    return max(abs(float(x)) if x.is_finite() else float("inf") for x in errors)
