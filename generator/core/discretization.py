"""From continuous to discrete time: the zero-order hold, and the rules that substitute for s.

A substitution rule is s = (z - 1)/(T(wz + 1 - w)). Its weight w is 0 for Euler's forward rule, 1/2
for Tustin's and 1 for Euler's backward rule. Here z is a symbol of its own, since s is used too.
"""

from dataclasses import dataclass, replace
from itertools import combinations

from sympy import Add, Expr, I, Mul, Poly, S, Symbol, cos, exp, expand, pi, sin

from generator.core import constants, exponential_with_constants, laplace, linalg, modes, transfer
from generator.core.assumptions import Assumptions
from generator.core.linalg import Matrix
from generator.core.matrix_exponential import combined, exponential
from generator.core.modes import Mode
from generator.core.numbers import vanishes
from generator.core.rationals import Placeholders
from generator.core.symbols import s, t

z = Symbol("z")

WEIGHTS = {"euler": S.Zero, "tustin": S.Half, "backward-euler": S.One}


def hold_responses(A: Matrix, B: Matrix, known: Assumptions) -> tuple[Matrix, Matrix]:
    """exp(At), and the integral of exp(Aτ)B from 0 to t. They are blocks of exp([A B; 0 0] t)."""
    n = A.rows
    M = Matrix.vstack(Matrix.hstack(A, B), Matrix.zeros(B.cols, n + B.cols))
    if constants.has_letters(M):
        whole = combined(exponential_with_constants.components(M, known))
    else:
        whole = exponential(M)
    return whole[:n, :n], whole[:n, n:]


def substituted_matrix(A: Matrix, period: Expr, weight: Expr) -> Matrix | None:
    """(I - wTA)⁻¹(I + (1 - w)TA), or None if that inverse does not exist."""
    identity = Matrix.eye(A.rows)
    implicit = linalg.tidy(identity - weight * period * A)
    if linalg.rank(implicit) < A.rows:
        return None
    return linalg.product(linalg.inverse(implicit), identity + (1 - weight) * period * A)


def substituted_input_matrix(Ad: Matrix, B: Matrix, period: Expr, weight: Expr) -> Matrix:
    """(I - wTA)⁻¹BT, from the rule's Ad: that inverse equals wAd + (1 - w)I."""
    return linalg.product(weight * Ad + (1 - weight) * Matrix.eye(Ad.rows), period * B)


def rule_for_s(period: Expr, weight: Expr) -> Expr:
    """The function of z that the rule puts for s."""
    return (z - 1) / (period * (weight * z + 1 - weight))


def substituted(G: Expr, period: Expr, weight: Expr) -> Expr:
    """G with the rule's function of z put for s, in lowest terms."""
    sides = [side.all_coeffs()[::-1] for side in transfer.ratio(G)]
    n, below = max(map(len, sides)) - 1, period * (weight * s + 1 - weight)
    top, bottom = (
        expand(Add(*(c * (s - 1) ** i * below ** (n - i) for i, c in enumerate(rising))))
        for rising in sides
    )
    return transfer.lowest_terms(top / bottom).xreplace({s: z})


def _pole_factor(rate: Expr, frequency: Expr, period: Expr) -> Expr:
    """The real polynomial in z whose roots are exp((σ ± jω)T)."""
    radius = exp(rate * period)
    if frequency == 0:
        return z - radius
    return z**2 - 2 * radius * cos(frequency * period) * z + radius**2


def _sampled_numerator(mode: Mode, period: Expr) -> Expr:
    """The numerator of the z-transform of the mode's samples, over a power of `_pole_factor`."""
    radius, angle = exp(mode.rate * period), mode.frequency * period
    factor = _pole_factor(mode.rate, mode.frequency, period)
    if mode.frequency == 0:
        top: Expr = z
    else:
        top = radius * sin(angle) * z if mode.sine else z**2 - radius * cos(angle) * z
    for n in range(1, mode.power + 1):  # a factor t acts on the transform as -Tz d/dz
        top = -period * z * (top.diff(z) * factor - n * top * factor.diff(z))
    return top


@dataclass(frozen=True)
class HeldTransfer:
    """The zero-order-hold equivalent (1 - 1/z) Z{y(kT)} of a G with the step response y."""

    step_response: Expr
    terms: list[tuple[Expr, Expr, Expr]]  # for each mode: its coefficient, signal and z-transform
    Gd: Expr


