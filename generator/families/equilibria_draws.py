"""Nonlinear systems built backwards from their equilibria, in polynomial rings for speed.

One equation in z has the chosen roots. A second state y is tied to z by a curve, and a third, w,
drives those two or is driven by them, so that every Jacobian is block triangular.
"""

from functools import lru_cache
from math import prod
from typing import Any

from flint import fmpz_mpoly_ctx
from sympy import Add, Expr, Integer, Mul, cos, pi, sin

from generator.core.intervals import Interval, RealSet
from generator.core.symbols import states
from generator.core.symbols import u as input_symbol
from generator.errors import InputError
from generator.families.framework import Range, Stream, ensure

Polynomial = Any  # an element of _RING
SolvedEquations = tuple[
    list[Polynomial], list[tuple[int, int]]
]  # equations, and their solutions (z, y)

_RING = fmpz_mpoly_ctx.get(("z", "y", "w", "u", "sine", "cosine"), "lex")
z, y, w, u, sine, cosine = _RING.gens()
_FULL_TURNS = (Interval(0 * pi, 2 * pi, True, False), Interval(-pi, pi, False, True))


def with_equilibria(rng: Stream, case: str, order: int) -> dict[str, Any]:
    """Draw the givens of a nonlinear system of this order whose equilibria are of this case."""
    if case == "product" and order == 1:
        raise InputError("the case `product` needs two states; ask for order 2 or 3")
    if case == "trigonometric":
        f = _pendulum(rng, order)
    else:
        f, points = _with_product(rng) if case == "product" else _on_a_curve(rng, case, order)
        _ensure_verdicts(rng, f, points, undecided=case == "inconclusive")
    f, held = _with_input(rng, f)
    names = rng.shuffled(states(min(order, 2)))
    if order == 3:
        f = _with_third_state(rng, f)
        indices = rng.choice(([0, 1, 2], [1, 0, 2], [1, 2, 0], [2, 1, 0]))
        names = [states(3)[i] for i in indices]
    ensure(all(len(fi) <= 4 and max(map(abs, fi.coeffs())) <= 9 for fi in f))
    padded = [*names, *states(3)][:3]
    meanings = (*padded, input_symbol, sin(names[0]), cos(names[0]))

    def as_expression(p: Polynomial) -> Expr:
        return Add(*(_term(int(c), tuple(map(int, m)), meanings) for m, c in p.terms()))

    in_order = sorted(zip(names, f, strict=True), key=lambda pair: pair[0].name)
    givens = {
        "f": [as_expression(fi) for _, fi in in_order],
        "u": held,
        "g": [as_expression(_output(rng, order))],
    }
    if case == "trigonometric":
        givens["interval"] = Range(names[0], RealSet((rng.choice(_FULL_TURNS),)))
    return givens


@lru_cache(maxsize=1024)
def _term(coefficient: int, powers: tuple[int, ...], bases: tuple[Expr, ...]) -> Expr:
    """The coefficient times each base to its power. Cached, since sympy builds products slowly."""
    return Mul(Integer(coefficient), *(x**n for x, n in zip(bases, powers, strict=True) if n))


def _with_roots(rng: Stream, case: str) -> tuple[Polynomial, list[int]]:
    """A polynomial that factors by hand, and its real roots."""
    a, b = rng.sample((-3, -2, -1, 1, 2, 3), 2)
    c = rng.choice((0, 0, a))
    irreducible = rng.choice((z**2 + rng.integer(1, 4), z**2 + a * z + rng.integer(3, 5)))
    match case:
        case "none":
            return irreducible, []
        case "one":
            return (z - c) * irreducible, [c]
        case "complex-roots" if c:
            return (z**2 - a**2) * (z**2 + rng.integer(1, 4)), [-a, a]
        case "complex-roots":
            return z * (z**3 - a**3), [0, a]
    pair = rng.sample(range(-4, 5), 2)
    # Without a double root, an inconclusive equilibrium is a centre.
    roots = {
        "two": pair,
        "three": rng.choice(([0, a, b], [0, a, b], [a, -a, b])),
        "inconclusive": rng.choice(([0, 0, a], [0, a, a], *[pair, [0, a, b]] * 6)),
    }[case]
    ensure(case == "inconclusive" or len(set(roots)) == len(roots))
    return prod(z - root for root in roots), sorted(set(roots))


def _on_a_curve(rng: Stream, case: str, order: int) -> SolvedEquations:
    """Draw one or two equations whose solutions are a polynomial's roots z, with y on a curve."""
    p, roots = _with_roots(rng, case)
    ensure(len(roots) > 1 or case in ("none", "one"))
    scaled = rng.choice((-1, -1, 1, 1, -2, 2)) * p
    if order == 1:
        return [scaled], [(root, 0) for root in roots]
    slope, offset = rng.integer(-2, 2), rng.choice((0, rng.nonzero(-3, 3)))
    curve = rng.choice((slope * z, slope * z, slope * z, rng.nonzero(-1, 1) * z**2)) + offset
    off_curve = y - curve
    gain = rng.nonzero(-3, 3)
    factors: list[Polynomial] = [1, 1, z, z + rng.nonzero(-2, 2)]
    coupling = gain * rng.choice(factors)
    f = [rng.choice((-1, 1, -1, 1, -2, 2, -3)) * off_curve, scaled + coupling * off_curve]
    ensure(len(f[1]) <= 4)
    # A constant y as y's own equation would leave a system of order 1.
    return rng.shuffled(f) if curve.total_degree() > 0 else f, [
        (r, _value_at(curve, r, 0)) for r in roots
    ]


