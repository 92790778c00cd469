"""Random problems of sampling.

Each pole times the period is large enough that Euler's rule does not pass for another method.
"""

from typing import Any

from sympy import Expr, Rational

from generator.core.symbols import s
from generator.families.framework import Level, Stream, ensure
from generator.families.random_systems import state_space

_EULER = ("Ad", "Bd", "poles", "stable", "largest_period")

EASY = Level(("euler", "tustin"), ("Gd", "poles", "stable"), on_request={"hold": ("Gd", "poles")})
MEDIUM = Level(
    ("real-poles", "integrator"), ("Ad", "Bd", "poles"), on_request={"euler-limit": _EULER}
)
HARD = Level(
    ("real-poles", "integrator"), ("Gd", "poles"), on_request={"oscillator": ("Ad", "Bd", "poles")}
)


def draw(rng: Stream, level: str, case: str) -> dict[str, Any]:
    """A first-order G at `easy`, and a second-order system to hold at the other levels."""
    if level == "easy":
        return _first_order(rng, case)
    period = Rational(1, rng.choice((1, 2, 2, 3, 4, 5)))
    if case == "oscillator":
        spectrum = [state_space.complex_pair(rng, -1, 0)]
        return _matrices(rng, spectrum) | {"period": period}
    if case == "euler-limit":
        real = [-x for x in rng.sample(range(1, 7), 2)]
        pair = [state_space.complex_pair(rng, -3, -1)]
        return _matrices(rng, rng.choice((real, pair))) | {"period": period, "method": "euler"}
    a, b = sorted(rng.sample(range(1, 7), 2))
    a = 0 if case == "integrator" else a
    ensure(all(x == 0 or Rational(2, 5) <= x * period <= 3 for x in (a, b)))
    if level == "medium":
        return _matrices(rng, rng.shuffled([-a, -b])) | {"period": period}
    # This gain makes the partial fractions of G/s whole numbers.
    gain = rng.integer(1, 6) * (b * b if a == 0 else a * b * (b - a))
    zero = rng.nonzero(-6, 9)
    ensure(zero not in (a, b) and gain <= 60)
    return {"G": gain * (s + zero) / ((s + a) * (s + b)), "period": period}


def _matrices(rng: Stream, spectrum: state_space.Spectrum) -> dict[str, Any]:
    givens = state_space.system(rng, spectrum).givens()
    return {"A": givens["A"], "B": givens["B"]}


def _first_order(rng: Stream, case: str) -> dict[str, Any]:
    """A lead or lag whose sampled pole is outside the unit circle about half of the time."""
    rate = rng.choice((2, 4, 5, 10))
    is_stable = case == "hold" or rng.chance(1, 2)
    if is_stable:
        pole = rng.integer(1, 2 * rate - 1)
    else:
        pole = rng.integer(2 * rate + 1, 3 * rate) if case == "euler" else -rng.integer(1, rate)
    zero = rng.integer(1, 12)
    ensure(zero != pole and pole != rate and 5 * abs(pole) >= 2 * rate)
    G: Expr = rng.integer(1, 9) * (s + zero) / (s + pole)
    return {"G": G, "period": Rational(1, rate), "method": "zoh" if case == "hold" else case}
