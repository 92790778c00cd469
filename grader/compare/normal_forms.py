"""Quotients of exponential polynomials: sums of c·tⁿ·e^(λt), with c and λ held as balls.

Sines, cosines and the hyperbolic functions are written as exponentials, and a polynomial is the
case λ = 0. Distinct terms are linearly independent, so two sums are equal only term by term.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from flint import acb, arb, ctx

from generator.notation.interval_eval import Evaluation
from generator.notation.trees import Node, symbols
from grader.compare.sameness import NoNormalForm

_WORK = 6000  # products of two terms
_LARGEST_POWER = 1000
# f(x) = a·e^(wx) + b·e^(-wx), as (w, a, b)
_WAVES = {
    "sin": (1j, -0.5j, 0.5j),
    "cos": (1j, 0.5, 0.5),
    "sinh": (1, 0.5, -0.5),
    "cosh": (1, 0.5, 0.5),
}


class Term(NamedTuple):
    """Powers and rates have one place for each symbol."""

    coefficient: acb
    powers: tuple[int, ...]
    rates: tuple[acb, ...]


Sum = list[Term]


class ExponentialForm:
    """For use inside one `precision` block. `ball` gives the values of the constant parts."""

    def __init__(self, trees: Sequence[Node], ball: Evaluation) -> None:
        self._symbols = sorted(symbols(*trees), key=lambda x: x.name)
        self._ball = ball
        self._flat = Term(acb(1), (0,) * len(self._symbols), (acb(0),) * len(self._symbols))
        self._one = [self._flat]
        self._grain = arb(2) ** (ctx.prec // 2)
        self._work = 0

    def quotient(self, node: Node) -> tuple[Sum, Sum]:
        if not symbols(node):
            value = self._ball(node)
            if not value.is_finite():
                raise NoNormalForm
            return [self._flat._replace(coefficient=value)], self._one
        if node.op == "symbol":
            powers = tuple(int(x == node.value) for x in self._symbols)
            return [self._flat._replace(powers=powers)], self._one
        if node.op in ("+", "*"):
            join = self._plus if node.op == "+" else self._product
            return reduce(join, map(self.quotient, node.args))
        if node.op == "/":
            return self._inverse(self.quotient(node.args[0]))
        if node.op == "^":
            return self._raised(*node.args)
        if node.op == "exp":
            return [self._exponential(node.args[0], acb(1), acb(1))], self._one
        if node.op not in _WAVES:
            raise NoNormalForm
        w, a, b = map(acb, _WAVES[node.op])
        terms = [self._exponential(node.args[0], w, a), self._exponential(node.args[0], -w, b)]
        return self.collected(terms), self._one

    def times(self, a: Sum, b: Sum) -> Sum:
        if a is self._one or b is self._one:
            return b if a is self._one else a
        self._work += len(a) * len(b)
        if self._work > _WORK:
            raise NoNormalForm
        return self.collected(
            [
                Term(
                    x.coefficient * y.coefficient,
                    tuple(m + n for m, n in zip(x.powers, y.powers, strict=True)),
                    tuple(p + q for p, q in zip(x.rates, y.rates, strict=True)),
                )
                for x in a
                for y in b
            ]
        )

    def collected(self, terms: Sum) -> Sum:
        """Like terms are added. Those that may be zero stay, with their radius."""
        like: dict[object, Term] = {}
        for term in terms:
            name = term.powers, tuple(map(self._name, term.rates))
            other = like.get(name)
            like[name] = (
                other._replace(coefficient=other.coefficient + term.coefficient) if other else term
            )
        return list(like.values())

    def _name(self, rate: acb) -> object:
        if rate.is_zero():
            return 0, 0
        parts = ((part.mid() * self._grain + 0.5).mid().floor() for part in (rate.real, rate.imag))
        return tuple(part.unique_fmpz() for part in parts)

    def _plus(self, a: tuple[Sum, Sum], b: tuple[Sum, Sum]) -> tuple[Sum, Sum]:
        top = self.collected(self.times(a[0], b[1]) + self.times(b[0], a[1]))
        return top, self.times(a[1], b[1])

    def _product(self, a: tuple[Sum, Sum], b: tuple[Sum, Sum]) -> tuple[Sum, Sum]:
        return self.times(a[0], b[0]), self.times(a[1], b[1])

    def _inverse(self, x: tuple[Sum, Sum]) -> tuple[Sum, Sum]:
        top, bottom = x
        if len(top) > 1 or any(top[0].powers):
            return bottom, top
        inverse = Term(1 / top[0].coefficient, top[0].powers, tuple(-r for r in top[0].rates))
        return self.times(bottom, [inverse]), self._one

    def _raised(self, base: Node, exponent: Node) -> tuple[Sum, Sum]:
        if not symbols(base):
            return [self._exponential(exponent, self._ball(base).log(), acb(1))], self._one
        n = None if symbols(exponent) else Evaluation()(exponent).unique_fmpz()
        if n is None or not Evaluation()(exponent).is_exact() or abs(n) > _LARGEST_POWER:
            raise NoNormalForm
        factor = self.quotient(base)
        raised = reduce(self._product, [factor] * abs(int(n)), (self._one, self._one))
        return raised if n >= 0 else self._inverse(raised)

    def _exponential(self, exponent: Node, scale: acb, coefficient: acb) -> Term:
        """coefficient·e^(scale·exponent), for an exponent of degree 1."""
        top, bottom = self.quotient(exponent)
        rates = list(self._flat.rates)
        for c, powers, own in top:
            if bottom is not self._one or sum(powers) > 1 or not all(r.is_zero() for r in own):
                raise NoNormalForm
            if any(powers):
                rates[powers.index(1)] = scale * c
            else:
                coefficient *= (scale * c).exp()
        if not all(abs(rate) < 1e30 for rate in rates) or not coefficient.is_finite():
            raise NoNormalForm
        return Term(coefficient, self._flat.powers, tuple(rates))
