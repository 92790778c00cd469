"""Polynomials and matrices in a parameter k, whose stable range has a chosen shape.

Each starts from a system with a pair of roots on the axis, placed at a whole value of k, so that
the range has a tidy end there. Plain integers sift the attempts; the exact range has the last word.
"""

from itertools import groupby
from math import isqrt

from sympy import Expr, Integer, Rational, oo

from generator.core import linalg, routh
from generator.core.intervals import RealSet
from generator.families.framework import Matrix, Stream, ensure
from generator.families.random_systems.controllable_pairs import k
from generator.families.random_systems.integer_algebra import (
    Falling,
    Rows,
    characteristic,
    largest,
    times,
    with_roots,
)

# The coefficients of p(s), each as (c0, c1, c2) for c0 + c1 k + c2 k².
Pencil = list[tuple[int, int, int]]

# Four times some values of k that are seldom ends of a range: far out, and two in each unit.
_PROBES = (-4001, *range(-39, 40, 2), 4001)

# By degree, the largest number in the hardest inequality.
_LARGEST = {2: 30, 3: 60, 4: 90, 5: 400}

# Stable or not, from left to right along the k axis.
_SHAPES: dict[str, set[tuple[bool, ...]]] = {
    "empty": {(False,)},
    "half-line": {(False, True), (True, False)},
    "interval": {(False, True, False)},
    "union": {(False, True, False, True), (True, False, True, False), (True, False, True)},
}
_SHAPES["surd"] = _SHAPES["half-line"] | _SHAPES["interval"]
_SHAPES["leading"] = _SHAPES["surd"] | _SHAPES["union"]


def polynomial(rng: Stream, n: int, case: str, easy: bool = False) -> Expr:
    """With `easy`, a cubic's inequalities are all linear."""
    edge, slopes = rng.integer(-4, 5), _slopes(rng, n, case, easy)
    start = _start(rng, n, case, lead=rng.choice((1, 1, 2)))
    pencil = [(c - edge * q, q, 0) for c, q in zip(start, slopes, strict=True)]
    if n == 2 and case in ("union", "surd"):
        pencil[-1] = (*pencil[-1][:2], rng.choice((-1, 1)))
    ensure(max(abs(c) for terms in pencil for c in terms) <= (24 if n < 5 else 40))
    return _vetted(pencil, case, easy)


