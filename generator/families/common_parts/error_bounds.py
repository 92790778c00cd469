"""The part `gain_range`: the stable values of a parameter that meet bounds on the errors."""

from dataclasses import dataclass
from typing import Any

from sympy import Expr, S, oo

from generator.core.assumptions import CaseUndecided
from generator.core.numbers import is_infinite
from generator.core.parameter_space import ParameterSet, ParameterSpace
from generator.core.static_errors import OriginLimit, tidied
from generator.families.common_parts import parameters as letters
from generator.families.common_parts.parameters import answer_of, set_of, unless_a_guess
from generator.families.common_parts.specs import Spec
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    NotApplicable,
)
from generator.families.framework.parts import Rule
from generator.notation.values import Value

CONSTANTS = ("Kp", "Kv", "Ka")
ERRORS = ("e_step", "e_ramp", "e_parabola")
FIGURES = (*CONSTANTS, *ERRORS, "e_steady", "e_disturbance")


def unsigned(x: Expr) -> Expr:
    """The value, with either infinity as ∞: the sheet does not ask for its sign."""
    return oo if is_infinite(x) else x


def reciprocal(x: Any, plus: int = 0) -> Expr:
    """1/(plus + x), for an x that may be zero or infinite."""
    if not isinstance(x, Expr):
        raise NotApplicable
    return S.Zero if is_infinite(x) else oo if x + plus == 0 else tidied(1 / (x + plus))


@dataclass(frozen=True)
class SolvedSpec:
    """A specification, the formula of its figure, and the values of the letters that meet it."""

    spec: Spec
    formula: Expr
    values: ParameterSet


def _meeting(spec: Spec, x: Expr, space: ParameterSpace) -> ParameterSet:
    """The parameter values for which the formula x meets the spec; for an error, |x| must."""
    is_error = spec.name not in CONSTANTS
    if is_infinite(x):
        return space.everything if spec.is_met_by(oo if is_error else x) else space.nothing
    as_it_is = space.where(x - spec.bound, spec.relation)
    if not is_error:
        return as_it_is
    negated = space.where(-x - spec.bound, spec.relation)
    return (space.where(x, ">=") & as_it_is) | (space.where(x, "<") & negated)


def _solved_specs(
    bounds: tuple[Spec, ...], limits: dict[str, OriginLimit], space: ParameterSpace, **answers: Any
) -> list[SolvedSpec]:
    """Each specification solved for the parameter, from a student's own formula if it differs."""
    found = []
    for spec in bounds:
        limit, own = limits[spec.name], answers.get(spec.name)
        general = unsigned(limit.value)
        if isinstance(own, Expr) and own != general:
            found.append(SolvedSpec(spec, own, _meeting(spec, own, space)))
            continue
        each = (
            space.where_all(nonzero, "!=", space.where_all(zero, "==")) & _meeting(spec, x, space)
            for zero, nonzero, x in limit.cases()
        )
        found.append(SolvedSpec(spec, general, space.union(each)))
    if not found:
        raise NotApplicable
    return found


def _meeting_all(solved: list[SolvedSpec], among: ParameterSet) -> ParameterSet:
    for x in solved:
        among &= x.values
    return among


def add_gain_range(family: Family) -> None:
    """Add the part to a family that has `specs`, `limits`, `stable_range` and the FIGURES."""

    @family.step
    def bounds(specs: tuple[Spec, ...], parameters: letters.Constants) -> tuple[Spec, ...]:
        """The specifications. With no parameter, only the parts that use them are refused."""
        if specs and not parameters:
            raise CaseUndecided("`specs` needs a `parameter`, whose values are to meet them")
        return specs

    family.add(
        "solved_specs",
        Rule(_solved_specs, ("bounds", "limits", "space", *FIGURES), frozenset(FIGURES)),
    )

    @family.part(Kind.RANGE, points=4)
    def gain_range(
        solved_specs: list[SolvedSpec], stable_range: Value, space: ParameterSpace
    ) -> Value:
        """The values for which the loop is stable and meets every specification."""
        return answer_of(_meeting_all(solved_specs, set_of(stable_range, space)), space)

    @gain_range.mistake("stability-forgotten", credit=HALF)
    def stable_or_not(
        solved_specs: list[SolvedSpec], space: ParameterSpace, parameters: letters.Constants
    ) -> list[Value | None]:
        """A mistake: all the values, or the positive ones, that meet the specs, stable or not."""
        found = _meeting_all(solved_specs, space.everything)
        return [unless_a_guess(x, space) for x in (found, space.where_all(parameters, ">", found))]

    @gain_range.mistake("specs-forgotten", credit=QUARTER)
    def only_stable(stable_range: Value, space: ParameterSpace) -> Value | None:
        """A mistake: the whole stable range, with the specifications ignored."""
        return unless_a_guess(set_of(stable_range, space), space)

    @gain_range.mistake("one-forgotten", credit=HALF)
    def with_one_over_Kp(
        solved_specs: list[SolvedSpec], stable_range: Value, Kp: Value, space: ParameterSpace
    ) -> Value | None:
        """A mistake: the range with 1/Kp in place of 1/(1 + Kp) as the step error."""
        found = set_of(stable_range, space)
        for x in solved_specs:
            found &= (
                _meeting(x.spec, reciprocal(Kp), space) if x.spec.name == "e_step" else x.values
            )
        return unless_a_guess(found, space)