def _with_product(rng: Stream) -> SolvedEquations:
    """Draw two equations, one a product of two factors that each give solutions with the other."""
    a, b, c = rng.nonzero(-3, 3), rng.nonzero(-3, 3), rng.nonzero(-2, 2)
    if rng.chance(1, 2):  # a line through (0, b) and (a, b + ac), which y = d - ez meets there
        e = rng.integer(-2, 2)
        ensure(c + e)
        factor, other = y + e * z - (b + a * c + a * e), y - b - c * z
        points = [(0, b), (a, b + a * c)]
    else:  # a parabola, met by the axis z = 0 once and by a level line twice
        c = rng.nonzero(-1, 1)
        factor, other = y - (b + c * a**2), y - b - c * z**2
        points = [(0, b), (a, b + c * a**2), (-a, b + c * a**2)]
    return rng.shuffled([rng.nonzero(-2, 2) * z * factor, rng.nonzero(-2, 2) * other]), points


def _pendulum(rng: Stream, order: int) -> list[Polynomial]:
    """Draw one or two equations in the sine and cosine of z, like those of a pendulum."""
    F, other = rng.shuffled((sine, cosine))
    torque = rng.choice((F, 2 * F - 1, 2 * F + 1, F * (other + rng.choice((-2, 2, -3, 3)))))
    torque *= rng.nonzero(-3, 3)
    if order == 1:
        return [torque]
    speed = y - rng.integer(-2, 2)
    return [rng.nonzero(-2, 2) * speed, torque + rng.choice((-1, -2, -3, -4, -1, -2, 1)) * speed]


def _value_at(p: Polynomial, z_value: int, y_value: int) -> int:
    """The value of p at (z, y), with the other variables zero."""
    return int(p(z_value, y_value, 0, 0, 0, 0))


def _ensure_verdicts(
    rng: Stream, f: list[Polynomial], points: list[tuple[int, int]], undecided: bool
) -> None:
    """Redraw unless the Jacobians are small, and one is inconclusive exactly if `undecided`.

    Most systems with no asymptotically stable equilibrium are redrawn too.
    """
    slopes = [fi.derivative(x) for fi in f for x in ("z", "y")]
    invariants = []
    for point in points:
        entries = [_value_at(slope, *point) for slope in slopes]
        ensure(max(map(abs, point)) <= 6 and max(map(abs, entries)) <= (12 if f[1:] else 40))
        a, b, c, d = entries if f[1:] else (entries[0], 0, 0, -1)
        trace, determinant = a + d, a * d - b * c
        ensure(abs(determinant) <= 20 or not f[1:])
        invariants.append((trace, determinant))
    on_axis = (t <= 0 <= d and t * d == 0 for t, d in invariants)
    ensure(any(on_axis) == undecided)
    ensure(not points or any(t < 0 < d for t, d in invariants) or rng.chance(1, 6))


def _with_input(rng: Stream, f: list[Polynomial]) -> tuple[list[Polynomial], int]:
    """The equations with a multiple of u - ū added to one of them, and the constant input ū.

    The equilibria stay the same. The new term usually replaces one that the equation had.
    """
    i, held = rng.integer(0, len(f) - 1), rng.nonzero(-4, 4)
    gain, power = rng.choice((1, 1, -1, -1, 2, -2)), rng.choice((1, 1, 1, 2))
    terms = [(_RING.from_dict({m: 1}), int(c)) for m, c in f[i].terms() if sum(m) <= 1]
    term, coefficient = rng.choice([*terms, *terms, (_RING.constant(1), 0)])
    if coefficient and coefficient % gain == 0 and rng.chance(2, 3):
        held, power = coefficient // gain, 1
    return [*f[:i], f[i] + gain * term * (u**power - held**power), *f[i + 1 :]], held


def _with_third_state(rng: Stream, f: list[Polynomial]) -> list[Polynomial]:
    """The equations with one added for w, which either drives the others or is driven by them."""
    rate = rng.choice((-1, -1, -2, -2, -3, -4, 1))
    angle = any(max(fi.degrees()[-2:]) > 0 for fi in f)  # in sine or cosine
    if rng.chance(2, 3):  # driven by the other two
        source = rng.choice((y, y**2, y * sine, cosine) if angle else (z * y, z**2, z + y, z - y))
        return [*f, rate * (w - rng.nonzero(-1, 1) * source - rng.integer(-2, 2))]
    shifted, i = w - rng.nonzero(-3, 3), rng.integer(0, 1)
    factors: list[Polynomial] = [1, y] if angle else [1, z, y]
    coupling = rng.nonzero(-2, 2) * rng.choice(factors) * shifted
    return [*f[:i], f[i] + coupling, *f[i + 1 :], rate * shifted]


def _output(rng: Stream, order: int) -> Polynomial:
    """Draw an output: a linear term plus a product or an input term."""
    first, second = (rng.choice((z, y, w)[:order]) for _ in range(2))
    return rng.nonzero(-2, 2) * first + rng.choice((first * second, u, second * u))
