"""From the state equations to G(s), its poles and zeros, and the dynamics that it hides.

Givens: `A`, `B`, `C` and, unless it is zero, `D` of x' = Ax + Bu, y = Cx + Du. With several inputs
or outputs G is a matrix, and there are no parts `poles` and `zeros`.
`constants` lists letters that stay in the answers, and `assume` restricts them. With `time`
"discrete" G is in z, its static gain is G(1), and the stability region is the unit disc.
"""

from typing import Any

from sympy import Expr

from generator.core import constants as with_constants
from generator.core import linalg, transfer
from generator.core.assumptions import Assumptions
from generator.core.constants import PlacedFactor
from generator.core.controllability import controllability_matrix, observability_matrix
from generator.core.symbols import s
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.families.common_parts import constants as constant_givens
from generator.families.common_parts import transfer_functions, verdicts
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
    Option,
    Special,
    Stream,
    ensure,
    given,
)
from generator.families.random_systems import state_space
from generator.families.random_systems.integer_algebra import largest
from generator.notation.values import Multiset

family = Family(
    "transfer-function",
    topic="transfer-functions",
    givens={
        "A": given.matrix(),
        "B": given.matrix(column=True),
        "C": given.matrix(),
        "D": given.matrix(optional=True),
        **constant_givens.GIVENS,
        "time": given.time(),
    },
)
constant_givens.add_known(family, "A", "B", "C", "D")

family.check(transfer_functions.system)
family.step(transfer_functions.system)


@family.part(Kind.EXPRESSION, points=4, variables=[s], form=Form.LOWEST_TERMS)
def G(system: Matrices) -> Expr | Matrix:
    """The transfer function C(sI - A)⁻¹B + D, in lowest terms."""
    return transfer.transfer_function(*system)


transfer_functions.add_G_mistakes(G)
family.step(constant_givens.G_provisos)


@family.part(Kind.MULTISET)
def poles(G: Expr | Matrix, known: Assumptions) -> list[Expr]:
    """The poles of a scalar G, with repeats."""
    if isinstance(G, Matrix):
        raise NotApplicable
    return with_constants.poles(G, known)


@poles.mistake("pole-sign", credit=QUARTER)
def as_in_the_factors(poles: list[Expr]) -> tuple[Expr, ...]:
    """A mistake: the poles with their signs reversed, as they appear in the factors s + p."""
    return tuple(-p for p in poles)


@poles.mistake("not-cancelled", credit=HALF)
def every_eigenvalue(A: Matrix, known: Assumptions) -> tuple[Expr, ...]:
    """A mistake: all the eigenvalues of A, including those that cancel."""
    return tuple(with_constants.eigenvalues(A, known))


@family.part(Kind.MULTISET)
def zeros(G: Expr | Matrix, known: Assumptions) -> list[Expr]:
    """The zeros of a scalar G that is not identically zero, with repeats."""
    if isinstance(G, Matrix) or G == 0:
        raise NotApplicable
    return with_constants.zeros(G, known)


@zeros.mistake("pole-sign", credit=QUARTER)
def zeros_as_in_the_factors(zeros: list[Expr]) -> tuple[Expr, ...]:
    """A mistake: the zeros with their signs reversed, as they appear in the factors s + z."""
    return tuple(-z for z in zeros)


@zeros.mistake("not-cancelled", credit=HALF)
def before_cancelling(system: Matrices, known: Assumptions) -> tuple[Expr, ...]:
    """A mistake: the roots of the numerator before common factors are cancelled."""
    return tuple(with_constants.zeros(transfer.numerators(*system)[0], known))


@family.part(Kind.MULTISET)
def hidden_eigenvalues(system: Matrices, G: Expr | Matrix, known: Assumptions) -> list[Expr]:
    """The eigenvalues of A that are not poles of G."""
    A, B, C, _ = system
    if not with_constants.has_letters(A, B, C, Matrix([G])):
        return transfer_functions.hidden_eigenvalues_of(system, G)
    # The number of poles is the rank of this Hankel matrix, which no allowed value may lower.
    hankel = linalg.product(observability_matrix(A, C).T, controllability_matrix(A, B))
    with_constants.rank(hankel, known)
    if isinstance(G, Matrix):
        poles = transfer.pole_polynomial(A, B, C)
    else:
        poles = transfer.ratio(G)[1].as_expr()
    return with_constants.zeros(linalg.characteristic_polynomial(A) / poles, known)


