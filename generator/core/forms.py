"""The parameters of a transfer function's zero-pole form and of its time constant form."""

from collections import Counter
from dataclasses import dataclass

from sympy import Add, CRootOf, Expr, Poly, S, expand, sqrt

from generator.core.modes import upper_half
from generator.core.number_fields import rationalized
from generator.core.symbols import s
from generator.core.transfer import ratio


def transfer_constant(G: Expr) -> Expr:
    """ρ, the ratio of the leading coefficients."""
    return ratio(G)[0].LC()


def system_type(G: Expr) -> int:
    """g: the poles at the origin, less the zeros there."""
    N, D = ratio(G)
    return _lowest(D)[0] - _lowest(N)[0]


def gain(G: Expr) -> Expr:
    """μ, the value of sᵍG at the origin."""
    N, D = ratio(G)
    return _tidy(_lowest(N)[1] / _lowest(D)[1])


def _lowest(p: Poly) -> tuple[int, Expr]:
    (power,), coefficient = p.terms()[-1]
    return int(power), coefficient


def time_constants(roots: list[Expr]) -> list[Expr]:
    """The T of 1 + sT, for each real root away from the origin."""
    return [_tidy(-1 / x) for x, imaginary in upper_half(roots) if x != 0 and imaginary == 0]


def complex_pairs(roots: list[Expr]) -> list[tuple[Expr, Expr]]:
    """The ξ and ωₙ of s² + 2ξωₙs + ωₙ², for each pair."""
    return [_pair(a, b) for a, b in upper_half(roots) if b != 0]


def _pair(real: Expr, imaginary: Expr) -> tuple[Expr, Expr]:
    modulus = sqrt(expand(real**2 + imaginary**2))
    return _tidy(-real / modulus), modulus


@dataclass(frozen=True)
class Factor:
    """Of a real root or a complex pair, away from the origin: monic = constant times unit."""

    monic: Expr
    constant: Expr
    unit: Expr
    times: int
    pair: tuple[Expr, Expr] | None  # ξ and ωₙ


def factors(roots: list[Expr]) -> list[Factor]:
    found = []
    for (a, b), times in Counter(upper_half([x for x in roots if x != 0])).items():
        rising = [-a, 1] if b == 0 else [expand(a**2 + b**2), -2 * a, 1]
        monic, unit = (
            Add(*(_tidy(c / divisor) * s**i for i, c in enumerate(rising)))
            for divisor in (S.One, rising[0])
        )
        found.append(Factor(monic, rising[0], unit, times, None if b == 0 else _pair(a, b)))
    return found


def _tidy(x: Expr) -> Expr:
    return x if x.is_Rational or x.has(CRootOf) else expand(rationalized(x))
