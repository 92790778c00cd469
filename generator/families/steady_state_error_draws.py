"""Draws for the family `steady-state-error`, which start from the error constant or the range."""

from typing import Any

from sympy import Expr, Mul, Rational, S, Symbol

from generator.core.static_errors import ErrorLoop, OriginLimit, sides
from generator.core.symbols import s, t
from generator.families.common_parts.closed_loop_stability import is_stable
from generator.families.framework import Stream, ensure

_K = Symbol("K")
_ERROR_CONSTANTS = (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 15, 19, 20, 24, 25)
_BOUNDS = ("0.5", "0.4", "0.25", "0.2", "0.125", "0.1", "0.05", "0.04", "0.02")


def draw(rng: Stream, level: str, case: str) -> dict[str, Any]:
    """Draw a loop of the case. It is stable unless the case is `unstable`."""
    if case.endswith("-spec"):
        return _with_a_spec(rng, case)
    givens = _with_a_disturbance(rng, level) if case == "disturbance" else _plain(rng, level, case)
    loop = ErrorLoop.of(*(givens.get(name, S.One) for name in ("G", "controller", "H")))
    ensure(is_stable(loop.characteristic) == (case != "unstable"))
    if case == "disturbance":
        return givens
    # The reference has the degree that leaves an error which is finite and not zero.
    degree = loop.type or 0
    return givens | {"r": rng.integer(2, 9) * t**degree + rng.integer(0, 9) * bool(degree)}


def _open_loop(rng: Stream, integrators: int, poles: int, zeros: int) -> Expr:
    """An open loop with a whole gain, whose finite error constant is a whole number."""
    corners = rng.sample(range(1, 11), poles + zeros)
    shape = Mul(*(s + a for a in corners[:zeros]), *(1 / (s + a) for a in corners[zeros:]))
    gain = rng.choice(_ERROR_CONSTANTS) / OriginLimit(*sides(shape)).value
    ensure(gain.is_Integer and gain <= 400)
    return Mul(gain, shape, s**-integrators)


def _plain(rng: Stream, level: str, case: str) -> dict[str, Any]:
    if case == "sensor":
        a, k = rng.integer(2, 12), rng.integer(2, 5)
        H = rng.choice((S(k), Rational(1, k), a / (s + a), a / (s + a)))
        return {"G": _open_loop(rng, 1, 1, 0), "H": H}
    if case == "unstable":
        return {"G": _open_loop(rng, *rng.choice(((1, 2, 0), (1, 2, 0), (2, 1, 1), (0, 3, 0))))}
    if case == "type-2":
        return {"G": _open_loop(rng, 2, 1, 1)}
    integrators = 0 if case == "type-0" else 1
    zeros = rng.integer(0, 1) if level == "easy" else 0
    G = _open_loop(rng, integrators, 2 - integrators * (level == "easy" and not zeros), zeros)
    return {"G": G}


def _with_a_disturbance(rng: Stream, level: str) -> dict[str, Any]:
    """A proportional controller and a step, or at the hard level a PI controller and a ramp."""
    gain, size = rng.integer(2, 12), rng.integer(1, 5)
    where = rng.choice(("input", "output"))
    a, b = rng.sample(range(1, 9), 2)
    top = rng.integer(2, 12)
    if level == "hard":
        controller = gain * ((s + b) / s)
        return {"G": top / (s + a), "controller": controller, "d": size * t, "disturbance": where}
    first = rng.choice((s, s + b)) if where == "input" else s + b
    return {"G": top / (first * (s + a)), "controller": gain, "d": size, "disturbance": where}


def _with_a_spec(rng: Stream, case: str) -> dict[str, Any]:
    """A loop of order 3 whose error and stability each give its gain a whole-number bound."""
    a, b, c = rng.sample(range(1, 13), 3)
    a *= case != "ramp-spec" and not (case == "disturbance-spec" and rng.chance(1, 2))
    top, bound = rng.choice((1, 1, 2, 3, 4, 5)), rng.choice(_BOUNDS)
    inverse = 1 / Rational(bound)
    static = Rational(a * b * c, top)
    highest = Rational((a + b + c) * (a * b + b * c + a * c), top) - static
    name, lowest = {
        "step-spec": ("e_step", (inverse - 1) * static),
        "ramp-spec": ("e_ramp", inverse * b * c / top),
        "disturbance-spec": ("e_disturbance", inverse - static),
    }[case]
    ensure(lowest.is_Integer and highest.is_Integer and static.is_Integer)
    ensure(0 < lowest < highest <= 999)
    givens = {
        "G": top / ((s + a) * (s + b) * (s + c)),
        "controller": _K,
        "parameter": _K,
        "specs": [f"{name} <= {bound}"],
    }
    return givens | ({"disturbance": "input"} if name == "e_disturbance" else {})
