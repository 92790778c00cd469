"""One system from end to end: stability, both rank tests, G(s) and the step response.

Givens: `A`, `B`, `C` and, unless it is zero, `D` of x' = Ax + Bu, y = Cx + Du. Optionally
`parameter`, the name of one real parameter in their entries, and a `value` for it. The parts up to
`unobservable_for` are then for all its values, and the rest for that one.
"""

from typing import Any, cast

from sympy import Expr, Symbol, nan, zoo

from generator.core import controllability, intervals, linalg, routh, step_response, transfer
from generator.core import stability as eigen
from generator.core.laplace import PartialFractions
from generator.core.symbols import s, t
from generator.errors import InputError
from generator.families import full_analysis_draws
from generator.families.common_parts import polynomials, rank_tests, transfer_functions, verdicts
from generator.families.common_parts.transfer_functions import Matrices
from generator.families.framework import (
    Family,
    Form,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Range,
    Special,
    Stream,
    ensure,
    given,
    yes_no,
)
from generator.families.random_systems import state_space
from generator.families.random_systems.integer_algebra import largest

family = Family(
    "full-analysis",
    topic="analysis",
    givens={
        "A": given.matrix(),
        "B": given.matrix(column=True),
        "C": given.matrix(),
        "D": given.matrix(optional=True),
        "parameter": given.name(optional=True),
        "value": given.expression(optional=True),
    },
)

Substitution = dict[Symbol, Expr]


@family.step
def general(A: Matrix, B: Matrix, C: Matrix, D: Matrix | None) -> Matrices:
    """A, B, C and D, with the parameter still a symbol."""
    return transfer_functions.system(A, B, C, D)


@family.check
def check_parameter(general: Matrices, parameter: Symbol | None, value: Expr | None) -> None:
    """Raise InputError unless the entries are rational in the parameter and defined at `value`."""
    if value is not None and not (parameter and value.is_number):
        raise InputError("`value` is a number for the parameter to take, and needs `parameter`")
    entries = [x for M in general for x in M]
    if parameter and not all(x.is_rational_function(parameter) for x in entries):
        raise InputError(f"the entries must be polynomials or fractions in {parameter}")
    if parameter is None or value is None:
        return
    if any(x.xreplace({parameter: value}).has(nan, zoo) for x in entries):
        raise InputError(f"{parameter} = {value} divides an entry by zero; choose another `value`")


@family.part(Kind.EXPRESSION, variables=[s])
def characteristic_polynomial(A: Matrix) -> Expr:
    """det(sI - A)."""
    return linalg.characteristic_polynomial(A)


polynomials.add_characteristic_polynomial_mistakes(characteristic_polynomial)


@family.part(Kind.RANGE, points=3)
def stable_range(A: Matrix, characteristic_polynomial: Expr, parameter: Symbol | None) -> Range:
    """The parameter values for which the system is asymptotically stable."""
    if parameter is None:
        raise NotApplicable
    where = routh.stable_range(characteristic_polynomial, parameter)
    for entry in A:  # an entry may be undefined where the polynomial is not
        where &= intervals.where(entry.as_numer_denom()[1], "!=", parameter)
    return Range(parameter, where)


@family.step
def reached(A: Matrix, B: Matrix) -> list[Matrix]:
    """The blocks of the controllability matrix: B, AB, A²B, ..."""
    return controllability.krylov_blocks(A, B)


@family.part(Kind.MATRIX)
def Kc(reached: list[Matrix]) -> Matrix:
    """The controllability matrix."""
    return Matrix.hstack(*reached)


rank_tests.add_Kc_mistakes(Kc)


def _rank_lost_for(K: Matrix, general: Matrices, parameter: Symbol | None) -> list[Expr] | Special:
    """The parameter values at which K does not have full rank."""
    if parameter is None:
        raise NotApplicable
    wide = K.T if K.rows > K.cols else K
    values = controllability.rank_lost_for(wide, parameter, [x for M in general for x in M])
    return Special.INFINITELY_MANY if values is None else values


@family.part(Kind.MULTISET, points=2, distinct=True)
def uncontrollable_for(
    Kc: Matrix, general: Matrices, parameter: Symbol | None
) -> list[Expr] | Special:
    """The parameter values for which the system is not controllable."""
    return _rank_lost_for(Kc, general, parameter)


@family.step
def seen(A: Matrix, C: Matrix) -> list[Matrix]:
    """The blocks of the observability matrix: Cᵀ, AᵀCᵀ, ..."""
    return controllability.krylov_blocks(A.T, C.T)


@family.part(Kind.MATRIX)
def Ko(seen: list[Matrix], observability_matrix: str) -> Matrix:
    """The observability matrix, in the exam's layout."""
    return controllability.in_layout(Matrix.hstack(*seen), observability_matrix)


rank_tests.add_Ko_mistakes(Ko)


@family.part(Kind.MULTISET, points=2, distinct=True)
def unobservable_for(
    Ko: Matrix, general: Matrices, parameter: Symbol | None
) -> list[Expr] | Special:
    """The parameter values for which the system is not observable."""
    return _rank_lost_for(Ko, general, parameter)


