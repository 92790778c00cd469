"""Rational functions with rational coefficients, in exact arithmetic."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from generator.notation.trees import Node, number, plus, power, symbols, times, walk
from grader.compare.sameness import NoNormalForm

_RATIONAL_WORK = 300_000  # products of two terms
_GCD_TERMS = 200
_LARGEST_RATIONAL_POWER = 100_000


class PolynomialQuotient(NamedTuple):
    top: fmpq_mpoly
    bottom: fmpq_mpoly


class RationalForm:
    """Quotients of polynomials in the symbols of some trees, cancelled only on request. With
    `spare` generators, anything else (π, √2, sin t) is taken for one more variable."""

    def __init__(self, trees: Sequence[Node], spare: int = 0) -> None:
        self._symbols = sorted(symbols(*trees), key=lambda x: x.name)
        self._ring = fmpq_mpoly_ctx.get(("x", max(1, len(self._symbols) + spare)), "lex")
        self._one = self._ring.constant(1)
        self._names: dict[object, int] = {x: n for n, x in enumerate(self._symbols)}
        self._room = len(self._symbols) + spare
        self._work = 0

    def quotient(self, node: Node, *, least: bool = False) -> PolynomialQuotient:
        """With `least`, sums are put over their least common denominator."""
        if node.op in ("number", "decimal"):
            return PolynomialQuotient(self._ring.constant(node.value), self._one)
        exponent = _whole(node.args[1]) if node.op == "^" else None
        if node.op not in ("+", "*", "/") and exponent is None:
            return PolynomialQuotient(self._generator(node), self._one)
        first = self.quotient(node.args[0], least=least)
        if exponent is not None or node.op == "/":
            n = -1 if exponent is None else exponent
            top, bottom = first if n >= 0 else first[::-1]
            if bottom.is_zero():
                raise NoNormalForm
            return PolynomialQuotient(self._power(top, abs(n)), self._power(bottom, abs(n)))
        rest = (self.quotient(arg, least=least) for arg in node.args[1:])
        if node.op == "*":
            return reduce(lambda a, b: PolynomialQuotient(*map(self._times, a, b)), rest, first)
        return reduce(lambda a, b: self._plus(a, b, least), rest, first)

    def equal(self, a: PolynomialQuotient, b: PolynomialQuotient) -> bool:
        return bool(self._times(a.top, b.bottom) == self._times(b.top, a.bottom))

    def common_factor(self, a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        if len(a) + len(b) > _GCD_TERMS or a.total_degree() + b.total_degree() > _GCD_TERMS:
            raise NoNormalForm
        return a.gcd(b)

    def varies(self, p: fmpq_mpoly) -> bool:
        return any(degree > 0 for degree in p.degrees()[: len(self._symbols)])

    def tree(self, p: fmpq_mpoly) -> Node:
        terms = [
            times(
                Node("number", (), fmpq(c)),
                *(
                    power(Node("symbol", (), x), number(int(n)))
                    for x, n in zip(self._symbols, powers, strict=False)
                ),
            )
            for powers, c in p.terms()
        ]
        return plus(*terms or [number(0)])

    def _generator(self, node: Node) -> fmpq_mpoly:
        name = node.value if node.op == "symbol" else tuple((x.op, x.value) for x in walk(node))
        index = self._names.setdefault(name, len(self._names))
        if index >= self._room:
            raise NoNormalForm
        return self._ring.gen(index)

    def _plus(
        self, a: PolynomialQuotient, b: PolynomialQuotient, least: bool
    ) -> PolynomialQuotient:
        if a.bottom == b.bottom:
            return PolynomialQuotient(a.top + b.top, a.bottom)
        left, right = a.bottom, b.bottom
        if least:
            shared = self.common_factor(left, right)
            left, right = left / shared, right / shared
        top = self._times(a.top, right) + self._times(b.top, left)
        return PolynomialQuotient(top, self._times(a.bottom, right))

    def _times(self, a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        self._work += len(a) * len(b)
        if self._work > _RATIONAL_WORK:
            raise NoNormalForm
        return a * b

    def _power(self, p: fmpq_mpoly, n: int) -> fmpq_mpoly:
        if n < 2:
            return p if n else self._one
        half = self._power(p, n // 2)
        square = self._times(half, half)
        return self._times(square, p) if n % 2 else square


def _whole(node: Node) -> int | None:
    plain = node.op in ("number", "decimal") and node.value.q == 1
    return int(node.value.p) if plain and abs(node.value) <= _LARGEST_RATIONAL_POWER else None
