"""Sequences in the whole number k, and their z-transforms.

A sequence may have steps and impulses, written `Heaviside` and `DiracDelta` as in continuous time.
Here both are 1 where their argument is 0. A transform is in the symbol s, which is printed as z.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from math import factorial
from typing import NamedTuple

from sympy import (
    Add,
    CRootOf,
    DiracDelta,
    Expr,
    Heaviside,
    Integer,
    Mul,
    Pow,
    S,
    acos,
    atan,
    cos,
    cosh,
    exp,
    expand,
    expand_trig,
    pi,
    sin,
    sinh,
    sqrt,
)

from generator.core import constants, laplace, linalg, transfer
from generator.core.assumptions import Assumptions, CaseUndecided
from generator.core.modes import Mode, approximately, combination, tidied
from generator.core.symbols import k, s
from generator.errors import InputError

LAST_SWITCH = 12  # the latest step or impulse in an input; each step of delay is a pole at 0
MOST_POLES = 12  # of an input, apart from those at 0

_NO_TRANSFORM = (
    "only sums and products of powers of k, powers such as (1/2)^k, sines and cosines have a "
    "rational z-transform; switch them with step(k - 2), or add delta(k - 2)"
)


def value_at(y: Expr, n: int) -> Expr:
    """The term y(n)."""
    return _switched(y, n).xreplace({k: Integer(n)})


def _switched(y: Expr, n: int) -> Expr:
    """The formula with its steps and impulses replaced by their values at k = n."""
    at = {k: Integer(n)}
    impulses = {x: Integer(int(x.args[0].xreplace(at) == 0)) for x in y.atoms(DiracDelta)}
    steps = {x: Integer(int(bool(x.args[0].xreplace(at) >= 0))) for x in y.atoms(Heaviside)}
    return y.xreplace(impulses | steps)


def _last_switch(y: Expr) -> int:
    """The latest k at which a step or an impulse of the sequence acts, or -1 if it has none."""
    instants = [-1]
    for switch in y.atoms(Heaviside, DiracDelta):
        slope = switch.args[0].diff(k)
        if slope not in (1, -1) or not (instant := expand(k - switch.args[0] / slope)).is_Integer:
            raise InputError("a step or an impulse must come at a whole k, as in step(k - 2)")
        instants.append(int(instant))
    if max(instants) > LAST_SWITCH:
        raise InputError(f"a step or an impulse can come at k = {LAST_SWITCH} at the latest")
    return max(instants)


def transform(y: Expr) -> Expr:
    """The z-transform y(0) + y(1)/z + ..., in lowest terms. Raises InputError unless rational."""
    last = _last_switch(y)
    tail = _switched(y, last + 1)
    poles = _poles(tail)
    if sum((1 if x.angle in (0, pi) else 2) * times for x, times in poles.items()) > MOST_POLES:
        raise InputError(f"the transform of an input may have {MOST_POLES} poles at most")
    head = ((value_at(y, n) - value_at(tail, n)) / s**n for n in range(last + 1))
    return transfer.lowest_terms(Add(*map(_by_recurrence, Add.make_args(tail)), *head))


class _Pole(NamedTuple):
    """The pole size·exp(j·angle), with its conjugate. The size may be negative."""

    size: Expr
    angle: Expr = S.Zero

    @property
    def factor(self) -> Expr:
        """The monic real polynomial that has the pole as a simple root."""
        real = self.size * cos(self.angle)
        return s - real if sin(self.angle) == 0 else s**2 - 2 * real * s + self.size**2


def _poles(y: Expr) -> dict[_Pole, int]:
    """The poles of the z-transform of a sequence without steps or impulses, with multiplicities.

    Some of them may cancel.
    """
    if not y.has(k) or y == k:
        return {_Pole(S.One): 2 if y == k else 1}
    if y.is_Add:
        each = list(map(_poles, y.args))
        return {x: max(other.get(x, 0) for other in each) for poles in each for x in poles}
    if y.is_Mul:
        return reduce(_of_product, map(_poles, y.args))
    if isinstance(y, Pow) and y.exp.is_Integer and 0 < y.exp <= MOST_POLES:
        return reduce(_of_product, [_poles(y.base)] * int(y.exp))
    slope = y.args[-1].diff(k)
    if slope.has(k) or (isinstance(y, Pow) and y.base.has(k)):
        raise InputError(_NO_TRANSFORM)
    if isinstance(y, sin | cos):
        return {_Pole(S.One, slope): 1}
    if isinstance(y, sinh | cosh):
        return {_Pole(exp(slope)): 1, _Pole(exp(-slope)): 1}
    if isinstance(y, Pow | exp) and (size := y.as_base_exp()[0] ** slope).is_real is not False:
        return {_Pole(size): 1}
    raise InputError(_NO_TRANSFORM)


def _of_product(first: dict[_Pole, int], second: dict[_Pole, int]) -> dict[_Pole, int]:
    """The poles of the product of two sequences."""
    found: defaultdict[_Pole, int] = defaultdict(int)
    for a, m in first.items():
        for b, n in second.items():
            for angle in (a.angle + b.angle, a.angle - b.angle):
                pole = _Pole(a.size * b.size, -angle if angle.could_extract_minus_sign() else angle)
                found[pole] = max(found[pole], m + n - 1)
    if len(found) > MOST_POLES:
        raise InputError(f"the transform of an input may have {MOST_POLES} poles at most")
    return found


def _by_recurrence(y: Expr) -> Expr:
    """The z-transform of a sequence without steps or impulses, from its poles and first values."""
    bottom = expand(Mul(*(x.factor**times for x, times in _poles(y).items())))
    a = linalg.coefficients(bottom)
    first = [expand_trig(value_at(y, n)) for n in range(len(a) - 1)]
    top = [expand(Add(*(a[i] * first[n - i] for i in range(n + 1)))) for n in range(len(first))]
    return s * linalg.from_coefficients(top) / bottom


def polar(real: Expr, imaginary: Expr) -> tuple[Expr, Expr]:
    """The modulus and the angle, from 0 to π, of a complex pole above the real axis."""
    if real.free_symbols or imaginary.free_symbols:
        raise CaseUndecided("complex poles with letters have no simple angle; give them numbers")
    if real.has(CRootOf):  # sympy would take seconds to simplify these, to no end
        size: Expr = Pow(real**2 + imaginary**2, S.Half, evaluate=False)
        return size, acos(real / size, evaluate=False)
    size = sqrt(expand(real**2 + imaginary**2))
    if not (angle := acos(real / size)).has(acos):
        return size, angle
    slope = atan(tidied(imaginary / real, ()))
    return size, slope if approximately(real) > 0 else pi + slope


def table_entry(mode: Mode) -> Expr:
    """The sequence whose transform is z times the Laplace transform of the mode.

    For m!/(s - λ)^(m + 1) that is k(k - 1)...(k - m + 1) λ^(k - m), and m! δ(k - m) if λ is 0.
    """
    m = mode.power
    if mode.rate == mode.frequency == 0:
        return factorial(m) * DiracDelta(k - m)
    if mode.frequency == 0:
        return Mul(_falling(m), mode.rate ** (k - m))
    size, angle = polar(mode.rate, mode.frequency)
    return Mul(_falling(m), size ** (k - m), (sin if mode.sine else cos)(angle * (k - m)))


def _falling(m: int) -> Expr:
    return Mul(*(k - i for i in range(m)))


def _in_powers_of_k(mode: Mode, c: Expr) -> list[Expr]:
    """The terms of c times the mode's `table_entry`, each with k itself as its exponent."""
    a, b, m = mode.rate, mode.frequency, mode.power
    if a == b == 0:
        return [c * table_entry(mode)]
    if b == 0:
        shapes = [(c / a**m, a**k)]
    else:
        # The entry is the real part of (p + jq) λ^k, where p + jq is c, or -jc, over λ^m.
        p, q = (S.Zero, -c) if mode.sine else (c, S.Zero)
        for _ in range(m):
            p, q = (p * a + q * b) / (a**2 + b**2), (q * a - p * b) / (a**2 + b**2)
        size, angle = polar(a, b)
        shapes = [(p, size**k * cos(angle * k)), (-q, size**k * sin(angle * k))]
    return [
        x * power * shape for x, shape in shapes for power in Add.make_args(expand(_falling(m)))
    ]


