"""Givens, steps and values for families whose answers are sets of parameter values."""

from collections.abc import Iterable
from dataclasses import replace

from sympy import Expr, Symbol

from generator.core.assumptions import Assumptions
from generator.core.intervals import RealSet
from generator.core.parameter_space import ParameterSet, ParameterSpace
from generator.core.regions import Region
from generator.errors import InputError
from generator.families.common_parts.constants import GIVENS as CONSTANT_GIVENS
from generator.families.framework import Family, NotApplicable, Range, given
from generator.families.framework.given import LARGEST_ORDER
from generator.notation.parameter_values import as_region
from generator.notation.values import Value

Parameter = Symbol | tuple[Symbol, ...] | None  # the value of the given `parameter`
Constants = tuple[Symbol, ...]

_LARGEST_WITH_LETTERS = 6


def letter_givens(*, optional: bool) -> dict[str, given.Given]:
    """The givens `parameter`, which may be `optional`, `constants` and `assume`."""
    return {"parameter": given.parameters(optional=optional), **CONSTANT_GIVENS}


def add_space(family: Family) -> None:
    """Add the steps `parameters` and `space` to a family that has the `letter_givens`."""

    @family.step
    def parameters(parameter: Parameter) -> tuple[Symbol, ...]:
        """The parameters as a tuple, which may be empty."""
        return given.declared(parameter)

    @family.step
    def space(parameters: Constants, constants: Constants, assume: Assumptions) -> ParameterSpace:
        """The line or plane of the constants and parameters. Not applicable with no parameter.

        A constant is the first axis, so that the parameter's bounds are written in terms of it.
        """
        if not parameters:
            raise NotApplicable
        found = ParameterSpace((*constants, *parameters), assume)
        if not found.assumed:
            raise InputError("the conditions in `assume` cannot hold together")
        return found


def require_rational(entries: Iterable[Expr], parameters: tuple[Symbol, ...]) -> None:
    """Raise InputError unless the parameters appear only in polynomials and fractions."""
    for x in entries:
        for letter in parameters:
            if not x.is_rational_function(letter):
                raise InputError(f"{letter} may appear only in polynomials and fractions")


def require_small(
    order: int, entries: Iterable[Expr], with_one_letter: int = LARGEST_ORDER
) -> None:
    """Raise InputError for a system whose letters would make it take minutes to solve."""
    count = len({letter for x in entries for letter in x.free_symbols})
    largest = (LARGEST_ORDER, with_one_letter, _LARGEST_WITH_LETTERS)[min(count, 2)]
    if order > largest:
        letters = "a letter" if count == 1 else "several letters"
        raise InputError(f"with {letters} in it, the system's order can be at most {largest}")


def answer_of(values: ParameterSet, space: ParameterSpace) -> Range | Region:
    """The set as a part's key: only its assumed values, among which answers are compared."""
    assumed = space.assumed
    if isinstance(values, Region):
        assert isinstance(assumed, Region)
        return values.assuming(assumed) if space.assumptions else values
    assert isinstance(values, RealSet)
    assert isinstance(assumed, RealSet)
    return Range(space.letters[0], values & assumed, assumed)


def set_of(answer: Value, space: ParameterSpace) -> ParameterSet:
    """The set of parameter values in a key or a student's answer.

    If the answer is no such set, it raises Undecided for two letters and NotApplicable for one.
    """
    if space.is_plane:
        return replace(as_region(answer, space.axes), within=None)
    if not isinstance(answer, Range):
        raise NotApplicable
    return answer.where


def with_boundary(values: ParameterSet) -> ParameterSet:
    """The set with each < and > weakened to ≤ and ≥."""
    if isinstance(values, Region):
        return values.with_equality()
    assert isinstance(values, RealSet)
    return values.closure()


def unless_a_guess(values: ParameterSet, space: ParameterSpace) -> Range | Region | None:
    """The set as an answer, or None if it is empty, everything, or all the positive values.

    Those can be guessed with no work, so they must not earn a mistake's credit.
    """
    guesses = (space.nothing, space.everything, space.where_all(space.letters, ">"))
    return None if any(space.are_same(values, x) for x in guesses) else answer_of(values, space)
