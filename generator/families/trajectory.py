"""The zero-input, zero-state and whole response to an initial state and an input.

Givens: `A`, `B`, `C` and, unless it is zero, `D` of x' = Ax + Bu, y = Cx + Du; the initial state
`x0`; the input `u` for t ≥ 0, or a list of inputs, made of powers of t, exponentials, sines and
cosines (a unit step is 1).
"""

from typing import Any, TypeAlias

from sympy import Expr, S, cos, denom, exp, sin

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
_LONGEST = 12  # the most terms in an input, and its highest power of t

family.step(transfer_functions.system)


@family.check
def require_matching_sizes(system: Matrices, x0: tuple[Expr, ...], u: tuple[Expr, ...]) -> None:
    """Refuse an x0 or u of the wrong length, or an input with too many terms or powers of t."""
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
    """The initial state as a column."""
    return Matrix(x0)


@family.step
def inputs(u: tuple[Expr, ...]) -> Signal:
    """The input u(t), as a column if there are several."""
    return transfer.unwrapped(Matrix(u))


@family.step
def U(u: tuple[Expr, ...]) -> Signal:
    """The Laplace transform of the input."""
    return transfer.unwrapped(Matrix([laplace.transform(x) for x in u]))


def _expansions(G: Signal, U: Signal = S.One) -> list[PartialFractions]:
    """The partial fractions of each entry of GU."""
    return [laplace.expansion(transfer.lowest_terms(F)) for F in Matrix([G]) * Matrix([U])]


def _signal(expansions: list[PartialFractions]) -> Signal:
    """The inverse transform of each expansion, as a column if there are several."""
    return transfer.unwrapped(Matrix([each.signal for each in expansions]))


def _sum(first: Signal, second: Signal) -> Signal:
    """The sum of two signals, with like terms collected."""
    left, right = Matrix([first]).flat(), Matrix([second]).flat()
    if len(left) != len(right):  # a student's answer can have the wrong length
        raise NotApplicable
    pairs = zip(left, right, strict=True)
    return transfer.unwrapped(Matrix([combination((S.One, S.One), pair) for pair in pairs]))


@family.step
def free_states(A: Matrix, start: Matrix) -> list[PartialFractions]:
    """The partial fractions of each entry of (sI - A)⁻¹x0."""
    return _expansions(transfer.transfer_function(A, start, Matrix.eye(A.rows)))


@family.part(Kind.EXPRESSION, points=3, **_SIGNAL)
def x_zero_input(free_states: list[PartialFractions]) -> Signal:
    """The zero-input response of the state, exp(At)x0."""
    return _signal(free_states)


@x_zero_input.mistake("entry-by-entry")
def with_entrywise_exponential(A: Matrix, start: Matrix) -> list[Signal]:
    """The response with exp(At) taken entry by entry, where a zero entry gives 1 or stays 0."""
    wrong = (Matrix(*A.shape, [exp(a * t) if a else zero for a in A]) for zero in (1, 0))
    return [transfer.unwrapped(M * start) for M in wrong]


@x_zero_input.mistake("adjugate-not-transposed", credit=QUARTER)
def with_cofactors(A: Matrix, start: Matrix) -> Signal:
    """The response computed with the cofactor matrix in place of the adjugate."""
    return _signal(free_states(A.T, start))


@family.part(Kind.EXPRESSION, **_SIGNAL)
def zero_input(C: Matrix, x_zero_input: Signal) -> Signal:
    """The zero-input response of the output."""
    states = Matrix([x_zero_input]).flat()
    if len(states) != C.cols:  # a student's answer can have the wrong length
        raise NotApplicable
    return transfer.unwrapped(Matrix([combination(row, states) for row in C.tolist()]))


@family.part(Kind.EXPRESSION, points=2, variables=[s], form=Form.LOWEST_TERMS)
def G(system: Matrices) -> Signal:
    """The transfer function C(sI - A)⁻¹B + D."""
    return transfer.transfer_function(*system)


