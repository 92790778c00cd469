"""Candidate controllers for a plant, in the order in which a designer would try them.

First come a gain, PI, lead and lag, by the textbook's steps: meet the static specification, choose
a crossover, add the phase that is missing there, and set the gain. Then come controllers that place
the closed loop's poles. All have short decimal coefficients, and the caller checks each one.
"""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from statistics import geometric_mean

from flint import fmpq, fmpq_poly
from sympy import Add, Expr, Mul, Rational

from generator.core import rationals, transfer
from generator.core.numeric_margins import OpenLoop, is_hurwitz
from generator.core.symbols import s

_ROUND = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)  # the round frequencies in each decade
_SPREADS = (1.5, 2, 2.5, 3, 4, 5)  # how far a lead's zero and pole lie either side of the crossover
_SPARE_PHASE = 2  # degrees, for the rounding of corners and gain
_MOST_DECADES = 10
_PLACED_DIGITS = 4


@dataclass(frozen=True)
class DesignGoal:
    """What the specifications ask of the open loop, as far as that guides a design."""

    least_type: int = 0
    least_constant: Expr | None = None  # the least gain of an open loop of just that type
    phase_margin: float | None = None
    lowest_crossover: float = 0
    highest_crossover: float = math.inf


@dataclass(frozen=True)
class Network:
    """A factor (1 + s/`zero`) / (1 + s/`pole`), or 1 + s/`zero` alone, to the power `times`."""

    zero: Rational
    pole: Rational | None = None
    times: int = 1

    @property
    def expression(self) -> Expr:
        """The factor as a function of s."""
        return ((1 + s / self.zero) / (1 + s / self.pole if self.pole else 1)) ** self.times

    def response(self, frequency: float) -> complex:
        """The factor's value at jω."""
        below = 1 + 1j * frequency / float(self.pole) if self.pole else 1
        return ((1 + 1j * frequency / float(self.zero)) / below) ** self.times


@dataclass(frozen=True)
class TextbookDesign:
    """A controller `gain` / s^`integrators` times its networks, and the steps that led to it."""

    integrators: int
    least_gain: Expr | None  # in size, from the static specification
    gain: Expr
    crossover: Rational | None = None  # None if the least gain does by itself
    plant_magnitude: float = 0  # these two are at the crossover, with the integrators and the sign
    plant_margin: float = 0
    pi: Network | None = None
    lead: Network | None = None
    lag: Network | None = None

    @property
    def networks(self) -> list[Network]:
        """Those of the PI zero, the lead and the lag that are used."""
        return [x for x in (self.pi, self.lead, self.lag) if x]

    @property
    def kind(self) -> str:
        """The names of the networks, as in "pi-lead", or "gain" if there is none."""
        return "-".join(x for x in ("pi", "lead", "lag") if getattr(self, x)) or "gain"

    @property
    def controller(self) -> Expr:
        """The controller as a function of s."""
        return Mul(self.gain, s**-self.integrators, *(x.expression for x in self.networks))

    def open_loop(self, plant: OpenLoop) -> OpenLoop:
        """The controller times the plant, built from polynomials, which is quicker than sympy."""
        top = fmpq_poly([rationals.to_flint(self.gain)])
        bottom = fmpq_poly([1]).left_shift(self.integrators)
        for x in self.networks:
            top *= fmpq_poly([1, 1 / rationals.to_flint(x.zero)]) ** x.times
            bottom *= fmpq_poly([1, 1 / rationals.to_flint(x.pole) if x.pole else 0]) ** x.times
        return OpenLoop(top, bottom, fmpq(0)) * plant

    @property
    def phases(self) -> dict[Network, float]:
        """The phase of each network at the crossover, in degrees."""
        w = float(self.crossover or 0)
        return {x: math.degrees(cmath.phase(x.response(w))) for x in self.networks}

    @property
    def margin(self) -> float:
        """The phase margin, if the crossover is just where it was chosen."""
        return self.plant_margin + sum(self.phases.values())

    @property
    def unit_gain(self) -> float:
        """The absolute gain for which the open loop's magnitude is 1 at the chosen crossover."""
        sizes = (abs(x.response(float(self.crossover or 0))) for x in self.networks)
        return 1 / math.prod(sizes, start=self.plant_magnitude)


