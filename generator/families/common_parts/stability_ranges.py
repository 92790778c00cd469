"""The parts of the family `stability` that ask for the values of a parameter."""

from dataclasses import dataclass

from sympy import Expr, I, Mul, expand

from generator.core import linalg, parametric_stability
from generator.core.parameter_space import ParameterSet, ParameterSpace, Point
from generator.core.parametric_stability import Boundary
from generator.core.symbols import s
from generator.core.time_domain import TimeDomain
from generator.families.common_parts.parameters import (
    answer_of,
    set_of,
    unless_a_guess,
    with_boundary,
)
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Matrix,
    Multiset,
    NotApplicable,
    Part,
)
from generator.notation.values import Value


@dataclass(frozen=True)
class SystemAtPoint:
    """The matrix A at one value of its letters."""

    point: Point
    A: Matrix


def _add_steps(family: Family) -> None:
    @family.step
    def defined(A: Matrix, space: ParameterSpace) -> ParameterSet:
        """The values for which every entry of A is defined."""
        return space.defined(A)

    @family.step
    def allowed(defined: ParameterSet, space: ParameterSpace) -> ParameterSet:
        """The values that meet the assumptions, and for which A is defined."""
        return space.assumed & defined

    @family.step
    def working_polynomial(
        characteristic_polynomial: Expr, eigenvalues: Multiset | None = None
    ) -> Expr:
        """The monic polynomial that has the eigenvalues as its roots, for follow-through."""
        p = characteristic_polynomial
        if isinstance(eigenvalues, Multiset):
            p = expand(Mul(*(s - x for x in eigenvalues)))
        if p.has(I) or not p.has(s) or not p.is_polynomial(s):
            raise NotApplicable  # a student's wrong answer, which no real matrix has
        return parametric_stability.monic(p)

    @family.step
    def stable_values(
        space: ParameterSpace, working_polynomial: Expr, allowed: ParameterSet, time: TimeDomain
    ) -> ParameterSet:
        """The allowed values for which every root of the polynomial is stable."""
        return parametric_stability.stable_set(working_polynomial, space, allowed, time)

    @family.step
    def boundary(
        space: ParameterSpace,
        A: Matrix,
        working_polynomial: Expr,
        allowed: ParameterSet,
        time: TimeDomain,
    ) -> Boundary:
        """The values that put an eigenvalue on the stability boundary and none outside it."""
        return parametric_stability.boundary(A, working_polynomial, space, allowed, time)

    @family.step
    def repeated_at(A: Matrix, boundary: Boundary, space: ParameterSpace) -> list[SystemAtPoint]:
        """The matrix A at each point where an eigenvalue on the stability boundary repeats.

        It is empty unless those are a few rational points.
        """
        points = space.rational_points(boundary.repeated)
        return [SystemAtPoint(x, linalg.tidy(A.xreplace(x))) for x in points]


def add_ranges(family: Family) -> None:
    """Add the parts `stable_range`, `marginal_for` and `unstable_for`, with their steps."""
    _add_steps(family)

    @family.part(Kind.RANGE, points=3)
    def stable_range(stable_values: ParameterSet, space: ParameterSpace) -> Value:
        """The values for which the system is asymptotically stable."""
        return answer_of(stable_values, space)

    @family.part(Kind.RANGE, points=2)
    def marginal_for(
        boundary: Boundary,
        stable_range: Value,
        stable_values: ParameterSet,
        allowed: ParameterSet,
        space: ParameterSpace,
    ) -> Value:
        """The values for which the system is stable, but not asymptotically.

        Where those are just the ends of the stable range, they follow a student's own range.
        """
        stated = set_of(stable_range, space)
        if not space.are_same(stated, stable_values):
            ends, own_ends = (allowed & with_boundary(x) & ~x for x in (stable_values, stated))
            if ends and space.are_same(ends, boundary.marginal):
                return answer_of(own_ends, space)
        return answer_of(boundary.marginal, space)

    @family.part(Kind.RANGE)
    def unstable_for(
        stable_range: Value, marginal_for: Value, allowed: ParameterSet, space: ParameterSpace
    ) -> Value:
        """The values for which the system is unstable, which are all the others."""
        stable = set_of(stable_range, space) | set_of(marginal_for, space)
        return answer_of(allowed & ~stable, space)

    _add_stable_mistakes(stable_range)
    _add_marginal_mistakes(marginal_for)
    _add_unstable_mistakes(unstable_for)