def held_transfer(G: Expr, period: Expr, known: Assumptions) -> HeldTransfer:
    """The zero-order-hold equivalent of a proper G, with its denominator in real factors."""
    N, D = transfer.ratio(G / s)
    weights = laplace.partial_fractions(N, D, known)
    origin = _pole_factor(S.Zero, S.Zero, period)
    factors = {mode: _pole_factor(mode.rate, mode.frequency, period) for mode in weights}
    powers = {origin: 1}
    for mode, factor in factors.items():
        powers[factor] = max(powers.get(factor, 0), mode.power + 1)
    terms, addends = [], []
    for mode, c in weights.items():
        top, own = _sampled_numerator(mode, period), mode.power + 1
        terms.append((c, mode.signal, _collected(top) / factors[mode] ** own))
        others = (f ** (n - own * (f == factors[mode])) for f, n in powers.items())
        addends.append(Mul(c, top, *others))
    powers[origin] -= 1  # cancelled by the hold's z - 1, whose 1/z cancels the z in every `top`
    order = sum(n * int(Poly(f, z).degree()) for f, n in powers.items())
    falling = _coefficients(Add(*addends), order + 1)[:-1]
    # The first is G at infinity. As a sum over the modes it may be a zero that does not show.
    falling[0] = N.LC() if N.degree() == D.degree() - 1 else S.Zero
    bottom = Mul(*(f**n for f, n in powers.items()))
    return HeldTransfer(modes.total(weights), terms, _in_z(falling) / bottom)


def _coefficients(p: Expr, degree: int) -> list[Expr]:
    """The coefficients of z^degree down to z⁰ in p, found without simplifying what is in them."""
    placeholders = Placeholders()
    rising = Poly(placeholders.hide(p), z).all_coeffs()[::-1]
    padded = [*rising, *[S.Zero] * (degree + 1 - len(rising))]
    return [placeholders.restore(expand(c)) for c in padded[::-1]]


def _in_z(falling: list[Expr]) -> Expr:
    return Add(*(c * z**i for i, c in enumerate(reversed(falling))))


def _collected(p: Expr) -> Expr:
    return _in_z(_coefficients(p, 0))


def held_poles(poles: list[Expr], period: Expr) -> list[Expr]:
    """exp(pT) for each pole p of a real system, written with a real and an imaginary part."""
    return [
        exp(rate * period) * cos(w * period) + side * I * exp(rate * period) * sin(w * period)
        for rate, w in transfer.upper_half(poles)
        for side in ((1,) if w == 0 else (1, -1))
    ]


def merges_poles(poles: list[Expr], period: Expr) -> bool:
    """Whether a hold takes two different poles, or a pole and 0, to one point, where they cancel.

    With letters this happens only for special values, which are left aside.
    """
    pairs = {(S.Zero, S.Zero), *transfer.upper_half(poles)}
    for (a, v), (b, w) in combinations(pairs | {(rate, -w) for rate, w in pairs}, 2):
        turns = (v - w) * period / (2 * pi)
        is_level = (a - b).is_number and turns.is_number and vanishes(a - b)
        if is_level and vanishes(turns - round(modes.approximately(turns))):
            return True
    return False


def euler_limits(poles: list[Expr]) -> list[tuple[Expr, Expr, Expr]]:
    """For each pole p = σ ± jω: σ, ω and the period at which Euler's forward rule turns unstable.

    That period is -2σ/(σ² + ω²), where |1 + pT| = 1. The poles must all be stable.
    """
    pairs = dict.fromkeys(transfer.upper_half(poles))
    return [(a, b, modes.tidied(-2 * a / expand(a**2 + b**2), [S.Zero])) for a, b in pairs]


@dataclass(frozen=True)
class Sampler:
    """A discretization method with its sampling period, and the assumptions on any letters."""

    method: str
    period: Expr
    known: Assumptions

    def matrices(self, A: Matrix, B: Matrix) -> tuple[Matrix, Matrix]:
        """The discrete-time matrices Ad and Bd for the continuous-time A and B.

        Raises ZeroDivisionError if a substitution rule takes an eigenvalue to infinity.
        """
        if self.method == "zoh":
            free, forced = hold_responses(A, B, self.known)
            return free.xreplace({t: self.period}), forced.xreplace({t: self.period})
        weight = WEIGHTS[self.method]
        if (Ad := substituted_matrix(A, self.period, weight)) is None:
            raise ZeroDivisionError("the rule takes an eigenvalue to infinity")
        return Ad, substituted_input_matrix(Ad, B, self.period, weight)

    def transfer_function(self, G: Expr) -> Expr:
        """The discrete-time equivalent Gd(z) of G(s). The zero-order hold needs a proper G."""
        if self.method != "zoh":
            return substituted(G, self.period, WEIGHTS[self.method])
        return held_transfer(G, self.period, self.known).Gd

    @property
    def other_rules(self) -> list["Sampler"]:
        """A sampler with the same period for each other substitution rule."""
        return [replace(self, method=x) for x in WEIGHTS if x != self.method]
