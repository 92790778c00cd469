"""The zero-input, zero-state and whole response to an initial state and an input.

Givens: `A`, `B`, `C` and, unless it is zero, `D` of x' = Ax + Bu, y = Cx + Du, or else the transfer
function `G`, which may have delays; the initial state `x0`; the input `u` for t ≥ 0, or a list of
inputs. An input is made of powers of t, exponentials, sines and cosines, `step(t - T)`,
`ramp(t - T)` and `delta(t - T)`. Without `x0` the system starts at rest, and `y` and `x` are its
responses. Without `u` there is no input and no need of `B`, and they are also called `x_zero_input`
and `zero_input`. Without `C` only the state is asked for. Optionally `constants`, `assume` and
`states`. With `time` "discrete", G is in z, and an input is made of powers of k, powers such as
`(1/2)^k`, sines and cosines, `step(k - 2)` and `delta(k - 2)`.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

from sympy import Expr, S, Symbol

from generator.core import laplace, responses, signals, symbols, transfer
from generator.core.assumptions import Assumptions
from generator.core.modes import combination
from generator.core.responses import Expansion
from generator.core.symbols import k, s, t
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.families import trajectory_draws
from generator.families.common_parts import (
    constants,
    delays,
    response_mistakes,
    trajectory_checks,
    transfer_functions,
)
from generator.families.common_parts.trajectory_checks import Entries, Signal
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
    Part,
    Stream,
    given,
)
from generator.families.framework.parts import Mistake, Rule

family = Family(
    "trajectory",
    topic="responses",
    givens={
        "A": given.matrix(optional=True),
        "B": given.matrix(column=True, optional=True),
        "C": given.matrix(optional=True),
        "D": given.matrix(optional=True),
        "G": delays.transfer_function_with_delay(several=True, optional=True),
        "x0": given.expressions(optional=True),
        "u": given.expressions(given.IN_T, optional=True),
        "states": given.states(),
        **constants.GIVENS,
        "time": given.time(),
    },
)

_SIGNAL: dict[str, Any] = {"variables": [t], "form": Form.REAL}


def _state_names(states: tuple[Symbol, ...] | None) -> dict[str, Expr]:
    """The states' own names, by which an answer may label its entries."""
    return {x.name: numbered for x, numbered in zip(states or (), symbols.states(9), strict=False)}


_STATE: dict[str, Any] = {**_SIGNAL, "aliases": _state_names}

constants.add_known(family, "A", "B", "C", "D", "x0", "u")


@family.step
def system(A: Matrix | None, B: Matrix | None, C: Matrix | None, D: Matrix | None) -> Matrices:
    """The checked matrices (A, B, C, D), if the system is given with an input and an output."""
    if A is None or B is None or C is None:
        raise NotApplicable
    return transfer_functions.system(A, B, C, D)


for _check in trajectory_checks.CHECKS:
    family.check(_check)


@family.step
def start(x0: Entries) -> Matrix:
    """The initial state as a column."""
    if x0 is None:
        raise NotApplicable
    return Matrix(x0)


@family.step
def inputs(u: Entries) -> Signal:
    """The input u(t), as a column if there are several."""
    if u is None:
        raise NotApplicable
    return transfer.unwrapped(Matrix(u))


@family.step
def U(inputs: Signal, known: Assumptions, time: TimeDomain) -> Signal:
    """The Laplace transform of the input, or its z-transform."""
    return transfer.unwrapped(
        Matrix([responses.transform(x, known, time) for x in Matrix([inputs])])
    )


def _expansions(G: Signal, U: Signal, known: Assumptions, time: TimeDomain) -> list[Expansion]:
    """The partial fractions of each entry of GU."""
    return [responses.expansion(F, known, time) for F in Matrix([G]) * Matrix([U])]


def _signal(expansions: list[Expansion]) -> Signal:
    """The inverse transform of each expansion, as a column if there are several."""
    return transfer.unwrapped(Matrix([each.signal for each in expansions]))


def _sum(first: Signal, second: Signal) -> Signal:
    """The sum of two signals, with like terms collected."""
    left, right = Matrix([first]).flat(), Matrix([second]).flat()
    if len(left) != len(right):  # a student's answer can have the wrong length
        raise NotApplicable
    pairs = zip(left, right, strict=True)
    return transfer.unwrapped(Matrix([combination((S.One, S.One), pair) for pair in pairs]))


