"""The zero-input, zero-state and whole response to an initial state and an input.

Givens: `A`, `B`, `C` and, unless it is zero, `D` of x' = Ax + Bu, y = Cx + Du; the initial state
`x0`; the input `u` for t ≥ 0, or a list of inputs, made of powers of t, exponentials, sines and
cosines (a unit step is 1).
"""

from typing import Any, TypeAlias

from sympy import Expr, S, cos, exp, sin

from generator.core import laplace, transfer
from generator.core.laplace import PartialFractions
from generator.core.modes import combination, terms_of
from generator.core.symbols import s, t
from generator.errors import InputError, located
from generator.families.common_parts import transfer_functions
from generator.families.common_parts.transfer_functions import Matrices
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Form,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Stream,
    ensure,
    given,
)
from generator.families.random_systems import state_space
from generator.families.random_systems.integer_algebra import largest, sparse

family = Family(
    "trajectory",
    topic="responses",
    givens={
        "A": given.matrix(),
        "B": given.matrix(column=True),
        "C": given.matrix(),
        "D": given.matrix(optional=True),
        "x0": given.expressions(),
        "u": given.expressions(given.IN_T),
    },
)

Signal: TypeAlias = Expr | Matrix  # a column, if there are several
_SIGNAL: dict[str, Any] = {"variables": [t], "form": Form.REAL}
_LONGEST = 12

family.step(transfer_functions.system)


@family.check
def fits(system: Matrices, x0: tuple[Expr, ...], u: tuple[Expr, ...]) -> None:
    n, m = system[1].shape
    if len(x0) != n:
        raise InputError(f"x0 has {len(x0)} entries, but A has order {n}; give one for each state")
    if len(u) != m:
        raise InputError(f"u has {len(u)} entries, but B has {m} columns; give one for each input")
    with located("given `u`"):
        for terms in map(terms_of, u):
            if max([len(terms), *(mode.power for mode in terms)]) > _LONGEST:
                raise InputError(f"an input may have {_LONGEST} terms at most, up to t^{_LONGEST}")


@family.step
def start(x0: tuple[Expr, ...]) -> Matrix:
    return Matrix(x0)


@family.step
def inputs(u: tuple[Expr, ...]) -> Signal:
    return transfer.unwrapped(Matrix(u))


@family.step
def U(u: tuple[Expr, ...]) -> Signal:
    return transfer.unwrapped(Matrix([laplace.transform(x) for x in u]))


def _driven(G: Signal, U: Signal = S.One) -> list[PartialFractions]:
    """The partial fractions of each entry of GU."""
    return [laplace.expansion(transfer.lowest_terms(F)) for F in Matrix([G]) * Matrix([U])]


def _signal(expansions: list[PartialFractions]) -> Signal:
    return transfer.unwrapped(Matrix([each.signal for each in expansions]))


def _sum(first: Signal, second: Signal) -> Signal:
    left, right = Matrix([first]).flat(), Matrix([second]).flat()
    if len(left) != len(right):  # one is a student's
        raise NotApplicable
    pairs = zip(left, right, strict=True)
    return transfer.unwrapped(Matrix([combination((S.One, S.One), pair) for pair in pairs]))


@family.step
def free_states(A: Matrix, start: Matrix) -> list[PartialFractions]:
    return _driven(transfer.transfer_function(A, start, Matrix.eye(A.rows)))


@family.part(Kind.EXPRESSION, points=3, **_SIGNAL)
def x_zero_input(free_states: list[PartialFractions]) -> Signal:
    return _signal(free_states)


@x_zero_input.mistake("entry-by-entry")
def with_entrywise_exponential(A: Matrix, start: Matrix) -> list[Signal]:
    wrong = (A.applyfunc(lambda a, zero=zero: exp(a * t) if a else zero) for zero in (1, 0))
    return [transfer.unwrapped(M * start) for M in wrong]


@x_zero_input.mistake("adjugate-not-transposed", credit=QUARTER)
def with_cofactors(A: Matrix, start: Matrix) -> Signal:
    return _signal(free_states(A.T, start))


@family.part(Kind.EXPRESSION, **_SIGNAL)
def zero_input(C: Matrix, x_zero_input: Signal) -> Signal:
    states = Matrix([x_zero_input]).flat()
    if len(states) != C.cols:  # a student's
        raise NotApplicable
    return transfer.unwrapped(Matrix([combination(row, states) for row in C.tolist()]))


