"""Sampling: the discrete-time model of a continuous-time system, its poles and its stability.

Givens: `A` and `B`, with `C` and optionally `D` for the part `Gd`; or `G`, a ratio of polynomials
in s. `period` is the sampling period. `method` is "zoh" (a zero-order hold, the default), "tustin",
"euler" (forward) or "backward-euler". With "euler", a stable system has a `largest_period`.
`constants` names letters that stay in the answers, as in period = "T" with constants = ["T"], and
`assume` says what is known of them.
"""

from dataclasses import replace

from sympy import CRootOf, Expr, S, Symbol, exp

from generator.core import constants, discretization, linalg, numbers, pole_placement, transfer
from generator.core.assumptions import Assumption, Assumptions, possible_signs
from generator.core.discretization import WEIGHTS, HeldTransfer, Sampler, z
from generator.core.modes import approximately
from generator.core.symbols import s, t
from generator.core.time_domain import CONTINUOUS, DISCRETE
from generator.errors import InputError
from generator.families import sampling_draws
from generator.families.common_parts.constants import GIVENS, add_known
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Matrix,
    Multiset,
    NotApplicable,
    Special,
    given,
    yes_no,
)

family = Family(
    "sampling",
    topic="discrete",
    givens={
        "A": given.matrix(optional=True),
        "B": given.matrix(column=True, optional=True),
        "C": given.matrix(optional=True),
        "D": given.matrix(optional=True),
        "G": replace(given.transfer_function(), optional=True),
        "period": given.expression(),
        "method": replace(given.word("zoh", *WEIGHTS, optional=True), default="zoh"),
        **GIVENS,
    },
)

add_known(family, "A", "B", "C", "D", "G", "period")
GivenMatrix = Matrix | None

_SAMPLES_SHOWN = 11


@family.check
def require_a_system(
    A: GivenMatrix, B: GivenMatrix, C: GivenMatrix, D: GivenMatrix, G: Expr | None
) -> None:
    """Refuse givens that describe no system."""
    if A is not None and B is not None:
        linalg.require_shapes(A, B, C, D)
    elif G is None or any(M is not None for M in (A, B, C, D)):
        raise InputError("give either the matrices `A` and `B`, or a transfer function `G`")
    if G is not None and transfer.ratio(G)[0].is_zero:
        raise InputError("G is zero, so there is nothing to sample")


@family.check
def require_a_causal_model(
    A: GivenMatrix,
    G: Expr | None,
    period: Expr,
    method: str,
    constants: tuple[Symbol, ...],
    known: Assumptions,
) -> None:
    """Refuse a period that is not positive, and a system that the method makes non-causal."""
    if z in constants:
        raise InputError("`z` is the variable of the sampled system; declare another letter")
    if 1 not in possible_signs(period, known):
        raise InputError("`period` must be positive")
    weight = WEIGHTS.get(method, S.Zero)
    bottoms = [] if A is None else [linalg.characteristic_polynomial(A)]
    if G is not None:
        top, bottom = transfer.ratio(G)
        if weight == 0 and top.degree() > bottom.degree():
            raise InputError(
                f'G is improper, so `{method}` gives no causal system; use method = "tustin" or '
                '"backward-euler"'
            )
        bottoms.append(bottom.as_expr())
    if weight != 0 and any(p.xreplace({s: 1 / (weight * period)}).expand() == 0 for p in bottoms):
        raise InputError(f"`{method}` takes a pole to infinity at this period; choose another one")


@family.step
def sampler(method: str, period: Expr, known: Assumptions) -> Sampler:
    """The method and period. A period in letters is taken to be positive."""
    positive = (Assumption(period, ">"),) if period.free_symbols else ()
    return Sampler(method, period, (*known, *positive))


@family.step
def matrices(A: GivenMatrix, B: GivenMatrix, sampler: Sampler) -> tuple[Matrix, Matrix]:
    """The true Ad and Bd, with which the later parts compare a student's own."""
    if A is None or B is None:
        raise NotApplicable
    return sampler.matrices(A, B)