def _whole(causes: tuple[bool, bool], free: Signal | None, forced: Signal | None) -> Signal:
    """The sum of the zero-input response `free` and the zero-state response `forced`.

    `causes` says whether x0 and u are given. Raises NotApplicable unless exactly the responses to
    those are present.
    """
    if causes != (free is not None, forced is not None):
        raise NotApplicable
    return reduce(_sum, [x for x in (free, forced) if x is not None])


@family.step
def causes(x0: Entries, u: Entries) -> tuple[bool, bool]:
    """Whether there is an initial state, and whether there is an input."""
    return x0 is not None, u is not None


def _resolvent_times(A: Matrix, B: Matrix) -> Signal:
    """(sI - A)⁻¹B."""
    return transfer.transfer_function(A, B, Matrix.eye(A.rows))


@family.step
def free_states(A: Matrix, start: Matrix, known: Assumptions, time: TimeDomain) -> list[Expansion]:
    """The partial fractions of each entry of (sI - A)⁻¹x0, times z in discrete time."""
    return _expansions(_resolvent_times(A, start), s if time.discrete else S.One, known, time)


family.may_use("exp_At", of="A")


@family.part(Kind.EXPRESSION, points=3, **_STATE)
def x_zero_input(
    free_states: list[Expansion], start: Matrix, exp_At: Matrix | None = None
) -> Signal:
    """The zero-input response of the state, exp(At)x0 or A^k x0."""
    if not isinstance(exp_At, Matrix) or exp_At.shape != (start.rows, start.rows):
        return _signal(free_states)
    return transfer.unwrapped(Matrix([combination(start, row) for row in exp_At.tolist()]))


@x_zero_input.mistake("entry-by-entry")
def with_entrywise_exponential(A: Matrix, start: Matrix, time: TimeDomain) -> list[Signal]:
    """A mistake: exp(At) or A^k taken entry by entry, with a zero entry giving 1 or 0."""
    wrong = (Matrix(*A.shape, [time.mode(a) if a else zero for a in A]) for zero in (1, 0))
    return [transfer.unwrapped(M * start) for M in wrong]


@x_zero_input.mistake("adjugate-not-transposed", credit=QUARTER)
def with_cofactors(A: Matrix, start: Matrix, known: Assumptions, time: TimeDomain) -> Signal:
    """The response computed with the cofactor matrix in place of the adjugate."""
    return _signal(free_states(A.T, start, known, time))


@x_zero_input.mistake("one-step-late", credit=HALF)
def without_the_factor_z(
    A: Matrix, start: Matrix, known: Assumptions, time: TimeDomain
) -> Signal | None:
    """A mistake: in discrete time, inverting (zI - A)⁻¹x0 without its factor z."""
    if not time.discrete:
        return None
    return _signal(_expansions(_resolvent_times(A, start), S.One, known, time))


@x_zero_input.mistake("continuous-modes")
def as_an_exponential(
    A: Matrix, start: Matrix, known: Assumptions, time: TimeDomain
) -> Signal | None:
    """In discrete time, exp(Ak)x0 in place of A^k x0."""
    return (
        _signal(free_states(A, start, known, CONTINUOUS)).xreplace({t: k})
        if time.discrete
        else None
    )


@family.part(Kind.EXPRESSION, **_SIGNAL)
def zero_input(C: Matrix | None, x_zero_input: Signal) -> Signal:
    """The zero-input response of the output."""
    states = Matrix([x_zero_input]).flat()
    if C is None or len(states) != C.cols:  # a student's answer can have the wrong length
        raise NotApplicable
    return transfer.unwrapped(Matrix([combination(row, states) for row in C.tolist()]))


@family.part(
    Kind.EXPRESSION, points=2, when=lambda A: A is not None, variables=[s], form=Form.LOWEST_TERMS
)
def G(system: Matrices) -> Signal:
    """The transfer function C(sI - A)⁻¹B + D."""
    return transfer.transfer_function(*system)


