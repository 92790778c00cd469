"""The zero-pole and time constant forms of G(s): ρ, type, μ, time constants, ξ and ωₙ.

Givens: `G`, a ratio of polynomials in s that is not zero. Common factors are cancelled first.
`constants` lists letters that stay in the answers, and `assume` restricts them.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sympy import CRootOf, Expr, Mul, Poly, Rational, S, denom, expand

from generator.core import constants as with_constants
from generator.core import transfer
from generator.core.assumptions import Assumptions, sign
from generator.core.number_fields import rationalized
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.common_parts import constants as constant_givens
from generator.families.common_parts import transfer_functions
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    Multiset,
    NotApplicable,
    Stream,
    ensure,
    given,
)
from generator.families.random_systems.integer_algebra import largest

family = Family(
    "transfer-function-forms",
    topic="transfer-functions",
    givens={"G": given.transfer_function(), **constant_givens.GIVENS},
)
constant_givens.add_known(family, "G")


@family.check
def require_nonzero(G: Expr) -> None:
    """Refuse a G that is zero, or is not a ratio of polynomials."""
    if transfer.ratio(G)[0].is_zero:
        raise InputError("G is zero, which has neither form; give a G that is not")


family.step(transfer_functions.common)


@family.step
def letters(constants: tuple[Expr, ...]) -> tuple[Expr, ...]:
    """The constants, for the wording, in which `constants` is the name of a macro."""
    return constants


@family.step
def monic_sides(G: Expr) -> list[list[tuple[Expr, int]]]:
    """The monic factors of the numerator and denominator, if G holds constants."""
    sides = transfer.ratio(G) if with_constants.has_letters(G) else ()
    return [with_constants.monic_factors(side.as_expr()) for side in sides]


@family.step
def at_the_origin(monic_sides: list[list[tuple[Expr, int]]]) -> list[Expr]:
    """Expressions in the constants that are zero where one more root lies at the origin."""
    return [q.xreplace({s: S.Zero}) for side in monic_sides for q, _ in side]


@family.step
def provisos(G: Expr, at_the_origin: list[Expr], known: Assumptions) -> Assumptions:
    """The conditions on the constants under which G keeps its degrees, its roots and its type."""
    general = constant_givens.G_provisos(G, known)
    return general + with_constants.provisos(at_the_origin, known + general)


@family.step
def settled(G: Expr, known: Assumptions, provisos: Assumptions) -> Assumptions:
    """The assumptions together with the provisos on the constants.

    Raises CaseUndecided if they leave open whether a quadratic factor's roots are real.
    """
    for side in transfer.ratio(G) if with_constants.has_letters(G) else ():
        for q, _ in with_constants.monic_factors(side.as_expr()):
            if Poly(q, s).degree() == 2:
                sign(with_constants.discriminant(q), known + provisos)
    return known + provisos


def _simplified(values: Iterable[Expr], settled: Assumptions) -> list[Expr]:
    """The values, with those that hold constants simplified under the assumptions."""
    return [with_constants.simplified(x, settled) if x.free_symbols else x for x in values]


@family.part(Kind.MULTISET)
def zeros(G: Expr, known: Assumptions) -> list[Expr]:
    """The zeros of G, with repeats."""
    return with_constants.zeros(G, known)


@family.part(Kind.MULTISET)
def poles(G: Expr, known: Assumptions) -> list[Expr]:
    """The poles of G, with repeats."""
    return with_constants.poles(G, known)


@zeros.mistake("pole-sign", credit=QUARTER)
def zeros_as_in_the_factors(zeros: Multiset) -> tuple[Expr, ...]:
    """A mistake: the zeros with their signs reversed, as they appear in the factors s + z."""
    return tuple(-z for z in zeros)


@poles.mistake("pole-sign", credit=QUARTER)
def poles_as_in_the_factors(poles: Multiset) -> tuple[Expr, ...]:
    """A mistake: the poles with their signs reversed, as they appear in the factors s + p."""
    return tuple(-p for p in poles)


@family.step
def factors(
    zeros: Multiset, poles: Multiset, settled: Assumptions
) -> tuple[list[transfer.Factor], list[transfer.Factor]]:
    """The real factors of the numerator and of the denominator."""

    def tidied(factor: transfer.Factor) -> transfer.Factor:
        if factor.pair is None:
            return factor
        damping, frequency = _simplified(factor.pair, settled)
        return replace(factor, pair=(damping, frequency))

    top, bottom = ([tidied(x) for x in transfer.factors(list(side))] for side in (zeros, poles))
    return top, bottom


@family.step
def integrators(G: Expr) -> int:
    """The type of G for general values of its constants."""
    return transfer.system_type(G)


@family.part(Kind.NUMBER)
def rho(G: Expr) -> Expr:
    """The transfer constant ρ, which multiplies the monic factors of the zero-pole form."""
    return transfer.transfer_constant(G)


@rho.mistake("mu-for-rho")
def the_gain(G: Expr) -> Expr:
    """The gain μ in place of ρ."""
    return transfer.gain(G)


@family.part(Kind.NUMBER, name="type")
def system_type(
    zeros: Multiset, poles: Multiset, at_the_origin: list[Expr], known: Assumptions
) -> int:
    """The type of G: its poles at the origin less its zeros there."""
    with_constants.require_nonzero((x.as_numer_denom()[0] for x in at_the_origin), known)
    return poles.items.count(S.Zero) - zeros.items.count(S.Zero)


@system_type.mistake("type-sign", credit=QUARTER)
def zeros_less_poles(G: Expr) -> int:
    """A mistake: the type with its sign reversed."""
    return -transfer.system_type(G)


@family.part(Kind.NUMBER, points=2)
def mu(G: Expr, rho: Expr, zeros: Multiset, poles: Multiset) -> Expr:
    """The gain μ, which multiplies the factors of the time constant form."""
    top, bottom = (Mul(*(-x for x in roots if x != 0)) for roots in (zeros, poles))
    if (rho * top / bottom).free_symbols:
        return with_constants.simplified(rho * expand(top) / expand(bottom), ())
    # sympy cannot simplify a product of CRootOf, so then μ comes from G's coefficients.
    return (
        transfer.gain(G)
        if (top * bottom).has(CRootOf)
        else expand(rationalized(rho * top / bottom))
    )


@mu.mistake("rho-for-mu")
def the_transfer_constant(rho: Expr) -> Expr:
    """The transfer constant ρ in place of μ."""
    return rho


@family.part(Kind.MULTISET, unit="s")
def zero_time_constants(zeros: Multiset, settled: Assumptions) -> list[Expr]:
    """The time constants of the real zeros away from the origin."""
    return _simplified(transfer.time_constants(list(zeros)), settled)


@family.part(Kind.MULTISET, points=2, unit="s")
def pole_time_constants(poles: Multiset, settled: Assumptions) -> list[Expr]:
    """The time constants of the real poles away from the origin."""
    return _simplified(transfer.time_constants(list(poles)), settled)


@zero_time_constants.mistake("not-inverted", credit=QUARTER)
def zero_reciprocals(zero_time_constants: Multiset) -> tuple[Expr, ...]:
    """A mistake: the reciprocals of the zeros' time constants."""
    return tuple(1 / x for x in zero_time_constants)


