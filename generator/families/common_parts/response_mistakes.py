"""The usual mistakes in inverting a transform that may have delays or impulses."""

from collections.abc import Callable
from fractions import Fraction

from sympy import Add, Expr, Heaviside, S

from generator.core import signals
from generator.core.responses import Expansion
from generator.core.sequences import SequenceFractions
from generator.core.signals import DelayedFractions
from generator.core.symbols import k, t
from generator.families.common_parts import transfer_functions
from generator.families.framework import HALF, QUARTER


def _with_each_delay(expansion: Expansion, wrong: Callable[[Expr, Expr], Expr]) -> Expr:
    """The signal with `wrong(y, delay)` in place of each delayed term."""
    if not isinstance(expansion, DelayedFractions):
        return expansion.signal
    terms = (y if delay == 0 else wrong(y, delay) for delay, y in expansion.added.items())
    return Add(expansion.impulses, *terms)


def without_steps(expansion: Expansion) -> Expr:
    """The signal with its terms shifted in time, but not held at zero until their delays."""
    if isinstance(expansion, SequenceFractions):
        return expansion.undelayed.xreplace({k: k - expansion.delay})
    return _with_each_delay(expansion, signals.shifted)


def unshifted(expansion: Expansion) -> Expr:
    """The signal with its terms switched on at their delays, but not shifted in time."""
    return _with_each_delay(expansion, lambda y, delay: y * Heaviside(t - delay))


def without_delays(expansion: Expansion) -> Expr:
    """The signal with only what starts at t = 0, or if nothing does, as if there were no delay."""
    starts_at_zero = isinstance(expansion, DelayedFractions) and S.Zero in expansion.added
    return _with_each_delay(expansion, lambda y, _: S.Zero if starts_at_zero else y)


def without_impulses(expansion: Expansion) -> Expr:
    """The signal less its impulses."""
    if isinstance(expansion, DelayedFractions | SequenceFractions):
        return expansion.signal - expansion.impulses
    return expansion.signal


def without_t(expansion: Expansion) -> Expr:
    """The signal with each repeated pole inverted as if it were simple."""
    if isinstance(expansion, SequenceFractions):
        return expansion.with_poles_simple().signal
    if not isinstance(expansion, DelayedFractions):
        return transfer_functions.without_t(expansion)
    terms = (
        shift.weight * signals.delayed(transfer_functions.without_t(x.expansion), shift.delay)
        for x in expansion.components
        for shift in x.shifts
    )
    return Add(expansion.impulses, *terms)


def _moved_by(steps: int) -> Callable[[Expansion], Expr]:
    """The mistake of giving y(k - steps) for a sequence y(k)."""

    def moved(expansion: Expansion) -> Expr:
        if not isinstance(expansion, SequenceFractions):
            return expansion.signal
        y = expansion.signal.xreplace({k: k - steps})
        return y * Heaviside(k - steps) if steps > 0 else y

    return moved


Inversion = tuple[str, Fraction, Callable[[Expansion], Expr]]  # a code, its credit and its signal

WITH_DELAYS: tuple[Inversion, ...] = (
    ("step-left-out", HALF, without_steps),
    ("not-shifted", QUARTER, unshifted),
    ("delay-ignored", QUARTER, without_delays),
)
IN_INVERTING: tuple[Inversion, ...] = (
    ("t-dropped", HALF, without_t),
    ("impulse-left-out", HALF, without_impulses),
    *WITH_DELAYS,
)
IN_SEQUENCES: tuple[Inversion, ...] = (
    ("one-step-early", HALF, _moved_by(-1)),
    ("one-step-late", HALF, _moved_by(1)),
)