def matrix(rng: Stream, n: int, case: str) -> Matrix:
    # A union needs the states that k leaves alone to be a lightly damped oscillator.
    ringing = case == "union" and n == 3
    A, edge = _with_polynomial(rng, _start(rng, n, case), ringing), rng.integer(-4, 4)
    row = n - 1 if ringing else rng.integer(0, n - 1)
    # On the diagonal, k reaches every coefficient, and so gives a quadratic inequality.
    places = [(row, row if n == 3 else rng.integer(0, n - 1))]
    if rng.chance(1, 2) or n == 2:
        places.append((rng.integer(0, 1) if n == 2 else row, rng.integer(0, n - 1)))
    slopes = {place: rng.choice((-1, 1, -1, 1, -2, 2)) for place in places}

    def at(value: int) -> Rows:
        return [
            [x + slopes.get((i, m), 0) * (value - edge) for m, x in enumerate(line)]
            for i, line in enumerate(A)
        ]

    ensure(largest(at(0)) <= (6 if n < 4 and not ringing else 9))
    ensure(n == 2 or sum(x == 0 for line in at(99) for x in line) >= 2)
    pencil = [
        (b, (c - a) // 2, (a + c) // 2 - b)
        for a, b, c in zip(*(characteristic(at(value)) for value in (-1, 0, 1)), strict=True)
    ]
    ensure(max(abs(c) for terms in pencil for c in terms) <= (20 if n < 4 else 40))
    _vetted(pencil, case)
    constant, order = at(0), rng.shuffled(range(n))
    return Matrix([[constant[i][m] + slopes.get((i, m), 0) * k for m in order] for i in order])


def _start(rng: Stream, n: int, case: str, lead: int = 1) -> Falling:
    """On the edge of stability, unless the case needs ends that are not whole, or none."""
    p = times([lead, 0, rng.integer(1, 5 if n < 5 else 3)], with_roots(rng, n - 2, size=5 - n // 2))
    if n == 2 and rng.chance(1, 2):
        p = [lead, rng.integer(1, 5), 0]
    if case in ("surd", "empty"):
        p[rng.integer(1, n)] += rng.nonzero(-3, 3)
    return p


def _slopes(rng: Stream, n: int, case: str, easy: bool) -> list[int]:
    """How much of k each coefficient has."""
    slopes, way = [0] * (n + 1), rng.choice((1, 1, -1))
    if case == "union" and n > 2:
        # Two coefficients rise together, and a third overtakes their product for a while.
        slopes[-3:] = (way * x for x in (rng.integer(1, 2), rng.integer(1, 2), rng.integer(2, 9)))
        return slopes
    free = range(2 if easy and n > 2 else 1, n + 1)
    for place in rng.sample(free, 2 if n == 2 else rng.choice((1, 2, 2, 2 if n > 3 else 3))):
        slopes[place] = rng.choice((1, 1, 1, 2, 3, -1, -2))
    slopes[0] = way if case == "leading" else 0
    return slopes


def _vetted(pencil: Pencil, case: str, easy: bool = False) -> Expr:
    """The polynomial, if it is fit for an exam."""
    n = len(pencil) - 1
    ensure(all(map(any, pencil)) and any(b or c for _, b, c in pencil))
    # The hardest inequality is c0 + c1 k + c2 k² > 0, as four of its values show.
    w, x, y, z = (_deciding(_at(pencil, value))[-1] for value in (-1, 0, 1, 2))
    c0, c1, c2 = x, (y - w) // 2, (w + y) // 2 - x
    ensure(z == c0 + 2 * c1 + 4 * c2 and max(abs(c0), abs(c1), abs(c2)) <= _LARGEST[n])
    ensure(n != 3 or bool(c2) != easy)
    discriminant = c1 * c1 - 4 * c0 * c2
    surd = discriminant > 0 and isqrt(discriminant) ** 2 != discriminant
    ensure(surd == (case == "surd"))
    samples = [_at(pencil, quarters, 4) for quarters in _PROBES]
    samples = [p if p[0] > 0 else [-c for c in p] for p in samples]
    stable = [min(p) > 0 and min(_deciding(p)) > 0 for p in samples]
    ensure(tuple(value for value, _ in groupby(stable)) in _SHAPES[case])
    ensure(n == 2 or stable != [min(p) > 0 for p in samples])  # the table must be needed
    p = linalg.from_coefficients([Integer(a) + b * k + c * k**2 for a, b, c in pencil])
    ensure(0 not in routh.first_column(p))
    _ensure_tidy(routh.stable_range(p, k), case)
    return p


def _ensure_tidy(stable: RealSet, case: str) -> None:
    pieces, ends = stable.intervals, stable.endpoints
    ensure(any(not x.is_Rational for x in ends) == (case == "surd"))
    ensure(all(abs(c.p) <= 45 and c.q <= 9 for x in ends for c in x.atoms(Rational)))
    ensure(case == "leading" or len(pieces) == {"empty": 0, "union": 2}.get(case, 1))
    ensure(case not in ("interval", "half-line") or len(ends) == 1 + (case == "interval"))
    ensure(not (ends == [0] and pieces[0].high == oo))  # k > 0 is everybody's guess


def _at(pencil: Pencil, top: int, bottom: int = 1) -> Falling:
    """A positive multiple of the polynomial at k = top/bottom."""
    return [a * bottom * bottom + b * top * bottom + c * top * top for a, b, c in pencil]


def _deciding(p: Falling) -> list[int]:
    """Positive coefficients are stable exactly when these are positive (Liénard and Chipart)."""
    a, b, c, d, e, f = (*p, 0, 0, 0)[:6]
    second = b * c - a * d
    return {
        2: [c],
        3: [second],
        4: [second * d - b * b * e],
        5: [second, second * (d * e - c * f) - (b * e - a * f) ** 2],
    }[len(p) - 1]


def _with_polynomial(rng: Stream, p: Falling, ringing: bool) -> Rows:
    """A chain of states with some feedback, and the last row that makes p its polynomial."""
    n = len(p) - 1
    A = [[0] * n for _ in range(n)]
    for i in range(n - 1):
        A[i][i], A[i][i + 1] = (
            rng.integer(-3 if n < 5 else -2, 1 if n < 5 else 0),
            rng.choice((-1, 1)),
        )
        if i and rng.chance(1, 2):
            A[i][i - 1] = rng.nonzero(-2, 2)
    if ringing:
        A[0][0] = rng.integer(-2, 1)
        A[1][:2] = -A[0][1] * rng.integer(2, 7), -A[0][0] - rng.integer(1, 2)
    # From the right, each entry of the last row sets one more coefficient.
    link = 1
    for m in reversed(range(n)):
        A[-1][m] = link * (characteristic(A)[n - m] - p[n - m])
        link *= A[m - 1][m] if m else 1
    return A