transfer_functions.add_G_mistakes(G)


@family.step
def forced_outputs(G: Signal, U: Signal) -> list[PartialFractions]:
    """The partial fractions of each entry of G(s)U(s)."""
    return _expansions(G, U)


@family.part(Kind.EXPRESSION, points=3, **_SIGNAL)
def zero_state(forced_outputs: list[PartialFractions]) -> Signal:
    """The zero-state response of the output."""
    return _signal(forced_outputs)


@zero_state.mistake("D-forgotten", credit=HALF)
def without_D(system: Matrices, U: Signal) -> Signal:
    """The zero-state response without the term Du."""
    return _signal(_expansions(transfer.transfer_function(*system[:3]), U))


@zero_state.mistake("input-left-out")
def inverse_of_G(system: Matrices) -> Signal | None:
    """The impulse response, as if G had not been multiplied by U."""
    return (
        _signal(_expansions(transfer.transfer_function(*system[:3])))
        if system[1].cols == 1
        else None
    )


@zero_state.mistake("t-dropped", credit=HALF)
def without_t(forced_outputs: list[PartialFractions]) -> Signal:
    """The zero-state response with each repeated pole inverted as if it were simple."""
    return transfer.unwrapped(
        Matrix([transfer_functions.without_t(each) for each in forced_outputs])
    )


@family.part(Kind.EXPRESSION, **_SIGNAL)
def y(zero_input: Signal, zero_state: Signal) -> Signal:
    """The whole output: the zero-input response plus the zero-state response."""
    return _sum(zero_input, zero_state)


@y.mistake("one-response")
def either_alone(zero_input: Signal, zero_state: Signal) -> list[Signal]:
    """Only one of the output's two responses."""
    return [zero_input, zero_state]


@family.step
def forced_states(A: Matrix, B: Matrix, U: Signal) -> list[PartialFractions]:
    """The partial fractions of each entry of (sI - A)⁻¹BU(s)."""
    return _expansions(transfer.transfer_function(A, B, Matrix.eye(A.rows)), U)


@family.part(Kind.EXPRESSION, points=3, **_SIGNAL)
def x_zero_state(forced_states: list[PartialFractions]) -> Signal:
    """The zero-state response of the state."""
    return _signal(forced_states)


@family.part(Kind.EXPRESSION, **_SIGNAL)
def x(x_zero_input: Signal, x_zero_state: Signal) -> Signal:
    """The whole state: the zero-input response plus the zero-state response."""
    return _sum(x_zero_input, x_zero_state)


@x.mistake("one-response")
def either_motion_alone(x_zero_input: Signal, x_zero_state: Signal) -> list[Signal]:
    """Only one of the state's two responses."""
    return [x_zero_input, x_zero_state]


_INPUTS = ("step", "ramp", "exponential")
_PARTS = ("x_zero_input", "zero_input", "G", "zero_state", "y")


@family.draws(
    easy=Level(_INPUTS, ("zero_input", "zero_state", "y"), order=1),
    medium=Level(_INPUTS, _PARTS, order=2),
    hard=Level(("complex", "defective", "resonant", "sinusoid"), _PARTS, order=2),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a system, an initial state and an input whose responses have small coefficients."""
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
    ensure(
        not state_space.cancelled_eigenvalues(drawn, spectrum)
        and not state_space.cancelled_eigenvalues(free, spectrum)
    )
    A, B, C, D = drawn.givens().values()
    (forced,) = _expansions(transfer.transfer_function(A, B, C, D), laplace.transform(shape))
    size = transfer_functions.clearing_gain((c for _, c in forced.terms), most=10)
    size *= rng.choice((1, 2, 3) if size == 1 else (1,)) * rng.choice((1, 1, -1))
    coefficients = [c for each in free_states(A, Matrix(x0)) for _, c in each.terms]
    ensure(largest(coefficients) <= 12 and all(denom(c) <= 2 for c in coefficients))
    return {**drawn.givens(), "x0": [x for (x,) in x0], "u": size * shape}