def textbook_designs(plant: OpenLoop, goal: DesignGoal) -> Iterator[TextbookDesign]:
    """Designs that are likely to reach the goal, those with the fewest networks first."""
    G = plant.expression
    integrators = max(0, goal.least_type - transfer.system_type(G)) if goal.least_type else 0
    least, mu = None, transfer.gain(G)
    if goal.least_constant and transfer.system_type(G) + integrators == goal.least_type:
        least = goal.least_constant / abs(mu)
    ways = (1, -1) if mu > 0 else (-1, 1)
    starts = [TextbookDesign(integrators, least, Rational(way)) for way in ways]
    if least:
        yield from (replace(x, gain=x.gain * _rounded_up(float(least), 2)) for x in starts)
    rising = _crossovers(plant, goal)
    # With no lead, the quickest loop within the plant's own range is best, unless one is asked for.
    edge = 0 if goal.lowest_crossover else 2 * max(plant.corners, default=1)
    quickest = [w for w in reversed(rising) if w <= edge] + [w for w in rising if w > edge]
    bases = {(x, w): _at_crossover(x, plant, w) for x in starts for w in rising}
    # With no margin to meet, a comfortable one is tried first.
    for margin in (45, 10) if goal.phase_margin is None else (goal.phase_margin,):
        for leads, has_lag in ((0, False), (1, False), (0, True), (1, True), (2, False), (2, True)):
            order = _nearest_first(rising, plant, goal) if leads else quickest
            for base in filter(None, (bases[x, w] for x in starts for w in order)):
                yield from _shaped(base, margin + _SPARE_PHASE, leads, has_lag=has_lag)


def _crossovers(plant: OpenLoop, goal: DesignGoal) -> list[Rational]:
    """The crossovers to try, lowest first: round ones, or any that fit a narrow specification."""
    low, high = goal.lowest_crossover, goal.highest_crossover
    marks = [*plant.corners, *(x.frequency for x in plant.gain_crossings)]
    marks += [x for x in (low, high, 1 / float(plant.delay or 1)) if 0 < x < math.inf]
    first = math.floor(math.log10(low or min(marks) / 30))
    last = min(first + _MOST_DECADES, math.ceil(math.log10(max(marks) * 30)))
    found = [k * 10.0**n for n in range(first, last) for k in _ROUND]
    inside = [x for x in found if low * 0.999999 <= x < high]
    if len(inside) < 3 and low and high < math.inf:
        inside += [low, math.sqrt(low * high)]
    return sorted({_rounded(x, 3) for x in inside})


def _nearest_first(
    frequencies: list[Rational], plant: OpenLoop, goal: DesignGoal
) -> list[Rational]:
    """The frequencies, sorted by their distance on a log scale from the goal's lowest crossover.

    If the goal has none, the geometric mean of the plant's corner frequencies is used.
    """
    centre = goal.lowest_crossover or geometric_mean(plant.corners or [1])
    return sorted(frequencies, key=lambda w: abs(math.log(float(w) / centre)))


def _at_crossover(start: TextbookDesign, plant: OpenLoop, w: Rational) -> TextbookDesign | None:
    """The design with the crossover w, and the plant's magnitude and phase margin there.

    None if jw is a pole or zero of the plant.
    """
    value = int(start.gain) * plant.response(float(w)) / (1j * float(w)) ** start.integrators
    if not (cmath.isfinite(value) and abs(value) > 1e-40):
        return None
    margin = math.degrees(cmath.phase(-value))
    return replace(start, crossover=w, plant_magnitude=abs(value), plant_margin=margin)


def _shaped(
    base: TextbookDesign, margin: float, leads: int, *, has_lag: bool
) -> Iterator[TextbookDesign]:
    """Designs that add `leads` leads, and a lag if asked, to `base` to reach the phase margin.

    Only the mildest networks that reach it are used, once with each rounded gain. A base with
    integrators also gets a PI zero.
    """
    w = float(base.crossover or 0)
    zeros: list[Network | None] = [None]
    if base.integrators:
        zeros = [Network(_round_corner(w / k), None, base.integrators) for k in (1, 2, 4, 10)]
        zeros = zeros[2:] if leads else zeros
    networks = [Network(_round_corner(w / r), _round_corner(w * r), leads) for r in _SPREADS]
    for pi, lead in product(zeros, networks if leads else (None,)):
        design = replace(base, pi=pi, lead=lead)
        shaped = _with_lag(design) if has_lag else design
        if shaped and shaped.margin >= margin:
            yield from _with_gains(shaped)
            return


