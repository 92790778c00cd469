"""Seeded keys, rewritten by printers that are not ours, and with one value changed."""

import random

import numpy as np
import pytest
import sympy
from sympy import I, ImmutableMatrix, Rational, Symbol, cos, exp, oo, sin, sqrt

from generator.core.intervals import Interval, RealSet
from generator.core.symbols import s, t
from generator.notation.printer import latex, plain
from generator.notation.values import READABLE_KINDS, Kind, Multiset, Points, Range
from tests.support.answers import outcome


def build(kind, shape, n):
    """A key that depends on every one of four distinct numbers."""
    a, b, c, d = n
    match kind, shape:
        case Kind.NUMBER, _:
            return [a + 7 * b + 49 * c + d / 11, a + b * sqrt(2) + (c + d * sqrt(3)) * I][shape]
        case Kind.EXPRESSION, 0:
            return (a * s + b) / ((s + c) * (s**2 + d**2 * s + 50))
        case Kind.EXPRESSION, 1:
            return a + b * t * exp(c * t) + exp(-t) * (d * sin(2 * t) + cos(2 * t))
        case Kind.MATRIX, 0:
            return ImmutableMatrix([[a, b], [c, d]])
        case Kind.MATRIX, 1:
            return ImmutableMatrix([[a * exp(-t), b - t], [c / (t + 1), d]])
        case Kind.MULTISET, _:
            return Multiset([(a, b, b, c, d), (a + abs(b) * I, a - abs(b) * I, c, d)][shape])
        case Kind.POINTS, _:
            return Points([((a, b), (c, d)), ((a,), (b,), (c,), (d,))][shape])
    a, b, c, d = sorted(n)
    pieces = (
        [Interval(a, b), Interval(c, d, True)],
        [Interval(-oo, a), Interval(b, c, True, True), Interval(d, oo)],
    )
    return Range(Symbol("k"), RealSet.of(*pieces[shape]))


def spellings(key):
    text = plain(key)
    yield from (text, latex(key), f"${latex(key)}$", f"'{text}.", plain(key, "i"))
    yield text.replace("-", "−").replace("*", "·").replace("^2", "²").replace("sqrt", "√")
    yield text.replace("*", "")
    yield text.upper()
    yield f"answer: {text}" if isinstance(key, Range) else f"y = {text}"
    if isinstance(key, sympy.Expr | ImmutableMatrix):
        yield from (str(key), sympy.latex(key), str(key.expand()), str(sympy.N(key, 4)))
    if isinstance(key, ImmutableMatrix):
        yield from (sympy.octave_code(key), sympy.octave_code(key.T) + "'")
        if not key.free_symbols:
            array = np.array(key.tolist(), dtype=float)
            yield from (
                str(array),
                repr(array),
                str(array).replace(". ", " ").replace(".]", "]").replace(".", ","),
            )
    elif isinstance(key, sympy.Expr) and key.has(s):
        yield str(sympy.apart(key, s))
    elif isinstance(key, Multiset):
        array = np.array([complex(x) for x in reversed(key.items)])
        yield from (str(array), repr(array), str(array.tolist()), " and ".join(map(plain, key)))
    elif isinstance(key, Range):
        pieces = key.where.intervals
        union = sympy.Union(
            *(sympy.Interval(i.low, i.high, not i.low_closed, not i.high_closed) for i in pieces)
        )
        yield from (
            sympy.latex(union),
            sympy.pretty(union, use_unicode=True),
            str(union.as_relational(key.variable)),
        )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", range(2))
@pytest.mark.parametrize("kind", [kind for kind in READABLE_KINDS if kind is not Kind.CHOICE])
def test_every_spelling_of_a_key_passes_and_none_of_a_changed_key(kind, shape, seed):
    draw = random.Random(f"{kind} {shape} {seed}")
    numbers = [Rational(n, 1 + seed) for n in draw.sample([*range(-9, 0), *range(1, 10)], 4)]
    changed = list(numbers)
    changed[draw.randrange(4)] = draw.choice([-1, 1]) * Rational(draw.randint(31, 40), 3)
    key, other = build(kind, shape, numbers), build(kind, shape, changed)
    for text in spellings(key):
        if "─" not in text:  # sympy draws fractions on three lines
            assert outcome(kind, key, text) == "same", text
            assert outcome(kind, other, text) == "different", text
