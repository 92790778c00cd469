"""Sums of a constant and sinusoids, and the steady response of a stable system to one."""

import math
from dataclasses import dataclass, replace

from sympy import Add, Expr, S, cos, expand, pi, sin
from sympy.simplify.fu import TR8

from generator.core import frequency
from generator.core.numbers import sign
from generator.core.symbols import t
from generator.errors import InputError


@dataclass(frozen=True)
class Sinusoid:
    """`amplitude` times the sine or cosine of `frequency` t + `offset`, in radians."""

    amplitude: Expr
    frequency: Expr
    offset: Expr
    is_sine: bool

    @property
    def signal(self) -> Expr:
        """The sinusoid as an expression in t."""
        return self.amplitude * (sin if self.is_sine else cos)(self.frequency * t + self.offset)

    def through(self, magnitude: Expr, angle: Expr) -> "Sinusoid":
        """The sinusoid scaled by `magnitude` and advanced by `angle` radians."""
        return replace(self, amplitude=self.amplitude * magnitude, offset=self.offset + angle)


def constant_and_sinusoids(u: Expr) -> tuple[Expr, tuple[Sinusoid, ...]]:
    """The constant term of a signal, and its sinusoids from the slowest.

    Raises InputError if it has any other term.
    """
    constant, found = S.Zero, []
    for term in Add.make_args(_without_products(u)):
        amplitude, wave = term.as_independent(t, as_Add=False)
        if wave == 1 or term == 0:
            constant += term
            continue
        speed = wave.args[0].diff(t) if isinstance(wave, sin | cos) else t
        if speed.has(t):
            raise InputError(
                "the input must be a sum of a constant and sinusoids, such as 2 + 3 sin(5t); "
                "for any other input, use the family `trajectory`"
            )
        is_sine, direction = isinstance(wave, sin), sign(speed)
        offset = direction * wave.args[0].xreplace({t: S.Zero})
        amplitude *= direction if is_sine else 1
        found.append(Sinusoid(amplitude, direction * speed, offset, is_sine))
    return constant, tuple(sorted(found, key=lambda x: frequency.to_complex(x.frequency).real))


def _without_products(u: Expr) -> Expr:
    """The signal with products and powers of sinusoids turned into sums."""
    for _ in range(8):
        u, before = expand(TR8(expand(u))), u
        if u == before:
            break
    return u


def radians(degrees: Expr) -> Expr:
    """An angle in radians, moved by whole turns to lie between -π and π."""
    turns = math.ceil((frequency.to_complex(degrees).real - 180) / 360 - 1e-12)
    return expand((degrees - 360 * turns) * pi / 180)
