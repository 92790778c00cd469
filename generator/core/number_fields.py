"""Estimates of the cost of exact arithmetic on irrational numbers, made before doing it."""

from collections.abc import Iterable, Iterator
from math import gcd, prod

from sympy import Add, CRootOf, Expr, I, Integer, Mul, Pow, Rational, S, expand, radsimp

from generator.errors import InputError

LARGEST_DEGREE = 8  # of a number field; sympy needs seconds for twice that, and then minutes
_MOST_TRANSCENDENTALS = 4
_HIGHEST_POWER = 256
USE_DECIMALS_ADVICE = "write the irrational numbers among the givens as decimals"


def irrationals(values: Iterable[Expr]) -> set[Expr]:
    """The surds, roots and numbers such as ln 2 from which the values are built by arithmetic."""
    return {x for value in values for x in _irrationals(value)}


def _irrationals(x: Expr) -> Iterator[Expr]:
    if x.is_Add or x.is_Mul or (isinstance(x, Pow) and isinstance(x.exp, Integer)):
        for argument in x.args:
            yield from _irrationals(argument)
    elif x.is_number and not x.is_Number:
        yield x


def degree_bound(values: Iterable[Expr]) -> int | None:
    """An upper bound on the degree of the number field of the values' coefficients.

    None if a coefficient may be transcendental.
    """
    found, waiting = set(), irrationals(values)
    while waiting:
        found.add(x := waiting.pop())
        if isinstance(x, Pow) and isinstance(x.exp, Rational):
            waiting |= irrationals([x.base])
        elif not (x is I or (isinstance(x, CRootOf) and x.poly.domain.is_ZZ)):
            return None
    surds = {x for x in found if isinstance(x, Pow) and x.base.is_Integer and _degree(x) == 2}
    others = map(_degree, found - surds)
    return int(2 ** _count_independent([int(x.base) for x in surds]) * prod(others))


def _degree(x: Expr) -> int:
    """The degree of the equation that defines a radical, a CRootOf or the imaginary unit."""
    if isinstance(x, Pow) and isinstance(x.exp, Rational):
        return x.exp.q
    return x.poly.degree() if isinstance(x, CRootOf) else 2


def _count_independent(radicands: list[int]) -> int:
    """How many of the square roots are not products of earlier ones, as √6 is of √2 and √3."""
    products, count = {1}, 0
    for n in radicands:
        if n not in products:
            count += 1
            if len(products) <= LARGEST_DEGREE**2:
                products |= {n * m // gcd(n, m) ** 2 for m in products}
    return count


def is_small_field(values: Iterable[Expr]) -> bool:
    """Whether sympy can quickly factor polynomials whose coefficients are made of these values."""
    found = irrationals(values)
    if any(x.has(CRootOf) for x in found):
        return False
    degree = degree_bound(found)
    if degree is None:  # sympy handles a few numbers such as π as symbols
        return len(found) <= 2 and all(_exponent(x) <= LARGEST_DEGREE for x in found)
    return degree <= LARGEST_DEGREE


def require_tractable(values: Iterable[Expr]) -> None:
    """Raise InputError if dividing and cancelling with these values could take minutes."""
    found = irrationals(values)
    degree = degree_bound(found)
    if degree is None:
        workable = (
            len(found) <= _MOST_TRANSCENDENTALS and prod(map(_exponent, found)) <= _HIGHEST_POWER
        )
    else:
        workable = degree <= 2 * LARGEST_DEGREE
    if not workable:
        some = ", ".join(sorted(map(str, found), key=lambda text: (len(text), text))[:4])
        raise InputError(
            f"exact work with numbers such as {some} would take too long; {USE_DECIMALS_ADVICE}"
        )


def rationalized(x: Expr) -> Expr:
    """x with its denominators rationalized, if they hold only a few surds.

    With other denominators, sympy's `radsimp` starts guessing closed forms from decimals.
    """
    divisions = [p for p in x.atoms(Pow) if p.exp.is_negative]
    degree = degree_bound(p.base for p in divisions)
    if degree is None or degree > 2 * LARGEST_DEGREE:
        return x
    # `radsimp` guesses at a sum of surds too, by evaluating text, which fails inside a template.
    sums = (p for p in divisions if p.base.is_Add and p.exp.is_Integer)
    return radsimp(x.xreplace({p: _reciprocal(p.base) ** -p.exp for p in sums}))


def _reciprocal(x: Expr) -> Expr:
    """1/x, cleared by conjugates if x is a sum of multiples of square roots of whole numbers."""
    top, bottom = S.One, expand(x)
    for _ in range(LARGEST_DEGREE):  # each pass halves the degree
        terms = Add.make_args(bottom)
        squares = [term.as_coeff_Mul()[1] ** 2 for term in terms]
        radicands = [square.p for square in squares if isinstance(square, Integer)]
        if len(terms) == 1 or len(radicands) < len(terms):
            break
        conjugate = Add(*map(Mul, _conjugating_signs(radicands), terms))
        top, bottom = expand(top * conjugate), expand(bottom * conjugate)
    return top / bottom if top != 1 else 1 / x


def _conjugating_signs(radicands: list[int]) -> list[int]:
    """The sign that each square root takes in one conjugation: of j first, and else of a surd."""
    if min(radicands) < 0:
        return [-1 if n < 0 else 1 for n in radicands]
    shared = max(radicands)  # cut down until each radicand is a multiple of it, or coprime to it
    for n in radicands:
        shared = common if (common := gcd(shared, n)) > 1 else shared
    return [1 if n % shared else -1 for n in radicands]


def _exponent(x: Expr) -> int:
    """The power to which sympy raises a generator to get x: exp(2.345) is exp(1/200)**469."""
    return abs(int(x.as_base_exp()[1].as_coeff_Mul(rational=True)[0].p))
