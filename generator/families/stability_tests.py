"""What the diagonal, the trace, the determinant and the signs of the coefficients each prove.

Givens: either the square matrix `A`, or `polynomial` (in s), which allows only the last test.
"""

from typing import Any

from sympy import Add, Expr

from generator.core import linalg, routh
from generator.core.numbers import sign
from generator.core.stability import stability
from generator.core.symbols import s
from generator.families import stability_tests_draws
from generator.families.common_parts import polynomials
from generator.families.common_parts.verdicts import (
    ASYMPTOTICALLY_STABLE,
    INCONCLUSIVE,
    NOT_ASYMPTOTICALLY_STABLE,
    STABLE,
    UNSTABLE,
)
from generator.families.framework import (
    Family,
    Kind,
    Level,
    Matrix,
    Multiset,
    NotApplicable,
    Option,
    Stream,
    given,
)

family = Family(
    "stability-tests",
    topic="stability",
    givens={
        "A": given.matrix(optional=True),
        "polynomial": given.polynomial(optional=True),
    },
)

family.check(polynomials.require_one_of)

# `unstable` is left out, since a determinant or coefficient of the wrong sign proves that too.
_BY_SIGNS = (ASYMPTOTICALLY_STABLE, NOT_ASYMPTOTICALLY_STABLE, INCONCLUSIVE)
_BY_TRACE = (ASYMPTOTICALLY_STABLE, UNSTABLE, NOT_ASYMPTOTICALLY_STABLE, INCONCLUSIVE)
_BY_DIAGONAL = (ASYMPTOTICALLY_STABLE, STABLE, *_BY_TRACE[1:])


def _options_without_stronger(options: tuple[Option, ...], key: str, A: Matrix) -> list[Option]:
    """The options, without any that is true of A but says more than the test proves."""
    if key != NOT_ASYMPTOTICALLY_STABLE.id:
        return list(options)
    truth = stability(A)
    return [option for option in options if option.id != truth]


def _weaker_verdict(key: str) -> str | None:
    """ "Not asymptotically stable" if the key says more than that, and otherwise None."""
    return NOT_ASYMPTOTICALLY_STABLE.id if key in (STABLE.id, UNSTABLE.id) else None


@family.step
def diagonal(A: Matrix | None) -> list[Expr]:
    """The diagonal entries of A, if a matrix is given."""
    if A is None:
        raise NotApplicable
    return list(A.diagonal())


@family.part(
    Kind.CHOICE,
    options=lambda by_diagonal, A: _options_without_stronger(_BY_DIAGONAL, by_diagonal, A),
)
def by_diagonal(diagonal: list[Expr], A: Matrix) -> str:
    """What the diagonal proves, which is nothing unless A is triangular."""
    return _from_eigenvalues(diagonal) if A.is_upper or A.is_lower else INCONCLUSIVE.id


def _from_eigenvalues(real: list[Expr]) -> str:
    """The verdict that real eigenvalues prove when their geometric multiplicities are unknown."""
    signs = [sign(x) for x in real]
    if 1 in signs:
        return UNSTABLE.id
    return (ASYMPTOTICALLY_STABLE, STABLE, NOT_ASYMPTOTICALLY_STABLE)[min(signs.count(0), 2)].id


@by_diagonal.mistake("diagonal")
def as_if_triangular(diagonal: list[Expr]) -> str:
    """A mistake: the verdict from the diagonal, even though A is not triangular."""
    return _from_eigenvalues(diagonal)


@by_diagonal.mistake("weaker")
def less_than_the_diagonal_shows(by_diagonal: str) -> str | None:
    """A mistake: a true verdict that is weaker than the diagonal proves."""
    return _weaker_verdict(by_diagonal)


@family.part(Kind.NUMBER)
def trace(diagonal: list[Expr]) -> Expr:
    """The sum of the diagonal entries."""
    return Add(*diagonal)


@family.part(
    Kind.CHOICE, options=lambda by_trace, A: _options_without_stronger(_BY_TRACE, by_trace, A)
)
def by_trace(trace: Expr, A: Matrix) -> str:
    """What the sign of the trace, which is the sum of the eigenvalues, proves."""
    negative = ASYMPTOTICALLY_STABLE if A.rows == 1 else INCONCLUSIVE
    return {1: UNSTABLE, 0: NOT_ASYMPTOTICALLY_STABLE, -1: negative}[sign(trace)].id


@by_trace.mistake("negative-trace")
def negative_trace_as_enough(trace: Expr) -> str | None:
    """A mistake: asymptotically stable, because the trace is negative."""
    return ASYMPTOTICALLY_STABLE.id if sign(trace) < 0 else None


@by_trace.mistake("zero-trace")
def zero_trace_as_unstable(trace: Expr) -> str | None:
    """A mistake: unstable, because the trace is zero."""
    return UNSTABLE.id if sign(trace) == 0 else None


@by_trace.mistake("weaker")
def less_than_the_trace_shows(by_trace: str) -> str | None:
    """A mistake: a true verdict that is weaker than the trace proves."""
    return _weaker_verdict(by_trace)


