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
States = tuple[Symbol, ...]

NAMES: given.Names = {**given.IN_STATES, **{x.name: x for x in inputs(9)}}


def numbers(*, optional: bool = False) -> given.Given:
    """A given that is one number or a list of numbers. Parts receive a tuple either way."""
    return replace(
        given.expressions(optional=optional),
        store=lambda items: plain(items[0]) if len(items) == 1 else [plain(x) for x in items],
    )


def names_of(x: Functions) -> dict[str, Expr]:
    """The names that an answer may use for the states x. A single state may also be `x`."""
    return {str(xi): xi for xi in x} | ({"x": x[0]} if tuple(x) == states(1) else {})


def inputs_of(functions: Sequence[Expr]) -> tuple[Symbol, ...]:
    """The input symbols of these functions: u, or u1 up to the last one that appears."""
    used = [i for i, x in enumerate(inputs(9), 1) if any(fi.has(x) for fi in functions)]
    if used and any(fi.has(u) for fi in functions):
        raise InputError("write u for a single input, or u1, u2, ... for several, but not both")
    return inputs(9)[: used[-1]] if used else (u,)


def state_symbols(f: Functions, named: States | None) -> States:
    """The states: those that the given `states` names, or else x1, x2 and so on."""
    return named or states(len(f))


def positions_of(named: States | None) -> dict[str, Expr]:
    """For each of the states' own names, the x1, x2, ... whose place it has in a point."""
    return dict(zip(map(str, named), states(len(named)), strict=True)) if named else {}


def require_names(
    f: Functions, g: Functions | None, named: States | None, constants: States
) -> None:
    """Raise InputError unless the states match f, and no letter has two meanings."""
    for x in constants:
        if x.name in NAMES and x not in inputs(1) and (not named or x in inputs(9)):
            raise InputError(f"`{x}` is a state or an input; give the constant another name")
    if named is None:
        require_states(f, g)
        return
    if len(named) != len(f):
        raise InputError(f"`states` has {len(named)} names, but f has {len(f)} entries")
    if taken := [x for x in named if x in (u, *inputs(9))]:
        raise InputError(f"`{taken[0]}` is an input; give the state another name")
    if any(
        fi.has(x) for fi in (*f, *(g or ())) for x in states(9) if x not in (*named, *constants)
    ):
        listed = ", ".join(map(str, named))
        raise InputError(f"the equations use a state that is not among `states`: {listed}")


def output_letter(states: States | None, constants: States) -> str:
    """The output's name: y, unless that is the name of a state or a constant."""
    taken = {x.name.rstrip("_0123456789") for x in (*(states or ()), *constants)}
    return next((x for x in "yzwv" if x not in taken), "Y")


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