transfer_functions.add_G_mistakes(G)


@family.step
def traits(u: Entries, G: Signal | None = None) -> signals.Traits:
    """Whether the input or G has a delay, and whether the input has an impulse."""
    return signals.Traits.of(*(u or ()), *(() if G is None else Matrix([G])))


@family.step
def forced_outputs(G: Signal, U: Signal, known: Assumptions, time: TimeDomain) -> list[Expansion]:
    """The partial fractions of each entry of G(s)U(s)."""
    return _expansions(G, U, known, time)


def _has_no_input(causes: tuple[bool, bool]) -> bool:
    return not causes[1]


def _has_both_causes(causes: tuple[bool, bool]) -> bool:
    return all(causes)


@family.part(Kind.EXPRESSION, points=3, when=_has_both_causes, **_SIGNAL)
def zero_state(forced_outputs: list[Expansion]) -> Signal:
    """The zero-state response of the output."""
    return _signal(forced_outputs)


@family.part(Kind.EXPRESSION, repeats=_has_no_input, **_SIGNAL)
def y(
    causes: tuple[bool, bool], zero_input: Signal | None = None, zero_state: Signal | None = None
) -> Signal:
    """The whole output: the zero-input response plus the zero-state response."""
    return _whole(causes, zero_input, zero_state)


@y.mistake("one-response")
def either_alone(zero_input: Signal, zero_state: Signal) -> list[Signal]:
    """A mistake: only one of the output's two responses."""
    return [zero_input, zero_state]


@family.step
def at_rest(x0: Entries) -> bool:
    """Whether no initial state is given, so that `y` is the zero-state response."""
    return x0 is None


def without_D(system: Matrices, U: Signal, known: Assumptions, time: TimeDomain) -> Signal:
    """The zero-state response without the term Du."""
    return _signal(_expansions(transfer.transfer_function(*system[:3]), U, known, time))


def inverse_of_G(G: Signal, U: Signal, known: Assumptions, time: TimeDomain) -> Signal | None:
    """The impulse response less any impulse, as if G had not been multiplied by U."""
    if isinstance(U, Matrix):
        return None
    expansions = _expansions(G, S.One, known, time)
    return (
        _signal(expansions)
        if time.discrete
        else _each(expansions, response_mistakes.without_impulses)
    )


def impulse_as_step(
    G: Signal, U: Signal, known: Assumptions, time: TimeDomain, traits: signals.Traits
) -> Signal | None:
    """The response to the integral, or sum, of an input that has an impulse."""
    step = responses.transform(S.One, known, time)
    return _signal(_expansions(G, U * step, known, time)) if traits.impulsive else None


def _each(expansions: list[Expansion], wrong: Callable[[Expansion], Expr]) -> Signal:
    return transfer.unwrapped(Matrix([wrong(each) for each in expansions]))


def _inverted_by(wrong: Callable[[Expansion], Expr]) -> Callable[..., Signal]:
    """The rule for the zero-state response with a mistake made in inverting its transform."""
    return lambda forced_outputs: _each(forced_outputs, wrong)


def _add_forced_mistake(
    parts: tuple[Part, Part], code: str, credit: Fraction, wrong: Callable[..., Signal | None]
) -> None:
    """Add a mistake to a zero-state response, and to the whole response of a system at rest."""
    forced, whole = parts

    def from_rest(at_rest: bool, **needs: Any) -> Signal | None:
        return wrong(**needs) if at_rest else None

    forced.mistake(code, credit)(wrong)
    whole.mistakes.append(
        Mistake(code, credit, Rule(from_rest, ("at_rest", *Rule.of(wrong).needs)))
    )


_add_forced_mistake((zero_state, y), "D-forgotten", HALF, without_D)
_add_forced_mistake((zero_state, y), "input-left-out", Fraction(0), inverse_of_G)
_add_forced_mistake((zero_state, y), "impulse-as-step", Fraction(0), impulse_as_step)
for _code, _credit, _wrong in (*response_mistakes.IN_INVERTING, *response_mistakes.IN_SEQUENCES):
    _add_forced_mistake((zero_state, y), _code, _credit, _inverted_by(_wrong))