@family.part(Kind.EXPRESSION, points=2, variables=[s], form=Form.LOWEST_TERMS)
def G(system: Matrices) -> Signal:
    return transfer.transfer_function(*system)


transfer_functions.add_G_mistakes(G)


@family.step
def forced_outputs(G: Signal, U: Signal) -> list[PartialFractions]:
    return _driven(G, U)


@family.part(Kind.EXPRESSION, points=3, **_SIGNAL)
def zero_state(forced_outputs: list[PartialFractions]) -> Signal:
    return _signal(forced_outputs)


@zero_state.mistake("D-forgotten", credit=HALF)
def without_D(system: Matrices, U: Signal) -> Signal:
    return _signal(_driven(transfer.transfer_function(*system[:3]), U))


@zero_state.mistake("input-left-out")
def inverse_of_G(system: Matrices) -> Signal | None:
    return (
        _signal(_driven(transfer.transfer_function(*system[:3]))) if system[1].cols == 1 else None
    )


@zero_state.mistake("t-dropped", credit=HALF)
def without_t(forced_outputs: list[PartialFractions]) -> Signal:
    return transfer.unwrapped(
        Matrix([transfer_functions.without_t(each) for each in forced_outputs])
    )


@family.part(Kind.EXPRESSION, **_SIGNAL)
def y(zero_input: Signal, zero_state: Signal) -> Signal:
    return _sum(zero_input, zero_state)


@y.mistake("one-response")
def either_alone(zero_input: Signal, zero_state: Signal) -> list[Signal]:
    return [zero_input, zero_state]


@family.step
def forced_states(A: Matrix, B: Matrix, U: Signal) -> list[PartialFractions]:
    return _driven(transfer.transfer_function(A, B, Matrix.eye(A.rows)), U)


@family.part(Kind.EXPRESSION, points=3, **_SIGNAL)
def x_zero_state(forced_states: list[PartialFractions]) -> Signal:
    return _signal(forced_states)


@family.part(Kind.EXPRESSION, **_SIGNAL)
def x(x_zero_input: Signal, x_zero_state: Signal) -> Signal:
    return _sum(x_zero_input, x_zero_state)


@x.mistake("one-response")
def either_motion_alone(x_zero_input: Signal, x_zero_state: Signal) -> list[Signal]:
    return [x_zero_input, x_zero_state]


_INPUTS = ("step", "ramp", "exponential")
_PARTS = ("x_zero_input", "zero_input", "G", "zero_state", "y")


@family.draws(
    easy=Level(_INPUTS, ("zero_input", "zero_state", "y"), order=1),
    medium=Level(_INPUTS, _PARTS, order=2),
    hard=Level(("complex", "defective", "resonant", "sinusoid"), _PARTS, order=2),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    *rates, rate = rng.sample((-5, -4, -3, -2, -1, 1, 2), order + 1)
    spectrum: list[complex] = list(rates)
    if case == "complex":
        spectrum = [state_space.complex_pair(rng, -2, 0)]
    elif case == "defective":
        spectrum[1] = spectrum[0]
    shape = {
        "step": S.One,
        "ramp": t,
        "exponential": exp(rate * t),
        "resonant": exp(rates[0] * t),
        "sinusoid": rng.choice((sin, cos))(rng.integer(1, 2) * t),
    }.get(case, rng.choice((S.One, exp(rate * t))))
    drawn = state_space.system(rng, spectrum, direct=rng.chance(2 if level == "hard" else 1, 4))
    x0 = sparse(rng, order, 1)
    # Every mode shows in both responses.
    free = drawn._replace(B=x0, D=[[0]])
    ensure(not state_space.cancelled(drawn, spectrum) and not state_space.cancelled(free, spectrum))
    A, B, C, D = drawn.givens().values()
    (forced,) = _driven(transfer.transfer_function(A, B, C, D), laplace.transform(shape))
    size = transfer_functions.clearing((c for _, c in forced.terms), most=10)
    size *= rng.choice((1, 2, 3) if size == 1 else (1,)) * rng.choice((1, 1, -1))
    coefficients = [c for each in free_states(A, Matrix(x0)) for _, c in each.terms]
    ensure(largest(coefficients) <= 12 and all(c.q <= 2 for c in coefficients))
    return {**drawn.givens(), "x0": [x for (x,) in x0], "u": size * shape}
