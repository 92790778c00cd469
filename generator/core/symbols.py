"""The course's variables.

Only k carries assumptions. For all the others, equal names are equal symbols.
"""

from functools import cache

from sympy import Symbol

s = Symbol("s")  # read and printed as z in discrete time
t = Symbol("t")
u = Symbol("u")
k = Symbol("k", integer=True, nonnegative=True)  # discrete time, which no parameter k equals


@cache
def states(n: int) -> tuple[Symbol, ...]:
    """The state variables x1, ..., xn."""
    return tuple(Symbol(f"x{i}") for i in range(1, n + 1))


@cache
def inputs(m: int) -> tuple[Symbol, ...]:
    """The input variables: u if there is one, and otherwise u1, ..., um."""
    return (u,) if m == 1 else tuple(Symbol(f"u{i}") for i in range(1, m + 1))