@family.step
def setting(parameter: Symbol | None, value: Expr | None) -> Substitution:
    """The substitution of `value` for the parameter; empty if there is no parameter.

    The later parts need a numeric system, so they do not apply to a parameter with no value.
    """
    if parameter is None:
        return {}
    if value is None:
        raise NotApplicable
    return {parameter: value}


@family.step
def system(general: Matrices, setting: Substitution) -> tuple[Matrix, ...]:
    """A, B, C and D at the parameter's value."""
    return tuple(linalg.tidy(M.xreplace(setting)) for M in general)


@family.part(Kind.MULTISET)
def eigenvalues(system: Matrices) -> list[Expr]:
    """The eigenvalues of A at the parameter's value."""
    return eigen.eigenvalues(system[0])


@family.part(Kind.CHOICE, options=verdicts.OF_A_LINEAR_SYSTEM)
def stability(system: Matrices) -> str:
    """The stability verdict at the parameter's value."""
    return eigen.stability(system[0])


stability.mistake("judged-from-poles")(transfer_functions.stability_from_poles)


@family.step
def fixed_Kc(Kc: Matrix, setting: Substitution) -> Matrix:
    """The controllability matrix at the parameter's value."""
    return linalg.tidy(Kc.xreplace(setting))


@family.part(Kind.CHOICE, options=yes_no("controllable", "reachable"))
def controllable(A: Matrix, fixed_Kc: Matrix) -> bool:
    """Whether the system is controllable at the parameter's value."""
    return bool(linalg.rank(fixed_Kc) == A.rows)


@family.step
def fixed_Ko(Ko: Matrix, setting: Substitution) -> Matrix:
    """The observability matrix at the parameter's value."""
    return linalg.tidy(Ko.xreplace(setting))


@family.part(Kind.CHOICE, options=yes_no("observable"))
def observable(A: Matrix, fixed_Ko: Matrix) -> bool:
    """Whether the system is observable at the parameter's value."""
    return bool(linalg.rank(fixed_Ko) == A.rows)


@family.part(Kind.EXPRESSION, points=3, variables=[s], form=Form.LOWEST_TERMS)
def G(system: Matrices) -> Expr | Matrix:
    """The transfer function at the parameter's value, in lowest terms."""
    return transfer.transfer_function(*system)


transfer_functions.add_G_mistakes(G)


@family.part(Kind.MULTISET)
def hidden_eigenvalues(system: Matrices, G: Expr | Matrix) -> list[Expr]:
    """The eigenvalues of A that are not poles of G."""
    return transfer_functions.hidden_eigenvalues_of(system, G)


@family.step
def expansion(G: Expr | Matrix) -> PartialFractions:
    """The partial fractions of G(s)/s, for a SISO system only."""
    if G.is_Matrix:
        raise NotApplicable
    return step_response.step_expansion(cast(Expr, G))


@family.part(Kind.EXPRESSION, points=3, variables=[t], form=Form.REAL)
def y(expansion: PartialFractions) -> Expr:
    """The unit step response."""
    return expansion.signal


@family.part(Kind.NUMBER)
def final_value(y: Expr, expansion: PartialFractions) -> Expr | Special:
    """The limit of the step response, or `none` if it does not settle."""
    return transfer_functions.or_none(
        step_response.final_value(transfer_functions.with_step_response(y, expansion))
    )


transfer_functions.add_step_response_mistakes(y, final_value)

_CASES = ("minimal", "cancellation", "unstable-cancellation")
# With a parameter, G cancels only if a rank is lost for every value, which is soon guessed.
_MOSTLY_MINIMAL = ("minimal",) * 5 + _CASES
_NUMERIC_PARTS = ("eigenvalues", "stability", "controllable", "observable", "G", "y")
_PARAMETER_PARTS = ("stable_range", "uncontrollable_for", "unobservable_for", "G", "y")


@family.draws(
    easy=Level((*_CASES, "cancellation", "unstable-cancellation"), _NUMERIC_PARTS, order=2),
    medium=Level(_MOSTLY_MINIMAL, _PARAMETER_PARTS, order=2),
    hard=Level(_MOSTLY_MINIMAL, ("characteristic_polynomial", *_PARAMETER_PARTS), order=3),
    orders=(2, 3),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a system with integer eigenvalues, and above the easy level put a parameter into A."""
    rates = rng.sample(range(-5, 0), order)
    hidden = case != "minimal"
    if case == "unstable-cancellation":
        rates[-1] = rng.integer(1, 3)
    elif rng.chance(1, 4):
        rates[0] = rng.integer(0, 1) if level == "easy" else 1
    drawn = state_space.system(rng, rates, hidden=hidden, direct=rng.chance(1, 4))
    ensure(state_space.cancelled_eigenvalues(drawn, rates) == rates[-1:] * hidden)
    ensure(largest(state_space.numerator(drawn)) <= 24)
    residues = state_space.step_residues(drawn, rates)
    ensure(largest(residues) <= 15 and all(c.denominator <= 6 for c in residues))
    return drawn.givens() if level == "easy" else full_analysis_draws.with_parameter(rng, drawn)
