"""Holding a controller against a loop's specifications, and finding one that meets them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache

from sympy import Expr, S, exp

from generator.core.compensators import (
    DesignGoal,
    TextbookDesign,
    pole_placing_controllers,
    textbook_designs,
)
from generator.core.delays import split_delay
from generator.core.numbers import Undecided
from generator.core.numeric_margins import GainCrossing, OpenLoop, is_hurwitz
from generator.core.static_errors import ErrorLoop
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.common_parts.specs import Spec

ERRORS = ("e_step", "e_ramp", "e_parabola")
CONSTANTS = ("Kp", "Kv", "Ka")
MARGINS = ("phase_margin", "gain_margin", "delay_margin")
QUANTITIES = (*MARGINS, "gain_crossover", *ERRORS, *CONSTANTS)

# Shares of a specification's bound. The sheet states the first two.
ALLOWANCE = 0.005  # a figure may miss by this much, as a controller in three digits does
EQUALITY_ALLOWANCE = 0.05
_DOUBT = 0.02  # a person decides on a miss that is within this much more
_EXACT = 1e-12

_LONGEST_COEFFICIENT = 1500  # in bits; the roots of a loop with longer ones take seconds


class SpecOutcome(StrEnum):
    """How a loop's figure stands to one specification."""

    MET = "met"
    ALLOWED = "allowed"  # missed by no more than rounding, which counts as met
    NEARLY = "nearly"  # missed by so little that a person decides
    MISSED = "missed"


class ControllerFault(StrEnum):
    """Why a controller's figures mean nothing. The values are codes in reports."""

    NOT_RATIONAL = "not-rational"
    ZERO = "zero-controller"
    IMPROPER = "improper-controller"
    CANCELLATION = "unstable-cancellation"
    UNSTABLE = "unstable-loop"


@dataclass(frozen=True)
class SpecCheck:
    """A specification, with the loop's own figure for it."""

    spec: Spec
    figure: float | None  # None for a crossover that does not exist
    outcome: SpecOutcome


@dataclass(frozen=True)
class ControllerReport:
    """What a controller does in the loop: a fault, or else a check of each specification."""

    fault: ControllerFault | None
    G: Expr | None = None  # the plant and the open loop, unless there is nothing to plot
    L: Expr | None = None
    checks: tuple[SpecCheck, ...] = ()
    crossover: GainCrossing | None = None  # the one with the least phase margin
    is_plain_gain: bool = False

    @property
    def meets_all(self) -> bool:
        """Whether the loop is stable and meets every specification with no allowance."""
        return not self.fault and all(x.outcome is SpecOutcome.MET for x in self.checks)

    @property
    def met(self) -> list[SpecCheck]:
        """The checks that count as met."""
        return [x for x in self.checks if x.outcome in (SpecOutcome.MET, SpecOutcome.ALLOWED)]

    @property
    def is_only_low_gain(self) -> bool:
        """Whether it is a plain gain that meets only margins, as nearly any small gain does."""
        is_short = 0 < len(self.met) < len(self.checks)
        return self.is_plain_gain and is_short and all(x.spec.name in MARGINS for x in self.met)

    @property
    def credit(self) -> Fraction:
        """The share of the specifications that earn their points."""
        if self.fault or self.is_only_low_gain:
            return Fraction(0)
        return Fraction(len(self.met), len(self.checks))


@lru_cache(maxsize=64)
def plant_of(G: Expr) -> OpenLoop:
    """The plant, with its delay and with nothing cancelled."""
    return OpenLoop.of(*split_delay(G))


def report_on(C: Expr, G: Expr, specs: Sequence[Spec]) -> ControllerReport:
    """The report on C in a loop with the plant G: a fault, or a check of each specification.

    Raises Undecided if the loop is too large to analyse.
    """
    try:
        typed = OpenLoop.of(C)
    except Undecided:
        raise
    except InputError:
        return ControllerReport(ControllerFault.NOT_RATIONAL)
    if max(p.numer().height_bits() for p in (typed.top, typed.bottom)) > _LONGEST_COEFFICIENT:
        raise Undecided("the controller's coefficients are too long to work with")
    if not typed.top:
        return ControllerReport(ControllerFault.ZERO)
    if not typed.is_proper:
        return ControllerReport(ControllerFault.IMPROPER)
    # A factor that C shares with itself comes from how it was written, and is no mode.
    controller = typed.in_lowest_terms()
    loop = controller * plant_of(G)
    L = loop.expression * exp(-split_delay(G)[1] * s)
    least = min(loop.gain_crossings, key=lambda x: abs(x.margin), default=None)
    if not loop.is_stable:
        is_hidden = not is_hurwitz(loop.common)
        fault = ControllerFault.CANCELLATION if is_hidden else ControllerFault.UNSTABLE
        return ControllerReport(fault, G, L, crossover=least)
    return ControllerReport(
        None,
        G,
        L,
        tuple(_checked(spec, _figure(loop, spec)) for spec in specs),
        least,
        is_plain_gain=controller.bottom.degree() == 0,
    )