@dataclass(frozen=True)
class SequenceFractions:
    """A z-transform F, with the steps of inverting it: the partial fractions of F z^(delay - 1)."""

    F: Expr
    fractions: laplace.PartialFractions
    delay: int = 0

    @property
    def entries(self) -> list[tuple[Mode, Expr, Expr]]:
        """Each fraction's mode and coefficient, and the sequence that the table has for it."""
        return [(mode, c, table_entry(mode)) for mode, c in self.fractions.terms]

    @property
    def pairs(self) -> list[tuple[Expr, Expr, Expr, Expr]]:
        """The real and imaginary parts, modulus and angle of each complex pair of poles."""
        poles = dict.fromkeys((m.rate, m.frequency) for m, _ in self.fractions.terms)
        return [(a, b, *polar(a, b)) for a, b in poles if b != 0]

    @cached_property
    def undelayed(self) -> Expr:
        """The sequence that starts at k = `delay`, as if it started at 0."""
        terms = [y for mode, c in self.fractions.terms for y in _in_powers_of_k(mode, c)]
        return combination([S.One] * len(terms), terms)

    @cached_property
    def signal(self) -> Expr:
        """The inverse z-transform of F."""
        if not self.delay:
            return self.undelayed
        return self.undelayed.xreplace({k: k - self.delay}) * Heaviside(k - self.delay)

    @property
    def impulses(self) -> Expr:
        """The terms of the sequence that are impulses."""
        return Add(*(y for y in Add.make_args(self.signal) if y.has(DiracDelta)))

    def with_poles_simple(self) -> "SequenceFractions":
        """A mistake: the expansion with each repeated pole, other than 0, treated as simple."""
        terms = tuple(
            (m if m.rate == m.frequency == 0 else replace(m, power=0), c)
            for m, c in self.fractions.terms
        )
        return replace(self, fractions=replace(self.fractions, terms=terms))


def require_causal(G: Expr) -> None:
    """Raise InputError unless G is a proper ratio of polynomials."""
    if not G.is_rational_function(s):
        raise InputError("G must be a ratio of polynomials in z; a delay of d steps is z^-d")
    if not transfer.is_proper(G):
        raise InputError(
            "with more zeros than poles, the output would come before the input; "
            "give a proper transfer function"
        )


def expansion(F: Expr, assume: Assumptions = ()) -> SequenceFractions:
    """The steps of inverting a proper z-transform.

    A pole at 0 gives impulses, unless it is a pure delay, which is written with a step.
    """
    require_causal(F)
    F = transfer.lowest_terms(F)
    N, D = transfer.ratio(F)
    at_zero = transfer.system_type(F) if F != 0 else 0
    is_delay = 0 < at_zero < min(D.degree() - N.degree(), D.degree())
    delay = at_zero + 1 if is_delay else 0
    fractions = laplace.expansion(transfer.lowest_terms(F * s ** (delay - 1)), assume)
    if constants.has_letters(F):
        for mode, _ in fractions.terms:
            table_entry(mode)  # refuses a complex pole with letters, before any key is needed
    return SequenceFractions(F, fractions, delay)
