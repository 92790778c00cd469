"""From a transfer function to a system: canonical forms, the dual, and a minimal realization.

Givens: a proper `G` in s. The canonical forms keep any factor that its numerator and denominator
share. A matrix of transfer functions has a minimal realization, but no canonical forms.
`constants` lists letters that stay in the answers, and `assume` restricts them. With `time`
"discrete", G is in z or in powers of 1/z.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

from sympy import Expr, S, expand, prod

from generator.core import constants as with_constants
from generator.core import realization, transfer
from generator.core.assumptions import Assumptions
from generator.core.controllability import observability_matrix
from generator.core.realization import Division, companion_system
from generator.core.symbols import s
from generator.families.common_parts import constants as constant_givens
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Form,
    Kind,
    Level,
    Matrix,
    NotApplicable,
    Same,
    Stream,
    ensure,
    given,
    yes_no,
)
from generator.families.random_systems.integer_algebra import largest

family = Family(
    "realization",
    "canonical-forms",
    {"G": given.transfer_function(or_matrix=True), **constant_givens.GIVENS, "time": given.time()},
)
constant_givens.add_known(family, "G")


@family.step
def entries(G: Expr | Matrix) -> Matrix:
    """G as a matrix, 1 by 1 for a single transfer function."""
    return G if isinstance(G, Matrix) else Matrix([G])


@family.check
def require_proper(entries: Matrix) -> None:
    """Refuse a G with an entry whose numerator has a higher degree than its denominator."""
    for entry in entries:
        Division.of(entry)


@family.step
def division(G: Expr | Matrix) -> Division:
    """The division of a scalar G into D and a strictly proper remainder."""
    if isinstance(G, Matrix):
        raise NotApplicable
    return Division.of(G)


@family.part(Kind.EXPRESSION)
def D(G: Expr | Matrix) -> Expr | Matrix:
    """The feedthrough term, which is the limit of G as s grows."""
    return G.applyfunc(lambda x: Division.of(x).D) if isinstance(G, Matrix) else Division.of(G).D


@family.part(Kind.MATRIX, points=3)
def controllable_form(division: Division, companion: str) -> Matrix:
    """The controllable canonical form, as the block matrix [A B; C D]."""
    return division.controllable_form(companion)


@family.part(Kind.MATRIX)
def observable_form(controllable_form: Matrix) -> Matrix:
    """The observable canonical form, which is the transpose of the controllable one."""
    return controllable_form.T


def _fixed_cells(form: Matrix, companion: str, dual: bool = False) -> list[tuple[int, int]]:
    """The positions of the zeros and ones that every canonical form of this order has."""
    n = form.rows - 1
    worked = (realization.coefficient_row(n, companion), n)
    cells = [(i, k) for i in range(n + 1) for k in range(n + 1) if i not in worked or k == n]
    return [(k, i) if dual else (i, k) for i, k in cells if (i, k) != (n, n) or form[n, n] == 0]


controllable_form.fixed(
    lambda controllable_form, companion: _fixed_cells(controllable_form, companion)
)
observable_form.fixed(
    lambda observable_form, companion: _fixed_cells(observable_form, companion, True)
)


def _wrong_forms(division: Division, companion: str) -> dict[str, list[Matrix]]:
    """The wrong controllable forms that each mistake gives, by the mistake's code."""
    row, b, D, n = [-x for x in division.a], division.b, division.D, division.order
    top, bottom = (realization.rising_coefficients(p, n) for p in (division.top, division.bottom))
    undivided = [x / division.leading for x in top]
    wrong: dict[str, list[tuple[list[Expr], list[Expr], Expr]]] = {
        "coefficients-reversed": [(row[::-1], b, D), (row, b[::-1], D), (row[::-1], b[::-1], D)],
        "minus-dropped": [(division.a, b, D)],
        "not-divided": [(row, undivided, D), (row, undivided, S.Zero)],
        "D-forgotten": [(row, b, S.Zero)],
        "not-monic": [([-x for x in bottom], C, D) for C in (b, top)],
    }
    return {code: [companion_system(*x, companion) for x in xs] for code, xs in wrong.items()}