@family.part(Kind.NUMBER, points=2)
def determinant(A: Matrix | None) -> Expr:
    """The determinant of A, if a matrix is given."""
    if A is None:
        raise NotApplicable
    return linalg.determinant(A)


@family.part(Kind.CHOICE, options=_BY_SIGNS)
def by_determinant(determinant: Expr, A: Matrix) -> str:
    """What the determinant proves, given that asymptotic stability needs the sign of (-1)ⁿ."""
    if sign(determinant) != (-1) ** A.rows:
        return NOT_ASYMPTOTICALLY_STABLE.id
    return ASYMPTOTICALLY_STABLE.id if A.rows == 1 else INCONCLUSIVE.id


@by_determinant.mistake("nonzero-determinant")
def nonzero_as_enough(determinant: Expr) -> str | None:
    """A mistake: asymptotically stable, because the determinant is not zero."""
    return ASYMPTOTICALLY_STABLE.id if determinant != 0 else None


@family.part(Kind.EXPRESSION, points=3, when=lambda A: A is not None, variables=[s])
def characteristic_polynomial(A: Matrix | None, polynomial: Expr | None) -> Expr:
    """det(sI - A), or else the given polynomial. It is asked for only when A is given."""
    return polynomials.characteristic_polynomial_of(A, polynomial)


polynomials.add_characteristic_polynomial_mistakes(characteristic_polynomial)


@family.part(Kind.MULTISET, points=2, distinct=True)
def failing_powers(characteristic_polynomial: Expr) -> list[int]:
    """The exponents of s whose coefficient is zero, or differs in sign from the leading one."""
    signs = [sign(c) for c in linalg.coefficients(characteristic_polynomial)]
    return [len(signs) - 1 - i for i, each in enumerate(signs) if each != signs[0]]


@failing_powers.accepts
def as_powers_of_s(answer: Multiset, failing_powers: Multiset) -> bool:
    """Whether the answer lists the right powers as s², s and so on, in place of exponents.

    Some item must contain s, so that a single 1 is read as an exponent and not as s⁰.
    """
    return any(x.has(s) for x in answer) and set(answer) == {s**m for m in failing_powers}


@failing_powers.mistake("missing-power")
def only_those_written(characteristic_polynomial: Expr, failing_powers: Any) -> tuple[Expr, ...]:
    """The failing exponents without those whose coefficient is zero."""
    return tuple(n for n in failing_powers if characteristic_polynomial.coeff(s, n) != 0)


@family.part(Kind.CHOICE, options=_BY_SIGNS)
def by_coefficients(characteristic_polynomial: Expr) -> str:
    """What the signs of the coefficients prove. Equal signs suffice only up to degree 2."""
    coefficients = linalg.coefficients(characteristic_polynomial)
    if not routh.has_one_sign(coefficients):
        return NOT_ASYMPTOTICALLY_STABLE.id
    return ASYMPTOTICALLY_STABLE.id if len(coefficients) <= 3 else INCONCLUSIVE.id


@by_coefficients.mistake("coefficient-signs")
def signs_as_enough(by_coefficients: str) -> str | None:
    """A mistake: asymptotically stable, because the signs agree, although the degree is above 2."""
    return ASYMPTOTICALLY_STABLE.id if by_coefficients == INCONCLUSIVE.id else None


@by_coefficients.mistake("second-order")
def signs_as_never_enough(by_coefficients: str) -> str | None:
    """A mistake: inconclusive, although equal signs suffice at this degree."""
    return INCONCLUSIVE.id if by_coefficients == ASYMPTOTICALLY_STABLE.id else None


@by_coefficients.mistake("missing-power")
def zeros_overlooked(characteristic_polynomial: Expr) -> str | None:
    """A mistake: inconclusive, because a missing power went unnoticed."""
    present = [c for c in linalg.coefficients(characteristic_polynomial) if c != 0]
    overlooked = len(present) < len(linalg.coefficients(characteristic_polynomial))
    return INCONCLUSIVE.id if overlooked and routh.has_one_sign(present) else None


_SIGNS = ("mixed-signs", "missing-power", "inconclusive")


@family.draws(
    easy=Level((*_SIGNS, "second-order"), ("failing_powers", "by_coefficients")),
    medium=Level(
        ("positive-trace", "zero-determinant", "inconclusive") * 2 + ("zero-trace",),
        ("trace", "by_trace", "determinant", "by_determinant"),
        order=3,
    ),
    hard=Level(
        ("triangular",) * 3 + (*_SIGNS, "inconclusive"),
        ("by_diagonal", "characteristic_polynomial", "by_coefficients"),
        order=4,
    ),
    orders=(3, 4),
)
def draw(rng: Stream, level: str, case: str, order: int | None) -> dict[str, Any]:
    """Draw a polynomial (easy), a full matrix (medium) or a nearly triangular one (hard)."""
    n = order or rng.integer(3, 5)
    if level == "easy":
        return {"polynomial": stability_tests_draws.polynomial(rng, n, case)}
    build = (
        stability_tests_draws.full_matrix
        if level == "medium"
        else stability_tests_draws.nearly_triangular
    )
    return {"A": build(rng, n, case)}
