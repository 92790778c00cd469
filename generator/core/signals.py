"""Signals that are switched on and off or hold impulses, and the responses to them.

Such a signal is a sum of delayed terms, and so is its transform. Each rational function in the
transform is inverted once, however many delays multiply it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sympy import Add, DiracDelta, Expr, Function, Heaviside, Mul, S, exp, expand

from generator.core import laplace, transfer
from generator.core.assumptions import Assumptions, sign
from generator.core.delays import MOST_DELAYS, Shift, delayed_terms, has_delay
from generator.core.modes import terms_of
from generator.core.symbols import s, t
from generator.errors import InputError

_MOST_SWITCHES = 2 * MOST_DELAYS


def is_switched(y: Expr) -> bool:
    """Whether the signal has a step or an impulse."""
    return y.has(Heaviside, DiracDelta)


@dataclass(frozen=True)
class Traits:
    """Whether signals or transfer functions have delays or impulses, which a sheet must explain."""

    delayed: bool  # there is a step or an impulse after t = 0, or a delay
    impulsive: bool

    @classmethod
    def of(cls, *values: Expr) -> "Traits":
        """The traits that any of the values has."""
        switches = [x for y in values for x in y.atoms(Heaviside, DiracDelta)]
        return cls(
            any(map(has_delay, values)) or any(x.args[0] != t for x in switches),
            any(isinstance(x, DiracDelta) for x in switches),
        )


def shifted(y: Expr, delay: Expr) -> Expr:
    """The formula y(t - delay), with no step to cut it off before the delay."""
    moved = y.xreplace({t: t - delay})
    return moved.xreplace({f: f.func(expand(f.args[0])) for f in moved.atoms(Function)})


def delayed(y: Expr, delay: Expr) -> Expr:
    """The signal that is zero until the delay, and then y(t - delay)."""
    return y if delay == 0 else shifted(y, delay) * Heaviside(t - delay)


class Onset(NamedTuple):
    """An instant at which a term is added to a signal, or an impulse occurs."""

    time: Expr
    added: Expr  # from then on, as a formula in the time since
    impulse: Expr  # the weight of an impulse there


def onsets(y: Expr, assume: Assumptions = ()) -> list[Onset]:
    """The instants from t = 0 on at which something is added to the signal, in order."""
    if not is_switched(y):
        return [Onset(S.Zero, y, S.Zero)]
    switches = {x: _instant_and_slope(x) for x in y.atoms(Heaviside, DiracDelta)}
    if len(switches) > _MOST_SWITCHES:
        raise InputError(f"a signal can have at most {_MOST_SWITCHES} steps and impulses")
    times = _in_order({S.Zero, *(time for time, _ in switches.values())}, assume)
    found, before = [], S.Zero
    for n in range(times.index(S.Zero), len(times)):
        values: dict[Expr, Expr] = {
            x: S(int(isinstance(x, Heaviside) and (times.index(time) <= n) == (slope > 0)))
            for x, (time, slope) in switches.items()
        }
        piece, impulse = y.xreplace(values), S.Zero
        for x, (time, slope) in switches.items():
            if isinstance(x, DiracDelta) and time == times[n]:
                weight = y.xreplace({**values, x: S.One}) - piece
                if expand(y.xreplace({**values, x: S(2)}) - piece - 2 * weight) != 0:
                    raise InputError("an impulse can be multiplied only by an ordinary signal")
                impulse += weight.xreplace({t: time}) / abs(slope)
        found.append(Onset(times[n], expand(shifted(piece - before, -times[n])), expand(impulse)))
        before = piece
    return [x for x in found if x.added != 0 or x.impulse != 0]


def _instant_and_slope(switch: Expr) -> tuple[Expr, Expr]:
    slope = switch.args[0].diff(t)
    if not slope.is_comparable or slope == 0:
        raise InputError("a step or an impulse must be of a shifted time, as in step(t - 2)")
    return expand(t - switch.args[0] / slope), slope


def _in_order(times: Iterable[Expr], assume: Assumptions) -> list[Expr]:
    """The distinct times, earliest first. Raises CaseUndecided if letters leave that open."""
    listed = list(times)
    return sorted(listed, key=lambda a: sum(sign(a - b, assume) > 0 for b in listed if b != a))


def transform(y: Expr, assume: Assumptions = ()) -> Expr:
    """The Laplace transform of a signal, with a factor exp(-Ts) for what starts at the time T."""
    if not is_switched(y):
        return laplace.transform(y)
    found: defaultdict[Expr, list[Expr]] = defaultdict(list)
    for time, added, impulse in onsets(y, assume):
        modes = ((c, mode.transform) for mode, c in terms_of(added).items())
        for c, F in ((impulse, S.One), *modes):
            for shift, rest in delayed_terms(expand(c)).items():
                found[shift.weight * exp(-time * s)].append(rest * F)
    return Add(*(factor * transfer.lowest_terms(Add(*Fs)) for factor, Fs in found.items()))


@dataclass(frozen=True)
class Component:
    """A rational function of s, and the delays and weights with which it occurs in a transform."""

    F: Expr
    impulse: Expr  # F at infinity, which is the weight of an impulse
    expansion: laplace.PartialFractions  # of the rest of F
    shifts: tuple[Shift, ...]

    @property
    def factor(self) -> Expr:
        """What multiplies F in the transform, such as 1 - exp(-s)."""
        return Add(*(x.weight * exp(-x.delay * s) for x in self.shifts))

    @property
    def signal(self) -> Expr:
        """The inverse transform of F alone."""
        return self.impulse * DiracDelta(t) + self.expansion.signal


@dataclass(frozen=True)
class DelayedFractions:
    """A transform that has delays or is not strictly proper, with the steps of inverting it."""

    components: tuple[Component, ...]

    @property
    def F(self) -> Expr:
        """The whole transform."""
        return Add(*(x.factor * x.F for x in self.components))

    @cached_property
    def added(self) -> dict[Expr, Expr]:
        """What starts at each delay, as a formula in the time since, impulses apart."""
        return _by_delay(
            (shift.delay, expand(shift.weight * x.expansion.signal)) for x, shift in self._terms
        )

    @cached_property
    def impulses(self) -> Expr:
        """The sum of the signal's impulses."""
        return Add(*(x.impulse * y.weight * DiracDelta(t - y.delay) for x, y in self._terms))

    @cached_property
    def terms_in_order(self) -> list[Expr]:
        """The terms of the inverse transform: its impulses, then one for each delay."""
        delays = sorted(self.added, key=_delay_order)
        found = [self.impulses, *(_signed(self.added[delay], delay) for delay in delays)]
        return [y for y in found if y != 0] or [S.Zero]

    @cached_property
    def signal(self) -> Expr:
        """The inverse transform."""
        return Add(*self.terms_in_order)

    @property
    def _terms(self) -> Iterator[tuple[Component, Shift]]:
        return ((x, shift) for x in self.components for shift in x.shifts)