def _add_stable_mistakes(part: Part) -> None:
    @part.mistake("axis-as-left", credit=HALF)
    def with_the_axis(
        stable_range: Value, boundary: Boundary, space: ParameterSpace
    ) -> list[Value]:
        """A mistake: the range with the values that put an eigenvalue on the axis."""
        stable = set_of(stable_range, space)
        extras = (boundary.whole, boundary.marginal) if stable else ()
        return [answer_of(stable | x, space) for x in extras]

    @part.mistake("half-plane-test")
    def as_in_continuous_time(
        working_polynomial: Expr, space: ParameterSpace, time: TimeDomain
    ) -> Value | None:
        """A mistake: in discrete time, the values for which every real part is negative."""
        if not time.discrete:
            return None
        return unless_a_guess(parametric_stability.stable_set(working_polynomial, space), space)

    @part.mistake("diagonal")
    def from_the_diagonal(A: Matrix, space: ParameterSpace, time: TimeDomain) -> Value | None:
        """A mistake: the values for which the diagonal entries are inside the stability region."""
        growths = [x**2 - 1 if time.discrete else x for x in A.diagonal()]
        return unless_a_guess(space.where_all(growths, "<"), space)

    @part.mistake("negative-trace")
    def from_the_trace(A: Matrix, space: ParameterSpace, time: TimeDomain) -> Value | None:
        """A mistake: in continuous time, the values for which the trace is negative."""
        return None if time.discrete else unless_a_guess(space.where(A.trace(), "<"), space)


def _add_marginal_mistakes(part: Part) -> None:
    @part.mistake("jordan-ignored", credit=HALF)
    def whole_boundary(boundary: Boundary, space: ParameterSpace) -> Value:
        """A mistake: every value on the stability boundary, without checking for Jordan blocks."""
        return answer_of(boundary.whole, space)

    @part.mistake("repeated-on-axis", credit=HALF)
    def simple_only(boundary: Boundary, space: ParameterSpace) -> Value | None:
        """The values without those at which an eigenvalue on the axis repeats."""
        return unless_a_guess(boundary.simple, space)

    @part.mistake("others-ignored", credit=QUARTER)
    def any_factor_on_the_axis(
        working_polynomial: Expr, space: ParameterSpace, time: TimeDomain
    ) -> Value | None:
        """A mistake: the values with one factor's roots on the axis, ignoring the other roots."""
        each = (
            parametric_stability.boundary_set(x.polynomial, space, space.assumed, time)
            for x in parametric_stability.factors(working_polynomial)
        )
        return unless_a_guess(space.union(each), space)

    @part.mistake("asymptotic-included", credit=HALF)
    def every_bounded_case(
        stable_range: Value, boundary: Boundary, space: ParameterSpace
    ) -> Value | None:
        """A mistake: the marginally stable values together with the asymptotically stable ones."""
        both = set_of(stable_range, space) | boundary.marginal
        return answer_of(both, space) if boundary.marginal else None


def _add_unstable_mistakes(part: Part) -> None:
    @part.mistake("jordan-ignored", credit=HALF)
    def right_half_plane_only(
        unstable_for: Value, boundary: Boundary, space: ParameterSpace
    ) -> Value | None:
        """The values without those at which an eigenvalue on the axis is defective."""
        return unless_a_guess(set_of(unstable_for, space) & ~boundary.defective, space)

    @part.mistake("repeated-on-axis", credit=HALF)
    def with_every_repeat(unstable_for: Value, boundary: Boundary, space: ParameterSpace) -> Value:
        """A mistake: the unstable values, plus all at which an eigenvalue on the axis repeats."""
        return answer_of(set_of(unstable_for, space) | boundary.semisimple, space)

    @part.mistake("marginal-included", credit=HALF)
    def with_the_axis(unstable_for: Value, boundary: Boundary, space: ParameterSpace) -> Value:
        """A mistake: all the values for which the system is not asymptotically stable."""
        return answer_of(set_of(unstable_for, space) | boundary.marginal, space)
