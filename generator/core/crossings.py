"""Roots of real functions that no formula gives, found in ball arithmetic.

No root is missed, however close two lie: an interval is passed over only if an enclosure of the
function on all of it excludes zero. The digits of a root are certain.
"""

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb
from sympy import Expr, Float, Rational

from generator.core.modes import approximately
from generator.core.numbers import Undecided
from generator.core.precision import precision

_DIGITS = 15
_ROOT_WIDTH = 2.0**-56  # relative to the root
_NARROWEST = 2.0**-120  # relative to the interval searched
_MOST_INTERVALS = 50_000


def ball(x: Expr) -> arb:
    """A narrow ball around a real number. Use it inside a `precision` block."""
    if isinstance(x, Rational):
        return arb(x.p) / x.q
    return arb(str(approximately(x, 60).as_real_imag()[0])) * arb(1, 1e-50)


@dataclass(frozen=True)
class RealFunction:
    """A differentiable function and its derivative. Each maps a ball to one around its values."""

    value: Callable[[arb], arb]
    slope: Callable[[arb], arb]

    def first_root(self, low: arb, high: arb) -> Expr | None:
        """The least root from `low` to `high`, as a decimal, or None if there is none.

        Raises Undecided if the function comes too near zero to tell whether it crosses.
        """
        return self._nearest_root(low, high)

    def last_root(self, low: arb, high: arb) -> Expr | None:
        """The greatest root from `low` to `high`; otherwise as `first_root`."""
        return self._nearest_root(high, low)

    def _nearest_root(self, start: arb, end: arb) -> Expr | None:
        with precision():
            pending = [(start.mid(), end.mid())]
            for _ in range(_MOST_INTERVALS):
                if not pending:
                    return None
                near, far = pending.pop()
                middle, span = ((near + far) / 2).mid(), near.union(far)
                if not self.value(span).contains(0):
                    continue
                slope = self.slope(span)
                if not slope.contains(0):
                    if not self.value(near) * self.value(far) > 0:
                        return self._only_root(near, far)
                elif (self.value(middle) + slope * (span - middle)).contains(0):
                    if abs(far - near) < abs(end - start) * _NARROWEST:
                        break
                    pending += [(middle, far), (near, middle)]
        raise Undecided("the curve only touches this level, or swings too often to be followed")

    def _only_root(self, a: arb, b: arb) -> Expr:
        """The root between a and b, where the function is monotonic, by bisection."""
        at_a = self.value(a)
        while not at_a.contains(0) and abs(b - a) > abs(b) * _ROOT_WIDTH:
            middle = ((a + b) / 2).mid()
            if (value := self.value(middle)) * at_a < 0:
                b = middle
            else:
                a, at_a = middle, value
        return Float(a.mid().str(_DIGITS + 3, radius=False), _DIGITS)
