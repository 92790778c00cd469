"""A signal's transform and its inverse in either time domain: Laplace's, or the z-transform."""

from sympy import Expr

from generator.core import sequences, signals
from generator.core.assumptions import Assumptions
from generator.core.time_domain import TimeDomain

Expansion = signals.Expansion | sequences.SequenceFractions


def transform(y: Expr, assume: Assumptions, time: TimeDomain) -> Expr:
    """The transform of a signal that starts at time 0."""
    return sequences.transform(y) if time.discrete else signals.transform(y, assume)


def expansion(F: Expr, assume: Assumptions, time: TimeDomain) -> Expansion:
    """The steps of inverting a proper transform, whose result is `.signal`."""
    return sequences.expansion(F, assume) if time.discrete else signals.expansion(F, assume)
