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

_SIZES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 20)  # of gains and poles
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
        low, high = _velocity_constants(G, w, case)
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
    if case == "lag":  # with only two poles, a lead would do at a higher crossover
        pole, ratio = rng.choice((1, 2, 3, 4, 5, 6, 8, 10)), rng.integer(2, 6)
        return rng.choice(_SIZES) * pole / (s * (s + pole) * (s + ratio * pole))
    a, b = (Integer(x) for x in sorted(rng.sample(_SIZES, 2)))
    gain = rng.choice(_SIZES)
    if case == "unstable":
        return gain * b / ((s - a) * (s + 5 * b))
    if case in ("pi", "pi-lead"):
        return gain * b / ((s + a) * (s + b))
    return gain / (s * (s + a)) if rng.chance(1, 2) else gain * b / (s * (s + a) * (s + 4 * b))


def _velocity_constants(G: Expr, crossover: float, case: str) -> tuple[float, float]:
    """The least and the greatest velocity constant that call for the case's networks."""
    plant, mu = controller_checks.plant_of(G), float(transfer.gain(G))
    plain = mu / abs(plant.response(crossover))  # what a plain gain gives with this crossover
    if case == "lead":
        return 0.3 * plain, 0.9 * plain
    if case == "lag":  # from the gain that makes the loop unstable, one lead is not enough
        critical = mu * plant.phase_crossings()[0].margin
        return max(3 * plain, critical), 20 * plain
    return 3 * plain, 12 * plain


def _obvious_guesses(design: TextbookDesign) -> list[Expr]:
    """The gains 1 and 10, and the least that the error allows; each over s if that is needed."""
    gains = (Integer(1), Integer(10), design.least_gain)
    return [x / s**design.integrators for x in gains if x]


def _may_pass(C: Expr, G: Expr, wanted: tuple[Spec, ...]) -> bool:
    report = controller_checks.report_on(C, G, wanted)
    return not report.fault and all(x.outcome is not SpecOutcome.MISSED for x in report.checks)
