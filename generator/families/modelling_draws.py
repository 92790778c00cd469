"""A plant's constants: read from an instructor's table, or drawn so that the model is tidy."""

from collections.abc import Mapping
from typing import Any

from sympy import Expr, Rational, Symbol

from generator.core.plants import PLANTS
from generator.errors import InputError, located
from generator.families.framework import Stream, ensure, given
from generator.notation.printer import plain

SYMBOLS = {x.name: x for plant in PLANTS.values() for x in plant.constants}
# Friction is printed as b, since D is the feedthrough. Stored givens and older sheets call it D.
SYMBOLS["D"] = SYMBOLS["b"]


def constants_table() -> given.Given:
    """The kind of given for a table of constants and their values; parts receive a dict."""

    def read(raw: Any, names: given.Names) -> dict[str, Expr]:
        if not isinstance(raw, Mapping):
            raise InputError("write the values as a table, such as { M = 2, K = 8, D = 1 }")
        values = {}
        for name, value in raw.items():
            with located(f"`{name}`"):
                values[str(name)] = given.expression(SYMBOLS).read(value, names)
        return values

    return given.Given(read, lambda values: {k: plain(x) for k, x in values.items()}, optional=True)


def _stored_name(constant: Symbol) -> str:
    return "D" if constant == SYMBOLS["D"] else constant.name


def output(rng: Stream, plant: str) -> str:
    """Draw what is measured. A velocity is only ever asked for, so that seeds keep their draws."""
    return rng.choice([name for name in PLANTS[plant].outputs if name != "velocity"])


def values_and_input(rng: Stream, plant: str) -> tuple[dict[str, Any], Any]:
    """Draw values for a plant's constants, and a constant input that gives a tidy equilibrium."""
    values: dict[str, Any] = {_stored_name(x): rng.integer(1, 6) for x in PLANTS[plant].constants}
    held: Any = rng.nonzero(-9, 9)
    match plant:
        case "capacitor" | "inductor" | "tank":
            values = {
                name: Rational(rng.integer(1, 9), rng.choice((1, 1, 2, 5))) for name in values
            }
            held = 0 if rng.chance(1, 2) else abs(held)
        case "rlc" | "rlc-parallel":
            values["L"], values["C"] = (
                Rational(rng.integer(1, 5)) ** rng.nonzero(-1, 1) for _ in range(2)
            )
            ensure(values["R"] * max(values["C"], 1 / values["L"]) <= 12)
        case "mass-spring-damper":
            values["K"], values["D"] = rng.integer(1, 9), rng.integer(1, 9)
            held = values["K"] * Rational(rng.nonzero(-4, 4), 2 - values["K"] % 2)
        case "tank-valve":
            values["A_v"], values["k"] = Rational(1, rng.choice((1, 2, 4))), rng.integer(2, 8)
            held = values["k"] * values["A_v"] * rng.integer(1, 4)
        case "two-tanks":
            held = rng.integer(1, 4)
            ensure(max(values["A_1"], values["A_2"]) * values["R_1"] <= 12)
            ensure(values["A_2"] * values["R_1"] * values["R_2"] <= 24)
        case "two-tanks-cascade":
            held = rng.integer(1, 12)
            ensure(all(held % values[k] == 0 and held <= 4 * values[k] for k in ("k_1", "k_2")))
        case "pendulum":
            mass, length = rng.integer(1, 4), Rational(rng.choice((1, 2, 4, 5)), 2)
            values = {"m": mass, "l": length, "g": 10, "D": mass * length**2 * rng.integer(1, 4)}
            held = mass * 10 * length * Rational(rng.choice((-1, -1, 0, 1, 1)), 2)
            ensure(values["D"].q <= 2 and values["D"] <= 25 and abs(held) <= 30)
    return values, held