@family.step
def responses(A: Matrix, B: Matrix, sampler: Sampler) -> tuple[Matrix, Matrix]:
    """exp(At) and the state's step response, for the worked solution."""
    if sampler.method != "zoh":
        raise NotApplicable
    return discretization.hold_responses(A, B, sampler.known)


@family.part(Kind.MATRIX, points=3, numerical=True)
def Ad(matrices: tuple[Matrix, Matrix]) -> Matrix:
    """The state matrix of the sampled system."""
    return matrices[0]


@Ad.mistake("entry-by-entry")
def entrywise_exponential(A: Matrix, period: Expr, method: str) -> Matrix | None:
    """A mistake: the exponential of each entry of AT."""
    return (A * period).applyfunc(exp) if method == "zoh" else None


@Ad.mistake("period-forgotten", credit=QUARTER)
def Ad_for_one_second(A: Matrix, B: Matrix, sampler: Sampler) -> Matrix:
    """A mistake: Ad for a period of 1."""
    return replace(sampler, period=S.One).matrices(A, B)[0]


@Ad.mistake("other-method")
def Ad_by_other_rules(A: Matrix, sampler: Sampler) -> list[Matrix | None]:
    """A mistake: Ad by each other substitution rule."""
    weights = (WEIGHTS[x.method] for x in sampler.other_rules)
    return [discretization.substituted_matrix(A, sampler.period, w) for w in weights]


@Ad.mistake("identity-forgotten", credit=QUARTER)
def the_increment(Ad: Matrix, method: str) -> Matrix | None:
    """AT in place of I + AT."""
    return Ad - Matrix.eye(Ad.rows) if method == "euler" else None


def _require_like(answer: Matrix | Special, key: Matrix) -> Matrix:
    if not isinstance(answer, Matrix) or answer.shape != key.shape:
        raise NotApplicable
    return answer


@family.part(Kind.MATRIX, points=3, numerical=True)
def Bd(
    A: Matrix, B: Matrix, Ad: Matrix | Special, matrices: tuple[Matrix, Matrix], sampler: Sampler
) -> Matrix:
    """The input matrix of the sampled system, which a student may work out from their own Ad."""
    if (own := _require_like(Ad, matrices[0])) == matrices[0]:
        return matrices[1]
    if sampler.method == "zoh":
        return linalg.inverse(A) * (own - Matrix.eye(A.rows)) * B
    return discretization.substituted_input_matrix(own, B, sampler.period, WEIGHTS[sampler.method])


@Bd.mistake("not-integrated")
def without_the_integral(Ad: Matrix, B: Matrix, period: Expr, method: str) -> list[Matrix]:
    """exp(AT)B, or BT, in place of the integral."""
    return [Ad * B, B * period] if method == "zoh" else []


@Bd.mistake("period-forgotten", credit=QUARTER)
def without_the_period(Bd: Matrix, period: Expr, method: str) -> Matrix | None:
    """A substitution rule's Bd without its factor T."""
    return None if method == "zoh" else Bd / period


@Bd.mistake("lower-limit-forgotten", credit=QUARTER)
def at_the_upper_limit(A: Matrix, Ad: Matrix, B: Matrix, method: str) -> Matrix | None:
    """A mistake: A⁻¹ exp(AT) B, the antiderivative at T alone."""
    return linalg.inverse(A) * Ad * B if method == "zoh" and linalg.rank(A) == A.rows else None


@family.step
def plant(A: GivenMatrix, B: GivenMatrix, C: GivenMatrix, D: GivenMatrix, G: Expr | None) -> Expr:
    """The transfer function in s, if there is one input and one output."""
    if G is not None:
        return G
    if A is None or B is None or C is None or (C.rows, B.cols) != (1, 1):
        raise NotApplicable
    return Matrix([transfer.transfer_function(A, B, C, D)])[0]


@family.step
def held(plant: Expr, sampler: Sampler) -> HeldTransfer:
    """The steps to the zero-order-hold equivalent, for the worked solution."""
    if sampler.method != "zoh":
        raise NotApplicable
    return discretization.held_transfer(plant, sampler.period, sampler.known)