def _mistake_rule(code: str, dual: bool) -> Callable[..., list[Matrix]]:
    """The rule of one mistake, for the controllable form or, with `dual`, the observable one."""
    return lambda division, companion: [
        form.T if dual else form for form in _wrong_forms(division, companion)[code]
    ]


for _code, _credit in {
    "coefficients-reversed": QUARTER,
    "minus-dropped": QUARTER,
    "D-forgotten": HALF,
    "not-divided": QUARTER,
    "not-monic": QUARTER,
}.items():
    controllable_form.mistake(_code, _credit)(_mistake_rule(_code, dual=False))
    observable_form.mistake(_code, _credit)(_mistake_rule(_code, dual=True))


@controllable_form.mistake("cancelled-first", credit=HALF)
def of_the_lowest_terms(G: Expr, companion: str) -> Matrix:
    """A mistake: the controllable form of G after cancelling its common factors."""
    return realization.minimal(G, companion)


@observable_form.mistake("cancelled-first", credit=HALF)
def dual_of_the_lowest_terms(G: Expr, companion: str) -> Matrix:
    """A mistake: the observable form of G after cancelling its common factors."""
    return realization.minimal(G, companion).T


@controllable_form.mistake("dual-form", credit=HALF)
def the_observable_one(controllable_form: Matrix) -> Matrix:
    """The observable form in place of the controllable one."""
    return controllable_form.T


@observable_form.mistake("dual-form")
def the_controllable_one(controllable_form: Matrix) -> Matrix:
    """The controllable form in place of the observable one."""
    return controllable_form


@observable_form.mistake("B-and-C-kept", credit=QUARTER)
def with_A_alone_transposed(controllable_form: Matrix) -> Matrix:
    """A mistake: the controllable form with A transposed, but B and C not exchanged."""
    A, B, C, D = realization.split(controllable_form, controllable_form.rows - 1)
    return realization.joined(A.T, B, C, D)


@family.part(Kind.EXPRESSION, form=Form.LOWEST_TERMS)
def G_reduced(G: Expr | Matrix) -> Expr | Matrix:
    """G in lowest terms."""
    return G.applyfunc(transfer.lowest_terms) if isinstance(G, Matrix) else transfer.lowest_terms(G)


family.step(constant_givens.G_provisos)


@family.step
def keeping_degrees(entries: Matrix, known: Assumptions) -> Assumptions:
    """The conditions on the constants under which no denominator of G loses its highest power."""
    return with_constants.provisos((Division.of(x).leading for x in entries), known)


@family.step
def order_is_fixed(entries: Matrix, keeping_degrees: Assumptions, known: Assumptions) -> bool:
    """Always True; raises CaseUndecided if the minimal order depends on the constants."""
    if with_constants.has_letters(entries):
        with_constants.require_nonzero((x.expression for x in keeping_degrees), known)
        A, _, C, _ = realization.by_columns(entries)
        if A.rows:  # this realization is controllable, so its observable part is a minimal one
            with_constants.rank(observability_matrix(A, C), known)
    return True


@family.step
def smallest(G_reduced: Expr | Matrix, companion: str, order_is_fixed: bool) -> Matrix:
    """One minimal realization of G, as the block matrix [A B; C D]."""
    return realization.minimal(G_reduced, companion)


@family.part(Kind.NUMBER)
def minimal_order(entries: Matrix, G_reduced: Expr | Matrix, order_is_fixed: bool) -> int:
    """The number of states in a minimal realization."""
    return int(realization.minimal(G_reduced, "last-row").rows - entries.rows)


@minimal_order.mistake("common-factor-missed")
def the_degree_as_written(division: Division) -> int:
    """A mistake: the degree of the denominator before common factors are cancelled."""
    return division.order


@family.step
def reduced_division(division: Division, G_reduced: Expr) -> Division:
    """The division of G, in lowest terms, into D and a strictly proper remainder."""
    return Division.of(G_reduced)


@family.part(Kind.CHOICE, options=yes_no("observable"))
def observable(division: Division, reduced_division: Division, order_is_fixed: bool) -> bool:
    """Whether the controllable form is observable, which it is if nothing in G cancels.

    It is not computed from `minimal_order`, so that a guess there earns no follow-through here.
    """
    return reduced_division.order == division.order


