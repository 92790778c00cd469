"""Loop transfer functions for tests, and python-control's view of them."""

import random

import control
import numpy as np

from generator.core import transfer

# Poles on the axis, as many zeros as poles, negative leading coefficients, repeats and surds.
AWKWARD = [
    "1/(s^2(s+1))",
    "(s+1)/(s(s-1)(s^2+4s+16))",
    "(s^2+2s+4)/(s(s+4)(s+6)(s^2+1.4s+1))",
    "1/((s^2+1)(s+1))",
    "(s^2+1)/(s+1)^3",
    "(3-2s)/(1+s)",
    "-(s+3)(s+4)/(2(s+1)(s+2))",
    "3s/(s-1)",
    "(s+1)/(s^2(s+9))",
    "9/(s+1)^8",
    "1/(s(s+sqrt(2))(s+1))",
    "(s-1)/((s-1)(s+2))",
]


def untidy_loop(seed):
    """A proper loop of order 2 to 5 in decimals, with an integrator for every third seed."""
    draw = random.Random(seed)

    def polynomial(degree):
        terms = (draw.choice((1, 1, 1, 1, -1)) * draw.randint(20, 900) / 100 for _ in range(9))
        return " + ".join(f"({c})s^{k}" for k, c in zip(range(degree + 1), terms, strict=False))

    n = draw.randint(2, 4)
    return f"({polynomial(draw.randint(0, n))})/({'s' * (seed % 3 == 0)}({polynomial(n)}))"


def coefficients(L, cancelled=False):
    sides = transfer.ratio(L) if cancelled else transfer.polynomials(L)
    return [np.array([float(c) for c in p.all_coeffs()]) for p in sides]


def system(L):
    return control.tf(*coefficients(L, cancelled=True))


def closed_loop_poles(L, gain, cancelled=False):
    N, D = coefficients(L, cancelled)
    return np.roots(np.polyadd(D, gain * N))