def _with_lag(design: TextbookDesign) -> TextbookDesign | None:
    """The design plus a lag that lets it have the least gain without moving the crossover.

    None if it needs no lag.
    """
    if not design.least_gain or (ratio := float(design.least_gain) / design.unit_gain) <= 1:
        return None
    zero = _round_corner(float(design.crossover or 0) / 10)
    return replace(design, lag=Network(zero, _round_corner(float(zero) / ratio, down=True)))


def _with_gains(design: TextbookDesign) -> Iterator[TextbookDesign]:
    """The design with each round gain that keeps the crossover near the chosen one."""
    unit, least = design.unit_gain, float(design.least_gain or 0)
    gains = [_rounded_up(unit, 2), _rounded(unit, 3)]
    if 0.9 * unit < least < 1.25 * unit:
        gains = [_rounded_up(least, 2), *gains, _rounded_up(least, 4)]
    for gain in dict.fromkeys(gains):
        if gain >= least * (1 - 1e-9):
            yield replace(design, gain=design.gain * gain)


def _rounded(x: float, digits: int) -> Rational:
    return Rational(f"{x:.{digits - 1}e}")


def _rounded_up(x: float, digits: int) -> Rational:
    unit = Rational(10) ** (math.floor(math.log10(x)) - digits + 1)
    return Rational(math.ceil(x / float(unit) - 1e-9) * unit)


@lru_cache(maxsize=1024)
def _round_corner(x: float, *, down: bool = False) -> Rational:
    """The round frequency that is nearest to x, or the nearest that is not above it."""
    decade = 10.0 ** math.floor(math.log10(x))
    near = [k * decade for k in (*_ROUND, 10) if not down or k * decade <= x * (1 + 1e-9)]
    return _rounded(min(near, key=lambda y: abs(math.log(y / x))), 2)


def pole_placing_controllers(plant: OpenLoop, goal: DesignGoal) -> Iterator[Expr]:
    """Controllers that put the closed loop's poles at -w and at a multiple of it, for many w.

    Each is tried with the plant's stable poles moved, and with them and its stable zeros cancelled.
    A delay is left out of the calculation.
    """
    needed = max(0, goal.least_type - transfer.system_type(plant.expression))
    top, bottom = plant.top // plant.common, plant.bottom // plant.common
    low, high = goal.lowest_crossover / 4, goal.highest_crossover * 4
    wider = replace(goal, lowest_crossover=low, highest_crossover=high)
    speeds = _nearest_first(_crossovers(plant, wider)[::2], plant, goal)
    cancelled = (fmpq_poly([1]), _stable_part(top) * _stable_part(bottom))
    for integrators, kept, ratio, w in product((needed, needed + 1), cancelled, (3, 30), speeds):
        below = bottom.left_shift(integrators)
        free = bottom.degree() + below.degree() - 1 - kept.degree()
        slow = min(free, max(1, (below // _stable_part(bottom)).degree()))
        if free < 1 or top.gcd(below).degree():
            continue
        speed = rationals.to_flint(w)
        wanted = (
            kept * fmpq_poly([speed, 1]) ** slow * fmpq_poly([speed * ratio, 1]) ** (free - slow)
        )
        above = (top.xgcd(below)[1] * wanted) % below
        rest = (wanted - top * above) // below
        if above and rest and above.degree() <= rest.degree() + integrators:
            scale = rest.leading_coefficient()
            yield _shortened(above / scale) / (_shortened(rest / scale) * s**integrators)


def _stable_part(p: fmpq_poly) -> fmpq_poly:
    """The product of those rational factors of p that have all their roots on the left."""
    stable = (q**times for q, times in p.factor()[1] if is_hurwitz(q))
    return math.prod(stable, start=fmpq_poly([1]))


def _shortened(p: fmpq_poly) -> Expr:
    return Add(*(_rounded(float(c), _PLACED_DIGITS) * s**n for n, c in enumerate(p.coeffs())))
