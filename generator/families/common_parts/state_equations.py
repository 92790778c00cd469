"""Givens of the form x' = f(x, u), y = g(x, u): their names, and the checks that they share."""

from collections.abc import Sequence
from dataclasses import replace

from sympy import Expr, Symbol

from generator.core.linearization import Substitution, value_at
from generator.core.symbols import inputs, states, u
from generator.errors import InputError
from generator.families.framework import given
from generator.notation.printer import plain

Functions = tuple[Expr, ...]

NAMES: given.Names = {**given.IN_STATES, **{x.name: x for x in inputs(9)}}


def numbers(*, optional: bool = False) -> given.Given:
    """A given that is one number or a list of numbers. Parts receive a tuple either way."""
    return replace(
        given.expressions(optional=optional),
        store=lambda items: plain(items[0]) if len(items) == 1 else [plain(x) for x in items],
    )


def names_of(x: Functions) -> dict[str, Expr]:
    """The names that an answer may use for the states x. A single state may also be `x`."""
    return {str(xi): xi for xi in x} | ({"x": x[0]} if len(x) == 1 else {})


def inputs_of(functions: Sequence[Expr]) -> tuple[Symbol, ...]:
    """The input symbols of these functions: u, or u1 up to the last one that appears."""
    used = [i for i, x in enumerate(inputs(9), 1) if any(fi.has(x) for fi in functions)]
    if used and any(fi.has(u) for fi in functions):
        raise InputError("write u for a single input, or u1, u2, ... for several, but not both")
    return inputs(9)[: used[-1]] if used else (u,)


def require_states(f: Functions, g: Functions | None) -> None:
    """Raise InputError unless f has at most nine entries, and one for each state that appears."""
    n = len(f)
    if n > 9:
        raise InputError(f"f has {n} entries, but the states run from x1 to x9 at most")
    for x in states(9)[n:]:
        if any(fi.has(x) for fi in (*f, *(g or ()))):
            raise InputError(f"{x} appears, but f has {n} entries; give one entry for each state")


def input_values(f: Functions, g: Functions | None, values: Functions | None) -> Substitution:
    """A map from each input to its constant value, empty if none appears and none is given."""
    functions = (*f, *(g or ()))
    names = inputs_of(functions)
    if values is None:
        if any(fi.has(*names) for fi in functions):
            raise InputError("the equations have an input; give its constant value as `u`")
        return {}
    if len(values) != len(names):
        listed = ", ".join(map(str, names))
        raise InputError(f"`u` has {len(values)} values, but needs one for each of: {listed}")
    return dict(zip(names, values, strict=True))


def values_at(functions: Functions, at: Substitution) -> Functions:
    """The functions' values at a point. Raises InputError if one has no real value there."""
    values = []
    for fi in functions:
        value = value_at(fi, at)
        if value is None:
            where = ", ".join(f"{x} = {plain(at[x])}" for x in at if fi.has(x))
            raise InputError(f"{plain(fi)} has no real value at {where}; choose another point")
        values.append(value)
    return tuple(values)