def _by_delay(terms: Iterable[tuple[Expr, Expr]]) -> dict[Expr, Expr]:
    found: defaultdict[Expr, Expr] = defaultdict(lambda: S.Zero)
    for delay, y in terms:
        found[delay] += y
    return {delay: y for delay, y in found.items() if y != 0}


def _signed(y: Expr, delay: Expr) -> Expr:
    """y delayed by `delay`, with a minus sign in front if its constant or only term is negative."""
    lead = y.as_independent(t, as_Add=True)[0] or y
    if delay == 0 or not lead.could_extract_minus_sign():
        return delayed(y, delay)
    return Mul(S.NegativeOne, shifted(-y, delay), Heaviside(t - delay))


Expansion = laplace.PartialFractions | DelayedFractions


def expansion(F: Expr, assume: Assumptions = ()) -> Expansion:
    """The steps of inverting a proper Laplace transform.

    They are `PartialFractions` if F is rational and strictly proper, and else `DelayedFractions`.
    """
    terms = {x: G for x, part in delayed_terms(F).items() if (G := transfer.lowest_terms(part))}
    if set(terms) <= {Shift()} and _is_strictly_proper(G := terms.get(Shift(), S.Zero)):
        return laplace.expansion(G, assume)
    shifts: dict[Expr, list[Shift]] = {}
    for shift, G in sorted(terms.items(), key=lambda item: _delay_order(item[0].delay)):
        like = next((x for x in shifts if not transfer.lowest_terms(G / x).has(s)), G)
        weight = shift.weight * transfer.lowest_terms(G / like)
        shifts.setdefault(like, []).append(shift._replace(weight=weight))
    return DelayedFractions(tuple(_component(G, xs, assume) for G, xs in shifts.items()))


def _delay_order(delay: Expr) -> Expr:
    return delay.xreplace(dict.fromkeys(delay.free_symbols, S.One))


def _is_strictly_proper(F: Expr) -> bool:
    N, D = transfer.polynomials(F)
    return bool(N.degree() < D.degree())


def require_proper(F: Expr) -> None:
    """Raise InputError if a rational function has more zeros than poles."""
    if not transfer.is_proper(F):
        raise InputError(
            "with more zeros than poles, the response holds derivatives of an impulse; "
            "give a proper transfer function"
        )


def _component(F: Expr, shifts: list[Shift], assume: Assumptions) -> Component:
    require_proper(F)
    N, D = transfer.ratio(F)
    rest = transfer.lowest_terms(N.rem(D).as_expr(), D.as_expr())
    return Component(F, N.nth(D.degree()), laplace.expansion(rest, assume), tuple(shifts))


def pieces(y: Expr, assume: Assumptions = ()) -> list[tuple[Expr, Expr | None, Expr]]:
    """The signal as a piecewise formula without its impulses: (start, end, formula) for each piece.

    The last piece's end is None.
    """
    changes = {S.Zero: S.Zero} | {x.time: x.added for x in onsets(y, assume) if x.added != 0}
    times, found, formula = list(changes), [], S.Zero
    for start, end in zip(times, [*times[1:], None], strict=True):
        formula += shifted(changes[start], start)
        found.append((start, end, formula))
    return found