@pole_time_constants.mistake("not-inverted", credit=QUARTER)
def pole_reciprocals(pole_time_constants: Multiset) -> tuple[Expr, ...]:
    """A mistake: the reciprocals of the poles' time constants."""
    return tuple(1 / x for x in pole_time_constants)


@family.part(Kind.MULTISET, unit="rad/s")
def natural_frequency(poles: Multiset, settled: Assumptions) -> list[Expr]:
    """The natural frequency ωₙ of each complex pair of poles."""
    return _simplified((x for _, x in transfer.complex_pairs(list(poles))), settled)


@natural_frequency.mistake("not-rooted", credit=QUARTER)
def squared(natural_frequency: Multiset) -> tuple[Expr, ...]:
    """ωₙ² in place of ωₙ."""
    return tuple(x**2 for x in natural_frequency)


@natural_frequency.mistake("damped-frequency", credit=QUARTER)
def imaginary_parts(poles: Multiset) -> tuple[Expr, ...]:
    """The damped frequencies, which are the poles' imaginary parts, in place of ωₙ."""
    return tuple(b for _, b in transfer.upper_half(list(poles)) if b != 0)


@family.part(Kind.MULTISET)
def damping(poles: Multiset, natural_frequency: Multiset, settled: Assumptions) -> list[Expr]:
    """The damping ratio ξ of each complex pair of poles, following through from ωₙ."""
    found = transfer.complex_pairs(list(poles))
    if len(found) != len(natural_frequency):  # a student's list can have the wrong length
        raise NotApplicable
    pairs = zip(found, natural_frequency, strict=True)
    return _simplified((xi * (actual / answered) for (xi, actual), answered in pairs), settled)