@family.step
def sampled_plant(plant: Expr, sampler: Sampler) -> Expr:
    """The true Gd, with which the part `poles` compares a student's own."""
    return sampler.transfer_function(plant)


@family.part(Kind.EXPRESSION, points=4, variables=[z], numerical=True)
def Gd(
    sampled_plant: Expr,
    C: GivenMatrix,
    D: GivenMatrix,
    method: str,
    matrices: tuple[Matrix, Matrix] | None = None,
    Ad: Matrix | Special = Special.NONE,
    Bd: Matrix | Special = Special.NONE,
) -> Expr:
    """The transfer function in z, which a student may work out from their own Ad and Bd."""
    if matrices in (None, (Ad, Bd)) or C is None or WEIGHTS.get(method, 0) != 0:
        return sampled_plant
    assert matrices is not None
    F, H = _require_like(Ad, matrices[0]), _require_like(Bd, matrices[1])
    return (transfer.numerators(F, H, C, D)[0] / linalg.characteristic_polynomial(F)).xreplace(
        {s: z}
    )


@family.step
def rule_for_s(sampler: Sampler) -> Expr:
    """What the substitution rule puts for s, for the worked solution."""
    if sampler.method == "zoh":
        raise NotApplicable
    return linalg.factored(discretization.rule_for_s(sampler.period, WEIGHTS[sampler.method]))


@family.step
def step_samples(held: HeldTransfer, period: Expr) -> list[Expr]:
    """The first samples of the step response, for the figure."""
    if constants.has_letters(held.step_response, period):
        raise NotApplicable
    y = held.step_response.xreplace(
        {x: approximately(x) for x in held.step_response.atoms(CRootOf)}
    )
    return [y.xreplace({t: n * period}) for n in range(_SAMPLES_SHOWN)]


@Gd.mistake("hold-forgotten", credit=HALF)
def of_the_step_response(Gd: Expr, method: str) -> Expr | None:
    """The transform of the sampled step response, without the factor 1 - 1/z."""
    return Gd * z / (z - 1) if method == "zoh" else None


@Gd.mistake("other-method")
def Gd_by_other_rules(plant: Expr, sampler: Sampler) -> list[Expr]:
    """A mistake: Gd by each other substitution rule."""
    return [x.transfer_function(plant) for x in sampler.other_rules]


@Gd.mistake("period-forgotten", credit=QUARTER)
def Gd_for_one_second(plant: Expr, sampler: Sampler) -> Expr:
    """A mistake: Gd for a period of 1."""
    return replace(sampler, period=S.One).transfer_function(plant)


@Gd.mistake("two-forgotten", credit=HALF)
def without_the_two(plant: Expr, sampler: Sampler) -> Expr | None:
    """Tustin's rule with 1/T in place of 2/T."""
    doubled = replace(sampler, period=2 * sampler.period)
    return doubled.transfer_function(plant) if sampler.method == "tustin" else None


def _characteristic(system: Matrix | Expr) -> Expr:
    """A state matrix's characteristic polynomial or a transfer function's denominator, in s."""
    if isinstance(system, Matrix):
        return linalg.characteristic_polynomial(system)
    return linalg.from_coefficients(transfer.ratio(system.xreplace({z: s}))[1].all_coeffs())


def _poles_of(system: Matrix | Expr, known: Assumptions) -> list[Expr]:
    if isinstance(system, Matrix):
        return constants.eigenvalues(system, known)
    return constants.poles(system.xreplace({z: s}), known)


@family.step
def continuous(A: GivenMatrix, G: Expr) -> Matrix | Expr:
    """The continuous-time system whose poles are used: A if it is given, and otherwise G."""
    return G if A is None else A


@family.step
def sampled(
    matrices: tuple[Matrix, Matrix] | None = None, sampled_plant: Expr | None = None
) -> Matrix | Expr:
    """The sampled system whose poles are used: the true Ad if there is one, else the true Gd."""
    if matrices is not None:
        return matrices[0]
    if sampled_plant is None:
        raise NotApplicable
    return sampled_plant


@family.step
def continuous_poles(continuous: Matrix | Expr, sampler: Sampler) -> list[Expr]:
    """The poles in s, with repeats."""
    return _poles_of(continuous, sampler.known)