@family.part(Kind.NUMBER)
def static_gain(G: Expr | Matrix, time: TimeDomain) -> Expr | Matrix | Special:
    """G(0), or G(1) in discrete time; `none` if an entry of G has a pole there."""
    entries = Matrix([G])
    gains = [gain for x in entries if (gain := transfer.static_gain(x, time)) is not None]
    if len(gains) < len(entries):
        return Special.NONE
    return transfer.unwrapped(Matrix(*entries.shape, gains))


@static_gain.mistake("gain-at-zero")
def as_in_continuous_time(G: Expr | Matrix, time: TimeDomain) -> Expr | Matrix | None:
    """In discrete time, G(0) in place of G(1)."""
    gain = static_gain.rule.function(G, CONTINUOUS) if time.discrete else Special.NONE
    return None if isinstance(gain, Special) else gain


@family.step
def gain_provisos(G: Expr | Matrix, known: Assumptions, time: TimeDomain) -> Assumptions:
    """The conditions on the constants under which G has a static gain."""
    gains = (transfer.static_gain(x, time) for x in Matrix([G]))
    return constant_givens.dividing(gains, known)


family.may_use("eigenvalues", of="A")


@family.part(Kind.CHOICE, options=verdicts.OF_A_LINEAR_SYSTEM)
def stability(
    A: Matrix, known: Assumptions, time: TimeDomain, eigenvalues: Multiset | None = None
) -> str:
    """The stability verdict from A, which includes the hidden eigenvalues."""
    if eigenvalues is not None and not A.free_symbols:
        true = with_constants.eigenvalues(A, known)
        if (side := verdicts.side_of_wrong_roots(eigenvalues, true, time)) is not None:
            return verdicts.OF_A_LINEAR_SYSTEM[side + 1].id
    return with_constants.linear_stability(A, known, time)


@stability.mistake("judged-from-poles")
def from_the_poles(system: Matrices, time: TimeDomain) -> str | None:
    """A mistake: the verdict from the poles of G alone."""
    has_letters = with_constants.has_letters(*system)
    return None if has_letters else transfer_functions.stability_from_poles(system, time)


@stability.mistake("half-plane-test")
def by_real_parts(A: Matrix, time: TimeDomain) -> str | None:
    """A mistake: in discrete time, the verdict from the signs of the real parts."""
    return with_constants.linear_stability(A, ()) if time.discrete and not A.free_symbols else None


family.step(constant_givens.A_placed)


@family.step
def placed_poles(G: Expr | Matrix, known: Assumptions, time: TimeDomain) -> list[PlacedFactor]:
    """The factors of G's denominators that settle BIBO stability, each with its roots' side."""
    return with_constants.placed_poles(Matrix([G]), known, time)


_BIBO = (
    Option("yes", ("BIBO stable", "BIBO", "stable", "externally stable")),
    Option("no", ("not BIBO stable", "not BIBO", "BIBO unstable", "unstable", "not stable")),
)


@family.part(Kind.CHOICE, options=_BIBO)
def bibo(
    G: Expr | Matrix,
    placed_poles: list[PlacedFactor],
    time: TimeDomain,
    poles: Multiset | None = None,
) -> bool:
    """Whether every bounded input gives a bounded output from rest: all poles are stable."""
    if poles is not None and isinstance(G, Expr) and not with_constants.has_letters(G):
        side = verdicts.side_of_wrong_roots(poles, with_constants.poles(G, ()), time)
        if side is not None:
            return side < 0
    return all(x.side < 0 for x in placed_poles)


@bibo.mistake("judged-from-eigenvalues")
def from_the_eigenvalues(stability: str) -> bool:
    """A mistake: BIBO stability judged from the eigenvalues of A, hidden ones included."""
    return stability == verdicts.ASYMPTOTICALLY_STABLE.id


@bibo.mistake("axis-taken-as-bounded")
def with_poles_on_the_axis(placed_poles: list[PlacedFactor], stability: str) -> bool:
    """A mistake: a marginally stable system taken to be BIBO stable."""
    return all(x.side < 0 for x in placed_poles) or stability == verdicts.STABLE.id


@bibo.mistake("half-plane-test")
def with_poles_on_the_left(G: Expr | Matrix, known: Assumptions, time: TimeDomain) -> bool:
    """A mistake: in discrete time, BIBO stability judged from the poles' real parts."""
    if not time.discrete:
        raise NotApplicable
    return all(x.side < 0 for x in placed_poles(G, known, CONTINUOUS))


_SISO_PARTS = ("G", "poles", "zeros", "hidden_eigenvalues")
_MIMO_PARTS = ("G", "hidden_eigenvalues", "stability")
_SISO_CASES = ("minimal", "feedthrough", "cancellation", "unstable-cancellation")
_MIMO_CASES = ("mimo", "mimo-cancellation", "mimo-cancellation")