@family.part(Kind.MATRIX, points=3)
def minimal_realization(smallest: Matrix) -> Matrix:
    """A minimal realization of G. Any other of the same order is accepted too."""
    return smallest


@minimal_realization.accepts
def is_minimal(answer: Matrix, G_reduced: Expr | Matrix, smallest: Matrix, same: Same) -> bool:
    """Whether the answer realizes G with the fewest states."""
    return answer.shape == smallest.shape and realization.realizes(answer, G_reduced, same)


@minimal_realization.mistake("not-minimal")
def is_larger(answer: Matrix, G: Expr | Matrix, smallest: Matrix, same: Same) -> bool:
    """Whether the answer realizes G with more states than are needed."""
    return answer.rows > smallest.rows and realization.realizes(answer, G, same)


@minimal_realization.mistake("D-forgotten", credit=HALF)
def lacks_D(answer: Matrix, G: Any, D: Any, smallest: Matrix, same: Same) -> bool:
    """Whether the answer is a minimal realization of G - D."""
    return answer.shape == smallest.shape and realization.realizes(answer, G - D, same)


@family.part(Kind.MATRIX)
def dual(minimal_realization: Matrix) -> Matrix:
    """The dual of the minimal realization."""
    return minimal_realization.T


minimal_realization.fixed(
    lambda G, smallest, companion: (
        [] if isinstance(G, Matrix) else _fixed_cells(smallest, companion)
    )
)
dual.fixed(lambda dual: [cell for cell in product(*map(range, dual.shape)) if dual[cell] in (0, 1)])


@family.step
def by_columns(G: Expr | Matrix) -> tuple[Matrix, ...]:
    """A realization of a matrix G that is built column by column, for the solution."""
    if not isinstance(G, Matrix):
        raise NotApplicable
    return realization.by_columns(G)


_FORMS = ("controllable_form", "observable_form")
_MINIMAL = ("minimal_order", "minimal_realization")
_COMMON_FACTORS = {"coprime": 0, "common-factor": 1, "two-common-factors": 2}
_BASIC_CASES = ("coprime", "common-factor")


@family.draws(
    easy=Level(_BASIC_CASES, (*_FORMS, "minimal_order"), order=2),
    medium=Level(
        (*_BASIC_CASES, *(f"{case}+feedthrough" for case in _BASIC_CASES)),
        (*_FORMS, "minimal_order", "observable", "minimal_realization"),
        order=3,
    ),
    hard=Level(
        tuple(f"{case}+feedthrough" for case in (*_COMMON_FACTORS, "common-factor")),
        ("controllable_form", "G_reduced", *_MINIMAL, "dual"),
        order=4,
    ),
    orders=(2, 3, 4),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a G whose numerator and denominator share as many factors as the case says.

    The remainder has at most two roots, small integers that a student can try in the denominator.
    """
    sharing, _, feedthrough = case.partition("+")
    common = _COMMON_FACTORS[sharing]
    ensure(common < order)
    poles = [rng.integer(-5 if order < 4 else -3, 2) for _ in range(order)]
    factors = [s - pole for pole in poles]
    if order - common >= 2 and rng.chance(1, 2):
        factors[-2:] = [s**2 + rng.integer(0, 2) * s + rng.integer(2, 5)]
    others = [x for x in range(-5, 5) if x not in poles]
    zeros = poles[:common] + rng.sample(others, min(2, order - 1) - common)
    bottom = prod(factors)
    remainder = rng.nonzero(-3, 4) * prod(s - zero for zero in zeros)
    scale = rng.choice((2, 3)) if level == "hard" else 1
    D = rng.nonzero(-2, 3) if feedthrough else 0
    top, bottom = expand(scale * (remainder + D * bottom)), expand(scale * bottom)
    a, b = (realization.rising_coefficients(p, order) for p in (bottom, top))
    ensure(largest(a, b) <= 20 * scale and a != a[::-1] and a.count(S.Zero) <= order // 2)
    # sympy would cancel a lone power of s, which is too easily seen in any case.
    ensure(top.is_Add and bottom.is_Add and (a[0] or b[0]))
    return {"G": top / bottom}


family.discrete_draws(**family.levels)(draw)  # the algebra is the same in z
