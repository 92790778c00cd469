"""One system from end to end: stability, both rank tests, G(s) and the step response.

Givens: `A`, `B`, `C` and, unless it is zero, `D` of x' = Ax + Bu, y = Cx + Du. Optionally
`parameter`, the name of one real parameter in their entries, and a `value` for it. The parts up to
`unobservable_for` are then for all its values, and the rest for that one.
"""

from typing import Any

from sympy import Expr, Symbol, nan, zoo

from generator import families
from generator.core import linalg
from generator.errors import InputError
from generator.families import full_analysis_draws
from generator.families.common_parts import polynomials, transfer_functions
from generator.families.common_parts.transfer_functions import Matrices
from generator.families.framework import (
    Family,
    Kind,
    Level,
    Matrix,
    Multiset,
    NotApplicable,
    Special,
    Stream,
    borrow,
    ensure,
    given,
)
from generator.families.framework.borrowing import Borrowing
from generator.families.framework.parts import Rule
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


# The parts for every value of the parameter


@family.step
def named_parameter(parameter: Symbol | None) -> Symbol:
    """The parameter, for the parts that do not exist without one."""
    if parameter is None:
        raise NotApplicable
    return parameter


_routh = borrow(family, families.get("routh-parameter"), parameter="named_parameter")
_routh.part("characteristic_polynomial", points=1)
_routh.part("stable_range", points=3)


def _where_defined(lost: Multiset | Special, general: Matrices, k: Symbol) -> list[Expr] | Special:
    """The values in `lost` at which A, B, C and D are all defined.

    A rank test checks only the two matrices that it uses.
    """
    if isinstance(lost, Special):
        return lost
    denominators = [x.as_numer_denom()[1] for M in general for x in M]
    return [x for x in lost if all(d.xreplace({k: x}).expand() != 0 for d in denominators)]


_controllability = borrow(family, families.get("controllability"))
_controllability.step("blocks", "reached")
_controllability.part("Kc", points=1)
_controllability.step("lost_for", "Kc_lost_for")


@family.part(Kind.MULTISET, points=2, distinct=True)
def uncontrollable_for(
    Kc_lost_for: Multiset | Special, general: Matrices, parameter: Symbol
) -> list[Expr] | Special:
    """The parameter values for which the system is not controllable."""
    return _where_defined(Kc_lost_for, general, parameter)


_observability = borrow(family, families.get("observability"))
_observability.step("blocks", "seen")
_observability.part("Ko", points=1)
_observability.step("lost_for", "Ko_lost_for")


@family.part(Kind.MULTISET, points=2, distinct=True)
def unobservable_for(
    Ko_lost_for: Multiset | Special, general: Matrices, parameter: Symbol
) -> list[Expr] | Special:
    """The parameter values for which the system is not observable."""
    return _where_defined(Ko_lost_for, general, parameter)


# The parts for one value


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


def _at_value(family_name: str, **names: str) -> Borrowing:
    """A borrowing of the named family, for the system at the parameter's value."""
    fixed = {name: f"fixed_{name}" for name in "ABCD"}
    return borrow(family, families.get(family_name), parameter=None, **fixed, **names)


family.add("fixed_A", Rule.of(lambda system: system[0]))
family.add("fixed_B", Rule.of(lambda system: system[1]))
family.add("fixed_C", Rule.of(lambda system: system[2]))
family.add("fixed_D", Rule.of(lambda system: system[3]))


@family.part(Kind.MULTISET)
def eigenvalues(
    fixed_A: Matrix, characteristic_polynomial: Expr, setting: Substitution
) -> list[Expr]:
    """The eigenvalues of A at the parameter's value, as the roots of the polynomial there."""
    return polynomials.eigenvalues_from(fixed_A, characteristic_polynomial.xreplace(setting))


_stability = _at_value("stability", eigenvalues="eigenvalues").part("stability", points=1)
_stability.mistake("judged-from-poles")(
    lambda system: transfer_functions.stability_from_poles(system)
)
_stability.mistakes.insert(0, _stability.mistakes.pop())  # of those that fit, the first is named


@family.step
def fixed_Kc(Kc: Matrix, setting: Substitution) -> Matrix:
    """The controllability matrix at the parameter's value."""
    return linalg.tidy(Kc.xreplace(setting))


_at_value("controllability", Kc="fixed_Kc").part("controllable")


@family.step
def fixed_Ko(Ko: Matrix, setting: Substitution) -> Matrix:
    """The observability matrix at the parameter's value."""
    return linalg.tidy(Ko.xreplace(setting))


_at_value("observability", Ko="fixed_Ko").part("observable")

_transfer = _at_value("transfer-function")
_transfer.part("G", points=3)
_transfer.part("hidden_eigenvalues")


@family.step
def scalar_G(G: Expr | Matrix) -> Expr | Matrix:
    """G, for the step response, which is asked only with one input and one output."""
    if G.is_Matrix:
        raise NotApplicable
    return G


_response = borrow(family, families.get("step-response"), G="scalar_G")
_response.step("expansion")
_response.part("y", points=3)
_response.part("final_value")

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
