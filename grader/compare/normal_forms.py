"""The outcome of a comparison, and the normal forms that decide one: rational and exponential.

The exponential form is a quotient of sums of terms c·tⁿ·e^(λt). Sines, cosines and the hyperbolic
functions are written as exponentials, and a polynomial is the case λ = 0. Distinct terms are
linearly independent, so two sums are equal only term by term.
"""

from collections.abc import Collection, Iterable, Sequence
from enum import Enum
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Symbol

from generator.notation.interval_eval import BallEvaluator
from generator.notation.trees import Node, number, plus, power, symbols, times, walk

DEFAULT_TOLERANCE = Fraction(1, 200)


class Equality(Enum):
    """Whether two values are mathematically equal, as far as that can be decided.

    It knows nothing of credit or mistakes. Marking turns it into a `Standing`, then a `Verdict`.
    """

    SAME = "same"
    DIFFERENT = "different"
    UNDECIDED = "undecided"

    @classmethod
    def of(cls, same: bool) -> "Equality":
        """SAME or DIFFERENT, for a comparison that was decided."""
        return cls.SAME if same else cls.DIFFERENT


def all_same(outcomes: Iterable[Equality]) -> Equality:
    """The outcome when every comparison must hold: any DIFFERENT wins, then any UNDECIDED."""
    result = Equality.SAME
    for outcome in outcomes:
        if outcome is Equality.DIFFERENT:
            return outcome
        if outcome is Equality.UNDECIDED:
            result = outcome
    return result


def any_same(*outcomes: Equality) -> Equality:
    """The outcome when one comparison is enough: any SAME wins, then any UNDECIDED."""
    found = (x for x in (Equality.SAME, Equality.UNDECIDED) if x in outcomes)
    return next(found, Equality.DIFFERENT)


class NoNormalForm(Exception):
    """The formula has no such normal form, or multiplying it out would take too much work."""


_RATIONAL_WORK = 300_000  # products of two terms
_GCD_TERMS = 200
_LARGEST_RATIONAL_POWER = 100_000


class PolynomialQuotient(NamedTuple):
    """A numerator and a denominator, which may have a common factor."""

    top: fmpq_mpoly
    bottom: fmpq_mpoly