@damping.mistake("two-forgotten", credit=HALF)
def doubled(damping: Multiset) -> tuple[Expr, ...]:
    """2ξ in place of ξ."""
    return tuple(2 * x for x in damping)


@family.part(Kind.MULTISET, unit="rad/s", when=lambda zeros: transfer.complex_pairs(list(zeros)))
def zero_natural_frequency(zeros: Multiset, settled: Assumptions) -> list[Expr]:
    """The natural frequency of each complex pair of zeros."""
    return _simplified((x for _, x in transfer.complex_pairs(list(zeros))), settled)


@family.part(Kind.MULTISET, when=lambda zero_natural_frequency: len(zero_natural_frequency))
def zero_damping(zeros: Multiset, settled: Assumptions) -> list[Expr]:
    """The damping ratio of each complex pair of zeros."""
    return _simplified((xi for xi, _ in transfer.complex_pairs(list(zeros))), settled)


_TYPES = {"differentiator": -1, "type-zero": 0, "integrator": 1, "double-integrator": 2}
_PARTS = ("rho", "type", "mu", "zero_time_constants", "pole_time_constants")


@family.draws(
    easy=Level(("type-zero", "integrator"), _PARTS),
    medium=Level(tuple(_TYPES), _PARTS),
    hard=Level(tuple(_TYPES), (*_PARTS, "natural_frequency", "damping")),
)
def draw(rng: Stream, level: str, case: str) -> dict[str, Any]:
    """Draw a G of the case's type, in which ρ and μ are simple numbers of different sizes."""
    sizes = [Rational(1, n) for n in (2, 3, 4, 5, 10)] + [
        Rational(n) for n in (1, 2, 3, 4, 5, 6, 10)
    ]
    corners = rng.sample(sizes, 3)
    if level != "easy" and rng.chance(1, 2):
        on_right = rng.choice((0, 0, 1))
        corners[on_right] = Rational(-corners[on_right])
    zero, pole, other = (x.q * s + x.p for x in corners)
    if level == "hard":
        frequency = rng.integer(2, 10)
        other = expand(
            rng.choice((1, 1, 2)) * (s**2 + rng.integer(1, 2 * frequency - 1) * s + frequency**2)
        )
    top = rng.choice((1, 2, 3, 4, 5, 6, 8, 10, -2, -4, -5)) * s ** max(0, -_TYPES[case])
    origin = s ** max(0, _TYPES[case])
    bottom = expand(origin * pole * other) if level == "medium" else Mul(origin, pole, other)
    G = expand(top * zero) / bottom
    mu, rho = transfer.gain(G), transfer.transfer_constant(G)
    ensure(abs(mu) != abs(rho) and max(denom(mu), denom(rho)) <= 10 and largest([mu, rho]) <= 40)
    return {"G": G}
