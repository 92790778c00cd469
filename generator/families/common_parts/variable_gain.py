"""What the families `nyquist` and `root-locus` share: a loop K L(s) with a variable gain."""

from dataclasses import replace
from typing import Any

from sympy import Expr, S

from generator.core import critical_gains, transfer
from generator.core.critical_gains import K
from generator.core.number_fields import USE_DECIMALS_ADVICE, degree_bound, irrationals
from generator.core.stability import RootCounts
from generator.core.symbols import s
from generator.errors import InputError, located
from generator.families.common_parts import transfer_functions
from generator.families.framework import Family, given

_LARGEST_ORDER = 8  # above it, the roots of the polynomials in ω² take many seconds
_LARGEST_MIXED_ORDER = 3  # the same, for coefficients that hold both π and a surd


def require_loop(L: Expr, name: str = "L") -> None:
    """Raise InputError unless L is a proper ratio of polynomials in s with a pole."""
    with located(f"given `{name}`"):
        if not L.is_rational_function(s):
            raise InputError("it must be a ratio of polynomials in s, with no delay")
        N, D = transfer.ratio(L)
        if N.degree() > D.degree():
            raise InputError("it has more zeros than poles; give a proper transfer function")
        if D.degree() < 1:
            raise InputError("it is a constant; give a transfer function that has a pole")
        if transfer.polynomials(L)[1].degree() > _LARGEST_ORDER:
            raise InputError(f"it can have at most {_LARGEST_ORDER} poles")
        require_workable_numbers(L)


def require_workable_numbers(L: Expr) -> None:
    """Raise InputError for a rational L of high order that holds both π and a surd, or the like."""
    N, D = transfer.ratio(L)
    numbers = N.coeffs() + D.coeffs()
    is_mixed = degree_bound(numbers) is None and len(irrationals(numbers)) > 1
    if is_mixed and D.degree() > _LARGEST_MIXED_ORDER:
        raise InputError(f"exact work with this loop would take too long; {USE_DECIMALS_ADVICE}")


def loop_with_its_gain() -> given.Given:
    """The given `L`, which may be written with the variable gain K as a factor."""
    general = given.transfer_function()

    def read(raw: Any, names: given.Names) -> Any:
        if "K" in names:
            return general.read(raw, names)
        L = general.read(raw, {**names, "K": K})
        if L.has(K) and (L := L / K).has(K):
            raise InputError("K may only multiply the whole loop; write 1 + K L(s) = 0 and give L")
        return L

    return replace(general, read=read)


def assumptions_on_the_gain() -> given.Given:
    """The given `assume`, which may speak of K although no other given declares it."""
    general = given.assumptions()
    return replace(general, read=lambda raw, names: general.read(raw, {**names, "K": K}))


def add_steps(family: Family) -> None:
    """Add the steps that describe the loop L, and its bands of gains."""

    @family.step
    def common(L: Expr) -> Expr:
        """The monic factor that the numerator and denominator share, as L is written."""
        return transfer_functions.common(L)

    @family.step
    def open_loop(L: Expr) -> RootCounts:
        """The roots of the denominator by half-plane, with nothing cancelled."""
        return critical_gains.pole_counts(L, S.Zero)

    @family.step
    def is_even(L: Expr) -> bool:
        """Whether L(jω) is real at every frequency."""
        return critical_gains.is_even(L)

    @family.step
    def is_biproper(L: Expr) -> bool:
        """Whether L has as many zeros as poles."""
        N, D = transfer.ratio(L)
        return bool(N.degree() == D.degree())

    @family.step
    def bands(L: Expr) -> tuple[critical_gains.GainBand, ...]:
        """The bands of gains in which no closed-loop pole crosses the imaginary axis."""
        return critical_gains.gain_bands(L)
