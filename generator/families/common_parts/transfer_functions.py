"""Steps and mistakes shared by the families that ask for G(s) or for a step response."""

from collections.abc import Iterable
from dataclasses import replace
from math import lcm

from sympy import Add, Expr, S, denom, oo

from generator.core import laplace, linalg, stability, step_response, transfer
from generator.core.modes import Mode, total
from generator.core.numbers import compare, sign
from generator.core.symbols import s
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.families.framework import HALF, QUARTER, Matrix, Part, Special, ensure
from generator.families.random_systems.integer_algebra import largest

Matrices = tuple[Matrix, Matrix, Matrix, Matrix]


def system(A: Matrix, B: Matrix, C: Matrix, D: Matrix | None) -> Matrices:
    """The checked matrices (A, B, C, D). A missing D, or a single 0, becomes a zero matrix."""
    if D is None or (D.shape == (1, 1) and D[0] == 0):
        D = Matrix.zeros(C.rows, B.cols)
    linalg.require_shapes(A, B, C, D)
    return A, B, C, D


def common(G: Expr) -> Expr:
    """The monic factor that the numerator and denominator of G share, as G is written."""
    top, bottom = transfer.polynomials(G)
    return top.gcd(bottom).monic().as_expr()


def add_G_mistakes(G: Part) -> None:
    """Add the usual mistakes to a part that asks for G(s). The family needs the step `system`."""

    @G.mistake("D-forgotten", credit=HALF)
    def without_D(system: Matrices) -> Expr | Matrix:
        """G without the term D."""
        return transfer.transfer_function(*system[:3])

    @G.mistake("A-minus-sI", credit=HALF)
    def with_the_inverse_negated(system: Matrices) -> Expr | Matrix:
        """A mistake: G computed from (A - sI)⁻¹."""
        A, B, C, D = system
        return transfer.transfer_function(A, -B, C, D)

    @G.mistake("sI-plus-A", credit=QUARTER)
    def with_A_negated(system: Matrices) -> Expr | Matrix:
        """A mistake: G computed from (sI + A)⁻¹."""
        return transfer.transfer_function(-system[0], *system[1:])

    @G.mistake("adjugate-not-transposed", credit=HALF)
    def with_cofactors(system: Matrices) -> Expr | Matrix:
        """G computed with the cofactor matrix in place of the adjugate."""
        return transfer.transfer_function(system[0].T, *system[1:])


def hidden_eigenvalues_of(system: Matrices, G: Expr | Matrix) -> list[Expr]:
    """The eigenvalues of A that are not poles of G.

    For one input and one output they are computed from G, which may be a student's answer.
    """
    if isinstance(G, Matrix):
        return transfer.hidden_eigenvalues(*system[:3])
    poles = transfer.ratio(G)[1].as_expr()
    return transfer.zeros(linalg.characteristic_polynomial(system[0]) / poles)


def stability_from_poles(system: Matrices, time: TimeDomain = CONTINUOUS) -> str | None:
    """The stability verdict from the poles of G alone, or None if no eigenvalue is hidden."""
    poles = transfer.pole_polynomial(*system[:3])
    if poles == linalg.characteristic_polynomial(system[0]):
        return None
    counts = stability.root_counts(poles, time)
    if counts.right:
        return stability.UNSTABLE
    return stability.STABLE if counts.axis else stability.ASYMPTOTICALLY_STABLE


def add_step_response_mistakes(y: Part, final_value: Part) -> None:
    """Add the usual mistakes to the parts that ask for a step response and its final value.

    The family needs a step `expansion`, the partial fractions of G(s)/s.
    """

    @y.mistake("impulse-response", credit=QUARTER)
    def inverse_of_G(expansion: laplace.PartialFractions) -> Expr:
        """The impulse response, without any impulse, in place of the step response."""
        N, D = transfer.ratio(s * expansion.F)
        return total(laplace.partial_fractions(N.rem(D), D))

    @y.mistake("jump-missed", credit=HALF)
    def from_zero(expansion: laplace.PartialFractions) -> Expr:
        """The response without its jump at t = 0."""
        return expansion.signal - step_response.initial_value(s * expansion.F)

    y.mistake("t-dropped", credit=HALF)(without_t)

    @y.mistake("sine-not-scaled", credit=HALF)
    def with_omega_left_in(expansion: laplace.PartialFractions) -> Expr:
        """A mistake: the response with each sine's coefficient not divided by its frequency."""
        return total({m: c * m.frequency if m.sine else c for m, c in expansion.terms})

    @final_value.mistake("theorem-misapplied")
    def gain_of_an_unstable_G(expansion: laplace.PartialFractions) -> Expr | None:
        """A mistake: G(0), even where the final value theorem does not apply."""
        return transfer.static_gain(s * expansion.F)

    final_value.diverges(_infinite_limit)


def _infinite_limit(expansion: laplace.PartialFractions) -> Expr | None:
    """The limit ±∞ of the response, or None if it has no such limit.

    It has one when a growing mode that does not oscillate outgrows all the others.
    """
    if any(m.rate.free_symbols or c.free_symbols for m, c in expansion.terms):
        return None

    def compare_growth(a: Mode, b: Mode) -> int:
        return compare(a.rate, b.rate) or a.power - b.power

    for mode, c in expansion.terms:
        others = (x for x, _ in expansion.terms if x != mode)
        if mode.frequency == 0 and all(
            compare_growth(mode, x) > 0 for x in (*others, Mode(S.Zero))
        ):
            return sign(c) * oo
    return None


def without_t(expansion: laplace.PartialFractions) -> Expr:
    """The inverse transform with each repeated pole's term inverted as if the pole were simple."""
    return Add(*(c * replace(mode, power=0).signal for mode, c in expansion.terms))


def with_step_response(y: Expr, expansion: laplace.PartialFractions) -> Expr:
    """The transfer function whose step response is y, which may be a student's answer."""
    return s * (expansion.F if y == expansion.signal else laplace.transform(y))


def or_none(value: Expr | None) -> Expr | Special:
    """The value, or the answer `none` in place of None."""
    return Special.NONE if value is None else value


def clearing_gain(coefficients: Iterable[Expr], most: int) -> int:
    """The least gain that makes these rational coefficients integers.

    The draw is rejected if that gain exceeds `most`, or a scaled coefficient exceeds 30.
    """
    listed = list(coefficients)
    gain = lcm(*(int(denom(c)) for c in listed))
    ensure(gain <= most and largest([gain * c for c in listed]) <= 30)
    return gain
