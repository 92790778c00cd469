"""The given of a transfer function that may have a delay, and the steps that take it apart.

A family whose given is not called G calls `split_delay` in steps of its own.
"""

from dataclasses import replace
from typing import Any

from sympy import Expr

from generator.core import transfer
from generator.core.delays import delayed_terms, require_causal, split_delay
from generator.families.framework import given


def transfer_function_with_delay(*, several: bool = False, optional: bool = False) -> given.Given:
    """A fraction in s that may have a factor exp(-Ts), read without cancelling.

    With `several`, its terms may have different delays, as in (1 - exp(-s))/s. A delay with a
    letter in it is left for the family to pass to `require_causal`, with its assumptions.
    """
    rational = given.transfer_function()

    def read(raw: Any, names: given.Names) -> Any:
        G = rational.read(raw, names)
        if not several:
            split_delay(G)
        for shift, F in delayed_terms(G).items():
            transfer.polynomials(F)  # only to check that it is a ratio of polynomials
            if shift.delay.is_number:
                require_causal(shift.delay)
        return G

    return replace(rational, read=read, optional=optional)


def delay(G: Expr) -> Expr:
    """The delay T of G's factor exp(-Ts), or 0 if it has none."""
    return split_delay(G)[1]


def undelayed(G: Expr) -> Expr:
    """G without its delay, and with nothing cancelled."""
    return split_delay(G)[0]
