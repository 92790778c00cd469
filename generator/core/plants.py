"""The course's physical plants, as state equations in their own constants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from sympy import Dummy, Expr, S, Symbol, asin, cos, expand, factor_terms, pi, sin, sqrt, symbols

from generator.core import stability
from generator.core.equilibria import Point
from generator.core.intervals import Interval, RealSet
from generator.core.linalg import Matrix
from generator.core.linearization import Substitution
from generator.core.numbers import sign
from generator.core.symbols import states, u

x1, x2 = states(2)
R, L, C, M, K, b, m, l, g, k = symbols("R L C M K b m l g k")
A_s, A_v, A_1, A_2, R_1, R_2, k_1, k_2 = symbols("A_s A_v A_1 A_2 R_1 R_2 k_1 k_2")

ONE_TURN = RealSet((Interval(-pi, pi, False, True),))


@dataclass(frozen=True)
class Plant:
    """A physical system whose state equations are storage[i] xᵢ' = balances[i]."""

    constants: tuple[Symbol, ...]
    storage: tuple[Expr, ...]  # what multiplies each derivative in the physical law
    balances: tuple[Expr, ...]  # and what that product equals
    outputs: Mapping[str, Expr]  # the first is the default
    # The equilibria, as formulas that hold for a small positive input u.
    rest: tuple[Point, ...] = ()
    linear: bool = True
    # The physical names of the input and the states. The states of a mechanical plant have none,
    # since the second is just the derivative of the first.
    names: tuple[str, ...] = ()

    @cached_property
    def f(self) -> tuple[Expr, ...]:
        """The right-hand side of x' = f(x, u)."""
        return tuple(expand(y / x) for x, y in zip(self.storage, self.balances, strict=True))


_rest_angle = asin(u / (m * g * l))
_force = u - K * x1 - b * x2
_inductor_voltage = u - R * x1 - x2
_capacitor_current = u - x1 - x2 / R
_valve = k * A_v * sqrt(x1)
_between, _drain = (x1 - x2) / R_1, x2 / R_2
_upper, _lower = k_1 * sqrt(x1), k_2 * sqrt(x2)

PLANTS = {
    "capacitor": Plant((C,), (C,), (u,), {"voltage": x1, "charge": C * x1}, names=("i", "v")),
    "inductor": Plant((L,), (L,), (u,), {"current": x1, "flux": L * x1}, names=("v", "i")),
    "rlc": Plant(
        (R, L, C),
        (L, C),
        (_inductor_voltage, x1),
        {
            "capacitor-voltage": x2,
            "inductor-current": x1,
            "resistor-voltage": R * x1,
            "inductor-voltage": _inductor_voltage,
            "capacitor-charge": C * x2,
        },
        ((S.Zero, u),),
        names=("v", "i", "v_C"),
    ),
    "rlc-parallel": Plant(
        (R, L, C),
        (L, C),
        (x2, _capacitor_current),
        {
            "capacitor-voltage": x2,
            "inductor-current": x1,
            "resistor-current": x2 / R,
            "capacitor-current": _capacitor_current,
            "capacitor-charge": C * x2,
        },
        ((u, S.Zero),),
        names=("i", "i_L", "v_C"),
    ),
    "tank": Plant((A_s,), (A_s,), (u,), {"level": x1, "volume": A_s * x1}, names=("q", "h")),
    "tank-valve": Plant(
        (A_s, A_v, k),
        (A_s,),
        (u - _valve,),
        {"level": x1, "outflow": _valve, "volume": A_s * x1},
        (((u / (k * A_v)) ** 2,),),
        linear=False,
        names=("q", "h"),
    ),
    "two-tanks": Plant(
        (A_1, A_2, R_1, R_2),
        (A_1, A_2),
        (u - _between, _between - _drain),
        {
            "second-level": x2,
            "outflow": _drain,
            "flow-between": _between,
            "total-volume": A_1 * x1 + A_2 * x2,
            "net-inflow": u - _drain,
        },
        (((R_1 + R_2) * u, R_2 * u),),
        names=("q", "h_1", "h_2"),
    ),
    "two-tanks-cascade": Plant(
        (A_1, A_2, k_1, k_2),
        (A_1, A_2),
        (u - _upper, _upper - _lower),
        {
            "second-level": x2,
            "outflow": _lower,
            "flow-between": _upper,
            "total-volume": A_1 * x1 + A_2 * x2,
            "net-inflow": u - _lower,
        },
        (((u / k_1) ** 2, (u / k_2) ** 2),),
        linear=False,
        names=("q", "h_1", "h_2"),
    ),
    "mass-spring-damper": Plant(
        (M, K, b),
        (S.One, M),
        (x2, _force),
        {
            "position": x1,
            "momentum": M * x2,
            "wall-force": K * x1 + b * x2,
            "acceleration": _force / M,
            "velocity": x2,
        },
        ((u / K, S.Zero),),
        names=("F",),
    ),
    "pendulum": Plant(
        (m, l, g, b),
        (S.One, m * l**2),
        (x2, u - m * g * l * sin(x1) - b * x2),
        {
            "angle": x1,
            "sideways": l * sin(x1),
            "height": l * (1 - cos(x1)),
            "angular-momentum": m * l**2 * x2,
            "velocity": x2,
        },
        ((_rest_angle, S.Zero), (pi - _rest_angle, S.Zero)),
        linear=False,
        names=("tau",),
    ),
}


