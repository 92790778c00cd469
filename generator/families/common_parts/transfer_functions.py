"""Asking for G(s), and for a step response: how students get each wrong, in any family."""

from collections.abc import Iterable
from dataclasses import replace
from math import lcm

from sympy import Add, Expr, S, oo

from generator.core import laplace, linalg, stability, step_response, transfer
from generator.core.modes import Mode, total
from generator.core.numbers import compare, sign
from generator.core.symbols import s
from generator.families.framework import HALF, QUARTER, Matrix, Part, Special, ensure
from generator.families.random_systems.integer_algebra import largest

Matrices = tuple[Matrix, Matrix, Matrix, Matrix]


def system(A: Matrix, B: Matrix, C: Matrix, D: Matrix | None) -> Matrices:
    """A D that is left out, or written as a lone 0, is zeros of the right shape."""
    if D is None or (D.shape == (1, 1) and D[0] == 0):
        D = Matrix.zeros(C.rows, B.cols)
    linalg.require_shapes(A, B, C, D)
    return A, B, C, D


def common(G: Expr) -> Expr:
    """The factor that numerator and denominator share, as G is written."""
    top, bottom = transfer.polynomials(G)
    return top.gcd(bottom).monic().as_expr()


def add_G_mistakes(G: Part) -> None:
    """The family needs a step `system`, which gives the four matrices."""

    @G.mistake("D-forgotten", credit=HALF)
    def without_D(system: Matrices) -> Expr | Matrix:
        return transfer.transfer_function(*system[:3])

    @G.mistake("A-minus-sI", credit=HALF)
    def with_the_inverse_negated(system: Matrices) -> Expr | Matrix:
        A, B, C, D = system
        return transfer.transfer_function(A, -B, C, D)

    @G.mistake("sI-plus-A", credit=QUARTER)
    def with_A_negated(system: Matrices) -> Expr | Matrix:
        return transfer.transfer_function(-system[0], *system[1:])

    @G.mistake("adjugate-not-transposed", credit=HALF)
    def with_cofactors(system: Matrices) -> Expr | Matrix:
        return transfer.transfer_function(system[0].T, *system[1:])


def hidden_by(system: Matrices, G: Expr | Matrix) -> list[Expr]:
    """The hidden eigenvalues, which for a SISO system follow from G."""
    if G.is_Matrix:
        return transfer.hidden_eigenvalues(*system[:3])
    poles = transfer.ratio(G)[1].as_expr()
    return transfer.zeros(linalg.characteristic_polynomial(system[0]) / poles)


def judged_from_poles(system: Matrices) -> str | None:
    """The verdict on stability that overlooks the hidden eigenvalues."""
    poles = transfer.pole_polynomial(*system[:3])
    if poles == linalg.characteristic_polynomial(system[0]):
        return None
    counts = stability.root_counts(poles)
    if counts.right:
        return stability.UNSTABLE
    return stability.STABLE if counts.axis else stability.ASYMPTOTICALLY_STABLE


def add_step_response_mistakes(y: Part, final_value: Part) -> None:
    """The family needs a step `expansion`, the partial fractions of G(s)/s."""

    @y.mistake("impulse-response", credit=QUARTER)
    def inverse_of_G(expansion: laplace.PartialFractions) -> Expr:
        N, D = transfer.ratio(s * expansion.F)
        return total(laplace.partial_fractions(N.rem(D), D))

    @y.mistake("jump-missed", credit=HALF)
    def from_zero(expansion: laplace.PartialFractions) -> Expr:
        return expansion.signal - step_response.initial_value(s * expansion.F)

    y.mistake("t-dropped", credit=HALF)(without_t)

    @y.mistake("sine-not-scaled", credit=HALF)
    def with_omega_left_in(expansion: laplace.PartialFractions) -> Expr:
        return total({m: c * m.frequency if m.sine else c for m, c in expansion.terms})

    @final_value.mistake("theorem-misapplied")
    def gain_of_an_unstable_G(expansion: laplace.PartialFractions) -> Expr | None:
        return transfer.static_gain(s * expansion.F)

    final_value.diverges(_infinite_limit)


def _infinite_limit(expansion: laplace.PartialFractions) -> Expr | None:
    """±∞ if y tends to it: one mode that does not oscillate outgrows all the others."""

    def faster(a: Mode, b: Mode) -> int:
        return compare(a.rate, b.rate) or a.power - b.power

    for mode, c in expansion.terms:
        others = (x for x, _ in expansion.terms if x != mode)
        if mode.frequency == 0 and all(faster(mode, x) > 0 for x in (*others, Mode(S.Zero))):
            return sign(c) * oo
    return None


def without_t(expansion: laplace.PartialFractions) -> Expr:
    """Each repeated pole's term, inverted as if the pole were simple."""
    return Add(*(c * replace(mode, power=0).signal for mode, c in expansion.terms))


def behind(y: Expr, expansion: laplace.PartialFractions) -> Expr:
    """The G whose step response is y, which may be a student's own."""
    return s * (expansion.F if y == expansion.signal else laplace.transform(y))


def or_none(value: Expr | None) -> Expr | Special:
    return Special.NONE if value is None else value


def clearing(coefficients: Iterable[Expr], most: int) -> int:
    """The least gain that makes these coefficients whole, for a draw that can afford it."""
    listed = list(coefficients)
    gain = lcm(*(int(c.q) for c in listed))
    ensure(gain <= most and largest([gain * c for c in listed]) <= 30)
    return gain