@family.draws(
    easy=Level(
        ("minimal", "feedthrough", "cancellation"),
        _SISO_PARTS[:3],
        order=2,
        on_request={"unstable-cancellation": _SISO_PARTS},
    ),
    medium=Level(_SISO_CASES, _SISO_PARTS, order=3),
    hard=Level(_MIMO_CASES, _MIMO_PARTS, order=3),
    orders=(2, 3),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a system with tidy poles and zeros, and a hidden eigenvalue if the case has one."""
    rates = rng.sample(range(-5, 0), order)
    hidden = case.endswith("cancellation")
    if case == "unstable-cancellation":
        rates[-1] = rng.integer(1, 4)
    elif case in _MIMO_CASES:
        rates[-1] = rng.choice((rates[-1], rates[-1], 0, 1, rng.integer(2, 3)))
        return _two_by_two(rng, rates, hidden).givens()
    elif rng.chance(1, 3):
        rates[0] = rng.integer(0, 3)
    return _one_by_one(rng, level, case, rates, pairs=(-2, 0)).givens()


@family.discrete_draws(
    easy=Level(_SISO_CASES[:3], ("G", "poles", "static_gain")),
    medium=Level(_SISO_CASES, ("G", "poles", "zeros", "hidden_eigenvalues", "bibo")),
    hard=Level(_MIMO_CASES, (*_MIMO_PARTS, "bibo")),
)
def draw_in_discrete_time(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a system in whole numbers and halve its A, so that the eigenvalues are halves."""
    rates = rng.sample((-1, 0, 1), order)
    if case == "unstable-cancellation":
        rates[-1] = rng.choice((-4, -3, 3, 4))
    elif rng.chance(1, 2):
        rates[rng.integer(0, order - 1)] = rng.choice((-3, -2, 2, 3))
    if case in _MIMO_CASES:
        drawn = _two_by_two(rng, rates, case.endswith("cancellation")).givens()
    else:
        drawn = _one_by_one(rng, level, case, rates, pairs=(-1, 1)).givens()
    # Beside a D, halving B too keeps the zeros tidy.
    return drawn | {"A": drawn["A"] / 2, "B": drawn["B"] / (2 if any(drawn["D"]) else 1)}


def _one_by_one(
    rng: Stream, level: str, case: str, rates: list[int], pairs: tuple[int, int]
) -> state_space.System:
    """A random SISO system for the case. `pairs` bounds the real part of any complex poles."""
    order, hidden = len(rates), case.endswith("cancellation")
    spectrum: list[complex] = list(rates)
    if case == "feedthrough" or (hidden and level != "easy" and rng.chance(1, 4)):
        near = [p + rng.nonzero(-2, 2) for p in rates[: order - hidden]] + rates[-1:] * hidden
        drawn = state_space.with_zeros(rng, rng.shuffled(rates), near, rng.choice((1, 1, -1, 2)))
    else:
        if order == 3 and rng.chance(1, 3):
            spectrum[:2] = [state_space.complex_pair(rng, *pairs)]
        drawn = state_space.system(rng, spectrum, hidden=hidden)
    ensure(state_space.cancelled_eigenvalues(drawn, spectrum) == spectrum[-1:] * hidden)
    top = state_space.numerator(drawn)
    ensure(largest(top) <= 30 and state_space.has_tidy_roots(top))
    return drawn


def _two_by_two(rng: Stream, rates: list[int], hidden: bool) -> state_space.System:
    """A random system with two inputs and two outputs, whose last eigenvalue may be hidden.

    The eigenvalues are distinct, so one is hidden exactly when it cancels in all four entries of G.
    """
    drawn = state_space.system(rng, rates, hidden=hidden, direct=rng.chance(1, 2), width=2)
    channels = [drawn.channel(i, k) for i in (0, 1) for k in (0, 1)]
    tops = [state_space.numerator(channel) for channel in channels]
    ensure(largest(tops) <= 24 and len({tuple(top) for top in tops if any(top)}) >= 3)
    lost = [
        state_space.cancelled_eigenvalues(c, rates)
        for c, N in zip(channels, tops, strict=True)
        if any(N)
    ]
    ensure([p for p in rates if all(p in each for each in lost)] == rates[-1:] * hidden)
    ensure(linalg.rank(Matrix(drawn.B)) + linalg.rank(Matrix(drawn.C)) > len(rates))
    return drawn
