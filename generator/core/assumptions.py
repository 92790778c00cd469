"""Conditions assumed of real letters, and the signs that they leave to an expression.

Signs are proved, never sampled. A sign that cannot be ruled out counts as possible, so the result
may be too cautious but is never wrong.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import and_

from sympy import (
    Abs,
    Add,
    Dummy,
    Expr,
    Mul,
    Pow,
    Rational,
    S,
    Symbol,
    cancel,
    exp,
    expand,
    factor,
    together,
)

from generator.core import numbers
from generator.core.intervals import REALS, SIGNS, RealSet, Relation, where
from generator.core.numbers import Undecided

Signs = frozenset[int]

_ANY: Signs = frozenset((-1, 0, 1))
_POSITIVE: Signs = frozenset((1,))
_MIRRORED: dict[Relation, Relation] = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class CaseUndecided(Undecided):
    """Raised when an answer differs between values that the assumptions allow.

    A part that raises it is not offered, and asking for that part gives this message.
    """


def to_assume(x: Expr, relation: Relation) -> CaseUndecided:
    """The error that asks for an assumption on x, and shows `x relation 0` as an example."""
    number, product = factor(x).as_coeff_Mul()
    # Numbers and squares have no bearing on a sign, and would only lengthen the advice.
    powers = (f.as_base_exp() for f in Mul.make_args(product))
    odd = Mul(*(base**n for base, n in powers if not (n.is_Integer and int(n) % 2 == 0)))
    x = odd if odd.free_symbols else product
    relation = _MIRRORED.get(relation, relation) if number < 0 else relation
    shown = str(x).replace("**", "^")
    what = f"whether {shown} is zero" if relation == "!=" else f"the sign of {shown}"
    return CaseUndecided(
        f'the answer depends on {what}; add a condition such as "{shown} {relation} 0" to `assume`'
    )


@dataclass(frozen=True)
class Assumption:
    """The condition `left relation right`, with its sides as they were written."""

    left: Expr
    relation: Relation
    right: Expr = S.Zero

    @property
    def expression(self) -> Expr:
        """The expression that stands in `relation` to 0."""
        return self.left - self.right

    def mirrored(self) -> "Assumption":
        """The same condition with its sides exchanged: k > 0 for 0 < k."""
        return Assumption(self.right, _MIRRORED.get(self.relation, self.relation), self.left)


Assumptions = tuple[Assumption, ...]


def allowed(x: Symbol, assumptions: Iterable[Assumption]) -> RealSet:
    """The values of x that meet every assumption on x alone that is rational in x."""
    alone = (
        where(a.expression, a.relation, x)
        for a in assumptions
        if a.expression.free_symbols == {x} and a.expression.is_rational_function(x)
    )
    return reduce(and_, alone, REALS)


def sign(x: Expr, assumptions: Iterable[Assumption]) -> int:
    """The sign that x has wherever it is defined and the assumptions hold.

    Raises CaseUndecided, with advice on what to assume, unless one sign is proved.
    """
    found = possible_signs(x, assumptions)
    if len(found) != 1:
        raise to_assume(x, ">" if 1 in found else "<")
    return min(found)


def possible_signs(x: Expr, assumptions: Iterable[Assumption]) -> Signs:
    """The signs that a real expression may have where it is defined and the assumptions hold."""
    return _signs(x, tuple(assumptions))


def is_nonzero(x: Expr, assumptions: Iterable[Assumption]) -> bool:
    """Whether the assumptions prove that a real expression is never zero."""
    return 0 not in possible_signs(x, assumptions)


@lru_cache(maxsize=4096)
def _signs(x: Expr, assumptions: Assumptions) -> Signs:
    if not x.free_symbols:
        return frozenset((numbers.sign(x),))
    found = _ANY
    for proved in _proofs(x, assumptions):
        found &= proved
        if len(found) <= 1:
            break
    return found


def _proofs(x: Expr, assumptions: Assumptions) -> Iterator[Signs]:
    """Sets that each hold every possible sign of x, one per method of proof, cheapest first."""
    yield _by_structure(x, assumptions)
    for assumption in assumptions:
        yield _as_factor_of(x, assumption, assumptions)
    if len(x.free_symbols) == 1 and x.is_rational_function():
        yield _in_one_letter(x, assumptions)
    if x.is_Add:
        product = factor(together(x))
        if not product.is_Add and not _has_term_like(product, x):
            yield _by_structure(product, assumptions)
        yield _by_squaring(x, assumptions)
        yield from _by_slack(x, assumptions)


def _has_term_like(product: Expr, x: Expr) -> bool:
    """Whether `product`, the factored x, is just a number times a sum with as many terms as x."""
    rest = product.as_coeff_Mul()[1]
    return bool(rest.is_Add and len(rest.args) == len(x.args))


def _by_structure(x: Expr, assumptions: Assumptions) -> Signs:
    """The signs of a sum, product, power or function, from those of its arguments."""
    if isinstance(x, exp):
        return _POSITIVE
    if isinstance(x, Abs):
        return frozenset(map(abs, _signs(x.args[0], assumptions)))
    if x.is_Mul:
        return reduce(_product, (_signs(y, assumptions) for y in x.args))
    if x.is_Add:
        return reduce(_sum, (_signs(y, assumptions) for y in x.args))
    if not (isinstance(x, Pow) and x.exp.is_Rational):
        return _ANY
    base = _signs(x.base, assumptions) - ({0} if x.exp.is_negative else set())
    # A root is real only where its base is not negative.
    return base if x.exp.is_Integer and int(x.exp) % 2 else frozenset(map(abs, base))


def _product(left: Signs, right: Signs) -> Signs:
    return frozenset(a * b for a in left for b in right)


def _sum(left: Signs, right: Signs) -> Signs:
    return frozenset(c for a in left for b in right for c in (_ANY if a * b < 0 else (a or b,)))


def _as_factor_of(x: Expr, assumption: Assumption, assumptions: Assumptions) -> Signs:
    """The signs of x, if the assumed expression is x times a factor whose sign is known."""
    assumed = assumption.expression
    if not x.free_symbols <= assumed.free_symbols:
        return _ANY
    rest = factor(cancel(assumed / x))
    if rest.has(x) or rest.as_numer_denom()[1].has(*x.free_symbols):
        return _ANY
    others = tuple(a for a in assumptions if a != assumption)
    of_rest, of_product = _signs(rest, others), SIGNS[assumption.relation]
    return frozenset(a for a in _ANY if any(a * b in of_product for b in of_rest))


def _in_one_letter(x: Expr, assumptions: Assumptions) -> Signs:
    """The signs of a rational function of one letter, over the values allowed to that letter."""
    (letter,) = x.free_symbols
    values = allowed(letter, assumptions)
    relations: dict[int, Relation] = {-1: "<", 0: "==", 1: ">"}
    return frozenset(k for k, relation in relations.items() if where(x, relation, letter) & values)


def _by_squaring(x: Expr, assumptions: Assumptions) -> Signs:
    """The signs of a + b, where b has a square root and the sign opposite to a, from a² - b²."""
    terms = Add.make_args(expand(x))
    roots = {root for term in terms for root in _square_roots(term)}
    if len(roots) != 1:
        return _ANY
    b = Add(*(term for term in terms if _square_roots(term)))
    a = expand(x - b)
    difference = expand(a**2 - b**2)
    if a == 0 or any(map(is_square_root, difference.atoms(Pow))):
        return _ANY
    larger = _signs(difference, assumptions)
    return frozenset(
        c
        for of_a in _signs(a, assumptions)
        for of_b in _signs(b, assumptions)
        for c in ({of_a * k for k in larger} if of_a * of_b < 0 else {of_a or of_b})
    )


def _square_roots(term: Expr) -> list[Expr]:
    """What stands under the square roots among a product's factors."""
    return [x.args[0] for x in Mul.make_args(term) if is_square_root(x) and x.free_symbols]


def is_square_root(x: Expr) -> bool:
    """Whether x is a square root, or an odd power of one."""
    return isinstance(x, Pow) and isinstance(x.exp, Rational) and x.exp.q == 2


def _by_slack(x: Expr, assumptions: Assumptions) -> Iterator[Signs]:
    """The possible signs of x after each substitution a = b + d, d > 0, for an assumed a > b."""
    for assumption in assumptions:
        assumed = assumption.expression
        if assumption.relation == "!=" or len(assumed.atoms(Dummy)) or not assumed.is_Add:
            continue
        for letter in sorted(assumed.free_symbols & x.free_symbols, key=str):
            slope = assumed.diff(letter)
            if slope.is_number and slope != 0:
                slack = Dummy()
                value = {letter: expand(letter + (slack - assumed) / slope)}
                others = (
                    Assumption(a.expression.xreplace(value), a.relation)
                    for a in assumptions
                    if a != assumption
                )
                known = (Assumption(slack, assumption.relation), *others)
                yield _signs(expand(x.xreplace(value)), known)