@family.step
def forced_states(
    A: Matrix | None, B: Matrix | None, U: Signal, known: Assumptions, time: TimeDomain
) -> list[Expansion]:
    """The partial fractions of each entry of (sI - A)⁻¹BU(s)."""
    if A is None or B is None:
        raise NotApplicable
    return _expansions(_resolvent_times(A, B), U, known, time)


@family.part(Kind.EXPRESSION, points=3, when=_has_both_causes, **_STATE)
def x_zero_state(forced_states: list[Expansion]) -> Signal:
    """The zero-state response of the state."""
    return _signal(forced_states)


def _state_inverted_by(wrong: Callable[[Expansion], Expr]) -> Callable[..., Signal]:
    """The rule for the state's zero-state response with a mistake made in inverting it."""
    return lambda forced_states: _each(forced_states, wrong)


@family.part(Kind.EXPRESSION, repeats=_has_no_input, **_STATE)
def x(
    causes: tuple[bool, bool],
    x_zero_input: Signal | None = None,
    x_zero_state: Signal | None = None,
) -> Signal:
    """The whole state: the zero-input response plus the zero-state response."""
    return _whole(causes, x_zero_input, x_zero_state)


# With only one cause the whole response is no mere sum, and takes all the work.
x.weigh = y.weigh = lambda givens: 1 if "x0" in givens and "u" in givens else 3


@x.mistake("one-response")
def either_motion_alone(x_zero_input: Signal, x_zero_state: Signal) -> list[Signal]:
    """A mistake: only one of the state's two responses."""
    return [x_zero_input, x_zero_state]


for _code, _credit, _wrong in response_mistakes.WITH_DELAYS:
    _add_forced_mistake((x_zero_state, x), _code, _credit, _state_inverted_by(_wrong))


@family.check
def require_a_response(
    A: Matrix | None,
    constants: tuple[Symbol, ...],
    known: Assumptions,
    time: TimeDomain,
    start: Matrix | None = None,
    G: Signal | None = None,
    U: Signal | None = None,
) -> None:
    """Raise an error that says what to assume, if the constants leave the only response open."""
    if constants and A is None and G is not None and U is not None:
        forced_outputs(G, U, known, time)
    if constants and A is not None and start is not None and U is None:
        free_states(A, start, known, time)


@family.step
def provisos(
    known: Assumptions,
    x_zero_input: Signal = S.Zero,
    zero_state: Signal = S.Zero,
    x_zero_state: Signal = S.Zero,
) -> dict[str, Assumptions]:
    """The conditions on the constants under which each response's formula holds, by part name."""
    found = {"x_zero_input": x_zero_input, "zero_state": zero_state, "x_zero_state": x_zero_state}
    return {name: laplace.provisos(Matrix([y]), known) for name, y in found.items()}


@family.step
def stretches(
    y: Signal, known: Assumptions, time: TimeDomain
) -> list[tuple[Expr, Expr | None, Expr]]:
    """The start, end and formula of each piece of y between its switching times.

    It is empty in discrete time, or with several outputs.
    """
    return [] if time.discrete or isinstance(y, Matrix) else signals.pieces(y, known)


_INPUTS = ("step", "ramp", "exponential")
_PARTS = ("x_zero_input", "zero_input", "G", "zero_state", "y")


@family.draws(
    easy=Level(_INPUTS, ("zero_input", "zero_state", "y"), order=1),
    medium=Level(_INPUTS, _PARTS, order=2),
    hard=Level(("complex", "defective", "resonant", "sinusoid"), _PARTS, order=2),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a system, an initial state and an input whose responses have small coefficients."""
    return trajectory_draws.system_and_input(rng, level, case, order)


@family.discrete_draws(
    easy=Level(("step", "impulse", "geometric"), ("zero_input", "zero_state", "y")),
    medium=Level(("step", "impulse", "geometric", "pole-at-zero"), _PARTS),
    hard=Level(("complex", "defective", "resonant", "ramp"), _PARTS),
)
def draw_in_discrete_time(rng: Stream, case: str, order: int) -> dict[str, Any]:
    """Draw a discrete-time system, initial state and input, with whole or half-integer poles."""
    return trajectory_draws.discrete_system_and_input(rng, case, order)