def plant_equilibria(name: str, known: Substitution, held: Expr) -> tuple[Point, ...]:
    """The equilibria of a named plant under the constant input `held`.

    `known` has the values of constants. A constant or input that is still a symbol is taken to be
    positive.
    """
    plant, negative = PLANTS[name], held.is_number and sign(held) < 0
    points = plant.rest
    if name == "pendulum":
        load = (u / (m * g * l)).xreplace({**known, u: held})
        if load.is_number and (excess := sign(load**2 - 1)) >= 0:
            points = () if excess else points[:1]
        elif negative:
            points = ((-pi - _rest_angle, S.Zero), points[0])
    elif negative and not plant.linear:  # no level makes a valve's outflow negative
        points = ()
    return tuple(tuple(x.xreplace({**known, u: held}) for x in point) for point in points)


def hanging_first(points: Sequence[Point]) -> list[Point]:
    """A pendulum's equilibria, with the one below the pivot before the one above it."""
    # In a formula, the angle above the pivot is the one counted back from ±π.
    return sorted(
        points, key=lambda p: sign(cos(p[0])) < 0 if p[0].is_number else pi in p[0].atoms()
    )


def _positive_symbols(x: Expr | Matrix) -> dict[Symbol, Dummy]:
    return {symbol: Dummy(positive=True) for symbol in x.free_symbols}


def is_positive(x: Expr) -> bool:
    """Whether x is known to be positive whenever its symbols are."""
    return sign(x) > 0 if x.is_number else bool(x.xreplace(_positive_symbols(x)).is_positive)


def simplified_for_positive(x: Expr) -> Expr:
    """x simplified on the assumption that every symbol is positive, so that √(u²) is u."""
    if not (positive := _positive_symbols(x)):
        return x
    return factor_terms(x.xreplace(positive)).xreplace({new: old for old, new in positive.items()})


def verdict(A: Matrix) -> str | None:
    """The stability by linearization for all positive constants; None if no one verdict is proved.

    If the Jacobian A holds symbols, its order must be 1 or 2.
    """
    if not A.free_symbols:
        return stability.by_linearization(A)
    positive = A.xreplace(_positive_symbols(A))
    # Up to order 2, the signs of the characteristic polynomial's coefficients settle it.
    coefficients = [-positive.trace(), *([positive.det()] if A.rows == 2 else [])]
    if any(c.is_negative for c in coefficients):
        return stability.UNSTABLE
    if all(c.is_positive for c in coefficients):
        return stability.ASYMPTOTICALLY_STABLE
    return stability.INCONCLUSIVE if all(c.is_nonnegative for c in coefficients) else None