class RationalForm:
    """Writes formulas as quotients of polynomials in the symbols of `trees`, uncancelled.

    Up to `spare` other subexpressions, such as π, √2 or sin t, are each taken for one more
    variable. Any method raises NoNormalForm when the work grows too large.
    """

    def __init__(self, trees: Sequence[Node], spare: int = 0) -> None:
        self._symbols = sorted(symbols(*trees), key=lambda x: x.name)
        self._ring = fmpq_mpoly_ctx.get(("x", max(1, len(self._symbols) + spare)), "lex")
        self._one = self._ring.constant(1)
        self._names: dict[object, int] = {x: n for n, x in enumerate(self._symbols)}
        self._capacity = len(self._symbols) + spare
        self._work = 0

    def quotient(self, node: Node, *, lcd: bool = False) -> PolynomialQuotient:
        """The formula as one quotient. With `lcd`, sums get their least common denominator."""
        if node.op in ("number", "decimal"):
            return PolynomialQuotient(self._ring.constant(node.value), self._one)
        exponent = _whole_exponent(node.args[1]) if node.op == "^" else None
        if node.op not in ("+", "*", "/") and exponent is None:
            return PolynomialQuotient(self._generator(node), self._one)
        first = self.quotient(node.args[0], lcd=lcd)
        if exponent is not None or node.op == "/":
            n = -1 if exponent is None else exponent
            top, bottom = first if n >= 0 else first[::-1]
            if bottom.is_zero():
                raise NoNormalForm
            return PolynomialQuotient(self._power(top, abs(n)), self._power(bottom, abs(n)))
        rest = (self.quotient(arg, lcd=lcd) for arg in node.args[1:])
        if node.op == "*":
            return reduce(lambda a, b: PolynomialQuotient(*map(self._times, a, b)), rest, first)
        return reduce(lambda a, b: self._plus(a, b, lcd), rest, first)

    def equal(self, a: PolynomialQuotient, b: PolynomialQuotient) -> bool:
        """Whether two quotients are the same rational function."""
        return bool(self._times(a.top, b.bottom) == self._times(b.top, a.bottom))

    def common_factor(self, a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        """The greatest common divisor of two polynomials."""
        if len(a) + len(b) > _GCD_TERMS or a.total_degree() + b.total_degree() > _GCD_TERMS:
            raise NoNormalForm
        return a.gcd(b)

    def has_symbols(self, p: fmpq_mpoly, among: Collection[Symbol] | None = None) -> bool:
        """Whether the polynomial depends on a symbol, or on one of those in `among`."""
        degrees = zip(self._symbols, p.degrees(), strict=False)
        return any(n > 0 for x, n in degrees if among is None or x in among)

    def tree(self, p: fmpq_mpoly) -> Node:
        """The syntax tree of a polynomial in the symbols."""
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
        if index >= self._capacity:
            raise NoNormalForm
        return self._ring.gen(index)

    def _plus(self, a: PolynomialQuotient, b: PolynomialQuotient, lcd: bool) -> PolynomialQuotient:
        if a.bottom == b.bottom:
            return PolynomialQuotient(a.top + b.top, a.bottom)
        left, right = a.bottom, b.bottom
        if lcd:
            shared = self.common_factor(left, right)
            left, right = left / shared, right / shared
        top = self._times(a.top, right) + self._times(b.top, left)
        return PolynomialQuotient(top, self._times(a.bottom, right))

    def _times(self, a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
        self._work += len(a) * len(b)
        if self._work > _RATIONAL_WORK:
            raise NoNormalForm
        return a if b is self._one else b if a is self._one else a * b

    def _power(self, p: fmpq_mpoly, n: int) -> fmpq_mpoly:
        if n < 2:
            return p if n else self._one
        half = self._power(p, n // 2)
        square = self._times(half, half)
        return self._times(square, p) if n % 2 else square


def _whole_exponent(node: Node) -> int | None:
    """The node's value if it is a whole number small enough to be an exponent."""
    plain = node.op in ("number", "decimal") and node.value.q == 1
    return int(node.value.p) if plain and abs(node.value) <= _LARGEST_RATIONAL_POWER else None


_EXPONENTIAL_WORK = 6000  # products of two terms
_LARGEST_POWER = 1000
# f(x) = a·e^(wx) + b·e^(-wx), as (w, a, b)
_WAVES = {
    "sin": (1j, -0.5j, 0.5j),
    "cos": (1j, 0.5, 0.5),
    "sinh": (1, 0.5, -0.5),
    "cosh": (1, 0.5, 0.5),
}


class Term(NamedTuple):
    """The term c·tⁿ·e^(λt). `powers` holds n, and `rates` holds λ, for each symbol."""

    coefficient: acb
    powers: tuple[int, ...]
    rates: tuple[acb, ...]


Sum = list[Term]


class ExponentialForm:
    """Writes formulas as quotients of sums of `Term`s, in interval arithmetic.

    Use it inside one `precision` block. `evaluate` gives the values of the constant parts.
    """

    def __init__(self, trees: Sequence[Node], evaluate: BallEvaluator) -> None:
        self._symbols = sorted(symbols(*trees), key=lambda x: x.name)
        self._evaluate = evaluate
        self._unit_term = Term(acb(1), (0,) * len(self._symbols), (acb(0),) * len(self._symbols))
        self._one = [self._unit_term]
        self._grain = arb(2) ** (ctx.prec // 2)
        self._work = 0

    def quotient(self, node: Node) -> tuple[Sum, Sum]:
        """The formula's numerator and denominator. Raises NoNormalForm if it has no such form."""
        if not symbols(node):
            value = self._evaluate(node)
            if not value.is_finite():
                raise NoNormalForm
            return [self._unit_term._replace(coefficient=value)], self._one
        if node.op == "symbol":
            powers = tuple(int(x == node.value) for x in self._symbols)
            return [self._unit_term._replace(powers=powers)], self._one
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
        """The product of two sums, multiplied out."""
        if a is self._one or b is self._one:
            return b if a is self._one else a
        self._work += len(a) * len(b)
        if self._work > _EXPONENTIAL_WORK:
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
        """The sum with like terms added. A term that may be zero stays, with its error radius."""
        like: dict[object, Term] = {}
        for term in terms:
            name = term.powers, tuple(map(self._rate_key, term.rates))
            other = like.get(name)
            like[name] = (
                other._replace(coefficient=other.coefficient + term.coefficient) if other else term
            )
        return list(like.values())

    def _rate_key(self, rate: acb) -> object:
        """The rate rounded to half the working precision, so that equal rates hash alike."""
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
            return [self._exponential(exponent, self._evaluate(base).log(), acb(1))], self._one
        n = None if symbols(exponent) else BallEvaluator()(exponent).unique_fmpz()
        if n is None or not BallEvaluator()(exponent).is_exact() or abs(n) > _LARGEST_POWER:
            raise NoNormalForm
        factor = self.quotient(base)
        raised = reduce(self._product, [factor] * abs(int(n)), (self._one, self._one))
        return raised if n >= 0 else self._inverse(raised)

    def _exponential(self, exponent: Node, scale: acb, coefficient: acb) -> Term:
        """coefficient·e^(scale·exponent), for an exponent of degree 1."""
        top, bottom = self.quotient(exponent)
        rates = list(self._unit_term.rates)
        for c, powers, own in top:
            if bottom is not self._one or sum(powers) > 1 or not all(r.is_zero() for r in own):
                raise NoNormalForm
            if any(powers):
                rates[powers.index(1)] = scale * c
            else:
                coefficient *= (scale * c).exp()
        if not all(abs(rate) < 1e30 for rate in rates) or not coefficient.is_finite():
            raise NoNormalForm
        return Term(coefficient, self._unit_term.powers, tuple(rates))