@family.step
def mapped_poles(
    A: GivenMatrix, continuous_poles: list[Expr], sampled: Matrix | Expr, sampler: Sampler
) -> list[Expr]:
    """The true poles in z. Not applicable if a zero-order hold merges two poles of a given G."""
    if sampler.method != "zoh":
        return _poles_of(sampled, sampler.known)
    if A is None and discretization.merges_poles(continuous_poles, sampler.period):
        raise NotApplicable
    return discretization.held_poles(continuous_poles, sampler.period)


@family.part(Kind.MULTISET, points=2, numerical=True)
def poles(
    mapped_poles: list[Expr],
    sampled: Matrix | Expr,
    sampler: Sampler,
    Ad: Matrix | Special = Special.NONE,
    Gd: Expr | Special = Special.NONE,
) -> list[Expr]:
    """The eigenvalues of Ad, or else the poles of Gd, either of which may be the student's."""
    own = _require_like(Ad, sampled) if isinstance(sampled, Matrix) else Gd
    if own == sampled:
        return mapped_poles
    if isinstance(own, Special) or not (isinstance(own, Matrix) or own.is_rational_function(z)):
        raise NotApplicable
    return _poles_of(own, sampler.known)


@poles.mistake("poles-not-mapped")
def in_the_s_plane(continuous_poles: list[Expr]) -> tuple[Expr, ...]:
    """A mistake: the continuous-time poles, not mapped to z."""
    return tuple(continuous_poles)


@family.step
def is_stable_in_s(continuous: Matrix | Expr, sampler: Sampler) -> bool:
    """Whether the continuous-time system is asymptotically stable."""
    return pole_placement.has_stable_roots(_characteristic(continuous), CONTINUOUS, sampler.known)


_YES, _NO = yes_no("asymptotically stable")
_NOT_ASYMPTOTICALLY = ("unstable", "not stable", "marginally stable", "simply stable")


@family.part(Kind.CHOICE, options=(_YES, replace(_NO, also=(*_NO.also, *_NOT_ASYMPTOTICALLY))))
def stable(
    poles: Multiset | Special,
    mapped_poles: list[Expr],
    continuous: Matrix | Expr,
    sampled: Matrix | Expr,
    sampler: Sampler,
) -> bool:
    """Whether all the poles, which may be the student's, lie inside the unit circle."""
    if not isinstance(poles, Multiset):
        raise NotApplicable
    if list(poles) != mapped_poles:
        if any(x.free_symbols for x in poles):
            raise NotApplicable
        return all(DISCRETE.side(x) < 0 for x in poles)
    if sampler.method == "zoh":
        return is_stable_in_s(continuous, sampler)
    return pole_placement.has_stable_roots(_characteristic(sampled), DISCRETE, sampler.known)


@family.step
def limits(
    continuous_poles: list[Expr], is_stable_in_s: bool, method: str
) -> list[tuple[Expr, Expr, Expr]]:
    """For each real pole or pair, σ, ω and the period from which Euler's rule makes it unstable."""
    if method != "euler" or not (is_stable_in_s and continuous_poles):
        raise NotApplicable
    found = discretization.euler_limits(continuous_poles)
    if len(found) > 1 and constants.has_letters(*continuous_poles):
        raise NotApplicable
    return found


@family.part(Kind.NUMBER, points=2, unit="s", numerical=True)
def largest_period(limits: list[tuple[Expr, Expr, Expr]]) -> Expr:
    """The period below which Euler's forward rule gives an asymptotically stable system."""
    return numbers.ascending(x for *_, x in limits)[0] if len(limits) > 1 else limits[0][2]


@largest_period.mistake("half-the-limit", credit=QUARTER)
def at_the_origin(largest_period: Expr) -> Expr:
    """A mistake: half the largest period, at which a real pole reaches z = 0 and not z = -1."""
    return largest_period / 2


family.draws(easy=sampling_draws.EASY, medium=sampling_draws.MEDIUM, hard=sampling_draws.HARD)(
    sampling_draws.draw
)
