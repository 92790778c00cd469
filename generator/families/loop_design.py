"""Loop design: any controller that keeps the loop stable and meets the specifications.

Givens: `G`, the proper plant of a loop with negative unity feedback, which may have a factor
exp(-Ts); and `specs`, a list such as ["phase_margin >= 45", "e_ramp <= 0.1"]. A specification
bounds `phase_margin`, `gain_margin`, `delay_margin`, `gain_crossover`, `e_step`, `e_ramp`,
`e_parabola`, `Kp`, `Kv` or `Ka`. Optionally `C`, the controller that the solution prints; without
it one is designed. Whichever is printed, the part `C` marks a controller by what it does.
"""

from dataclasses import replace

from sympy import Expr

from generator.core import transfer
from generator.core.compensators import DesignGoal, TextbookDesign
from generator.core.delays import split_delay
from generator.core.numbers import sign
from generator.core.numeric_margins import is_hurwitz
from generator.core.static_errors import ErrorLoop
from generator.core.symbols import s
from generator.errors import InputError
from generator.families import loop_design_draws
from generator.families.common_parts import controller_checks, delays
from generator.families.common_parts.controller_checks import (
    ControllerFault,
    ControllerReport,
    SpecOutcome,
    report_on,
)
from generator.families.common_parts.specs import Spec, specs
from generator.families.framework import Family, Kind, Level, NotApplicable, Score, given

family = Family(
    "loop-design",
    topic="design",
    givens={
        "G": delays.transfer_function_with_delay(),
        "specs": specs(*controller_checks.QUANTITIES),
        "C": replace(given.transfer_function(), optional=True),
    },
)

Specs = tuple[Spec, ...]

_FAULTS = {
    ControllerFault.NOT_RATIONAL: "is not a ratio of polynomials in s",
    ControllerFault.ZERO: "is zero",
    ControllerFault.IMPROPER: "is improper",
    ControllerFault.CANCELLATION: "cancels a pole or zero of G that is not on the left",
    ControllerFault.UNSTABLE: "leaves the closed loop unstable",
}

family.step(delays.delay)


@family.check
def require_stabilizable(G: Expr, specs: Specs) -> None:
    """Refuse a plant that no controller can stabilize, and a bound that means nothing."""
    plant = controller_checks.plant_of(G)
    if not plant.top or not plant.is_proper:
        raise InputError("G must be proper, and not zero")
    if not is_hurwitz(plant.common):
        raise InputError("a factor that is not stable cancels in G, so no controller stabilizes it")
    for spec in specs:
        may_be_zero = spec.name in controller_checks.ERRORS or ">" in spec.relation
        if sign(spec.bound) < int(not may_be_zero):
            raise InputError(f"the bound on `{spec.name}` must be positive")


@family.step
def goal(specs: Specs) -> DesignGoal:
    """The type, gain, phase margin and crossover range that the specs ask of the open loop."""
    return controller_checks.goal_of(specs)


@family.step
def plant_form(G: Expr) -> tuple[int, Expr]:
    """The plant's type and gain."""
    rational = split_delay(G)[0]
    return transfer.system_type(rational), transfer.gain(rational)


@family.step
def design(G: Expr, specs: Specs) -> TextbookDesign:
    """The textbook design that meets the specs. Raises NotApplicable if none is found."""
    if (found := controller_checks.textbook_design(G, specs)) is None:
        raise NotApplicable
    return found


@family.part(Kind.EXPRESSION, points=6, variables=[s])
def C(G: Expr, specs: Specs, design: TextbookDesign | None = None) -> Expr:
    """One controller that meets the specifications."""
    found = design.controller if design else controller_checks.pole_placing_design(G, specs)
    if found is None:
        raise InputError(
            "no controller was found that meets these `specs`, and perhaps none exists; "
            "relax them, or give one that does as `C`"
        )
    return transfer.lowest_terms(found)


@C.scores
def by_specifications_met(answer: Expr, G: Expr, specs: Specs) -> Score:
    """The score of a controller: an equal share for each specification that it meets.

    A fault such as an unstable loop earns nothing, nor does a plain gain that meets only margins
    and misses the rest. A narrow miss, or a controller that is not rational, goes to review.
    """
    report = report_on(answer, G, specs)
    if report.fault:
        return Score(
            report.credit, report, report.fault.value, report.fault is ControllerFault.NOT_RATIONAL
        )
    if any(x.outcome is SpecOutcome.NEARLY for x in report.checks):
        return Score(report.credit, report, "nearly-met", in_doubt=True)
    return Score(report.credit, report, "" if report.credit == 1 else "specification-missed")


@family.step
def report(C: Expr, G: Expr, specs: Specs) -> ControllerReport:
    """The report on the printed controller: a fault, or a check of each specification."""
    return report_on(C, G, specs)


@family.step
def characteristic(C: Expr, G: Expr) -> Expr:
    """The closed loop's characteristic polynomial with the printed C, ignoring any delay."""
    return ErrorLoop.of(split_delay(G)[0], C).characteristic


@family.step
def is_designed(C: Expr, design: TextbookDesign | None = None) -> bool:
    """Whether the printed controller is the one that the textbook's steps give."""
    return design is not None and transfer.lowest_terms(design.controller / C) == 1


@family.check
def require_a_controller_that_works(report: ControllerReport) -> None:
    """Refuse specifications for which no controller is found, and a given `C` that fails them."""
    if report.fault:
        raise InputError(f"the given `C` {_FAULTS[report.fault]}")
    for check in report.checks:
        if check not in report.met:
            has = "does not exist" if check.figure is None else f"is {check.figure:.4g}"
            raise InputError(f"the given `C` misses the bound on `{check.spec.name}`, which {has}")


family.draws(
    easy=Level(("gain", "pi"), ("C",)),
    medium=Level(("lead", "lag"), ("C",)),
    hard=Level(("lead-lag", "pi-lead", "unstable"), ("C",)),
)(loop_design_draws.draw)