def _figure(loop: OpenLoop, spec: Spec) -> float | None:
    """The stable loop's value of the quantity; of several crossovers, the worst for the spec."""
    match spec.name:
        case "phase_margin":
            return min((abs(x.margin) for x in loop.gain_crossings), default=math.inf)
        case "gain_margin":
            return min((x.margin for x in loop.phase_crossings() if x.margin > 1), default=math.inf)
        case "delay_margin":
            return loop.delay_margin
        case "gain_crossover":
            found = (x.frequency for x in loop.gain_crossings)
            return max(found, key=lambda x: _shortfall(spec, x), default=None)
    closed = ErrorLoop.of(loop.expression)
    limit = closed.error if spec.name in ERRORS else closed.constant
    return abs(float(limit(_order(spec)).value))


def _order(spec: Spec) -> int:
    """The power of t in the input that an error or an error constant belongs to."""
    return (ERRORS if spec.name in ERRORS else CONSTANTS).index(spec.name)


def _shortfall(spec: Spec, figure: float) -> float:
    """By how much the figure misses the bound; negative if there is room to spare."""
    excess = figure - float(spec.bound)
    return abs(excess) if spec.relation == "==" else excess if "<" in spec.relation else -excess


def _checked(spec: Spec, figure: float | None) -> SpecCheck:
    if figure is None:
        return SpecCheck(spec, figure, SpecOutcome.MISSED)
    size, shortfall = abs(float(spec.bound)), _shortfall(spec, figure)
    is_strict = spec.relation in ("<", ">")
    allowance = EQUALITY_ALLOWANCE if spec.relation == "==" else ALLOWANCE
    if shortfall < -_EXACT * size if is_strict else shortfall <= _EXACT * size:
        outcome = SpecOutcome.MET
    elif shortfall <= allowance * size:
        outcome = SpecOutcome.MET if spec.relation == "==" else SpecOutcome.ALLOWED
    elif shortfall <= (allowance + _DOUBT) * size:
        outcome = SpecOutcome.NEARLY
    else:
        outcome = SpecOutcome.MISSED
    return SpecCheck(spec, figure, outcome)


def goal_of(specs: Sequence[Spec]) -> DesignGoal:
    """The type, gain, phase margin and crossover range that the specs ask of the open loop."""

    def bounds(name: str, *relations: str) -> list[float]:
        return [float(x.bound) for x in specs if x.name == name and x.relation in relations]

    # A higher type gives every error of a lower order for nothing, so the highest demand decides.
    type, constant = max(filter(None, map(_static_demand, specs)), default=(0, S.Zero))
    return DesignGoal(
        type,
        constant if constant > 0 else None,
        max(bounds("phase_margin", ">", ">=", "=="), default=None),
        max(bounds("gain_crossover", ">", ">=", "=="), default=0),
        min(bounds("gain_crossover", "<", "<=", "=="), default=math.inf),
    )


def _static_demand(spec: Spec) -> tuple[int, Expr] | None:
    """The least open-loop type that meets the spec, and the least gain at that type.

    It is None unless the spec bounds an error from above or an error constant from below.
    """
    if spec.name in CONSTANTS and "<" not in spec.relation:
        constant = spec.bound
    elif spec.name not in ERRORS or ">" in spec.relation:
        return None
    elif spec.bound == 0:
        return _order(spec) + 1, S.Zero
    else:
        constant = 1 / spec.bound - int(spec.name == "e_step")
    return _order(spec), constant * (S(101) / 100 if spec.relation in ("<", ">") else 1)


@lru_cache(maxsize=256)
def textbook_design(G: Expr, specs: tuple[Spec, ...]) -> TextbookDesign | None:
    """The simplest textbook design that meets the specifications, or None if none is found."""
    plant = plant_of(G)
    # Most candidates fail by being unstable, which is the quickest fault to find.
    designs = textbook_designs(plant, goal_of(specs))
    stable = (x for x in designs if _is_certainly_stable(x.open_loop(plant)))
    return next((x for x in stable if _works(x.controller, G, specs)), None)


def _is_certainly_stable(loop: OpenLoop) -> bool:
    try:
        return loop.is_proper and loop.is_stable
    except Undecided:
        return False


def pole_placing_design(G: Expr, specs: tuple[Spec, ...]) -> Expr | None:
    """A pole-placing controller that meets the specifications, or None if none is found."""
    controllers = pole_placing_controllers(plant_of(G), goal_of(specs))
    return next((C for C in controllers if _works(C, G, specs)), None)


def _works(C: Expr, G: Expr, specs: Sequence[Spec]) -> bool:
    """Whether C certainly meets every specification. A candidate in doubt is passed over."""
    try:
        return report_on(C, G, specs).meets_all
    except Undecided:
        return False
