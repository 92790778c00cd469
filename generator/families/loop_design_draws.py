"""Random plants for `loop-design`, with specifications that need the controller of a given kind."""

from typing import Any

from sympy import Expr, Integer, Rational

from generator.core import transfer
from generator.core.compensators import TextbookDesign
from generator.core.symbols import s
from generator.families.common_parts import controller_checks
from generator.families.common_parts.controller_checks import SpecOutcome
from generator.families.common_parts.specs import Spec, specs
from generator.families.framework import Stream, ensure

_CROSSOVERS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 25, 30, 40)
_CONSTANTS = (2, 4, 5, 10, 20, 25, 40, 50, 100, 200)  # whose reciprocals are short decimals
_LARGEST_IN_KEY = 999
# The least and the most phase, in degrees, that the plant has to spare at the crossover.
_SPARE_PHASE = {
    "gain": (4, 20),
    "pi": (15, 60),
    "lead": (-45, -15),
    "lag": (8, 25),
    "lead-lag": (-40, -15),
    "pi-lead": (-35, -5),
    "unstable": (-35, 5),
}


def draw(rng: Stream, case: str) -> dict[str, Any]:
    """Draw the plant and the margin, and then a crossover that needs the case's networks."""
    G, margin = _draw_plant(rng, case), rng.choice((40, 45, 50, 55, 60))
    plant, (least, most) = controller_checks.plant_of(G), _SPARE_PHASE[case]
    fitting = [w for w in _CROSSOVERS if least <= plant.phase_margin(w) - margin <= most]
    ensure(fitting)
    w = rng.choice(fitting)
    texts = [f"phase_margin >= {margin}", f"gain_crossover >= {w}"]
    if case in ("pi", "pi-lead", "unstable"):
        texts.append("e_step = 0")
    elif case != "gain":
        # The velocity constant that a plain gain would give with this crossover.
        plain = float(transfer.gain(G)) / abs(plant.response(w))
        low, high = (0.3 * plain, 0.9 * plain) if case == "lead" else (3 * plain, 12 * plain)
        ensure(constants := [k for k in _CONSTANTS if low <= k <= high])
        texts.append(f"e_ramp <= {1 / rng.choice(constants)}")
    wanted: tuple[Spec, ...] = specs(*controller_checks.QUANTITIES).read(texts, {})
    design = controller_checks.textbook_design(G, wanted)
    ensure(design and design.kind in (("pi", "pi-lead") if case == "unstable" else (case,)))
    assert design
    ensure(design.crossover and design.crossover <= 1.5 * w)
    numbers = transfer.lowest_terms(design.controller).atoms(Rational)
    ensure(all(max(abs(x.p), x.q) <= _LARGEST_IN_KEY for x in numbers))
    ensure(not any(_may_pass(C, G, wanted) for C in _obvious_guesses(design)))
    return {"G": G, "specs": texts}


def _draw_plant(rng: Stream, case: str) -> Expr:
    a, b = (Integer(x) for x in sorted(rng.sample((1, 2, 3, 4, 5, 6, 8, 10, 12, 20), 2)))
    gain = rng.choice((1, 2, 3, 4, 5, 6, 8, 10, 12, 20))
    if case == "unstable":
        return gain * b / ((s - a) * (s + 5 * b))
    if case in ("pi", "pi-lead"):
        return gain * b / ((s + a) * (s + b))
    return gain / (s * (s + a)) if rng.chance(1, 2) else gain * b / (s * (s + a) * (s + 4 * b))


def _obvious_guesses(design: TextbookDesign) -> list[Expr]:
    """The gains 1 and 10, and the least that the error allows; each over s if that is needed."""
    gains = (Integer(1), Integer(10), design.least_gain)
    return [x / s**design.integrators for x in gains if x]


def _may_pass(C: Expr, G: Expr, wanted: tuple[Spec, ...]) -> bool:
    report = controller_checks.report_on(C, G, wanted)
    return not report.fault and all(x.outcome is not SpecOutcome.MISSED for x in report.checks)
