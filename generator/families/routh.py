"""Routh's criterion, and how many roots lie right of the imaginary axis and on it.

Givens: `polynomial` is in s, with real numbers as its coefficients. It may be a loop, written as
1 + L(s).
"""

from typing import Any

from sympy import Expr, Mul, Poly, S, denom

from generator.core import linalg, routh
from generator.core.numbers import polynomial as polynomial_in
from generator.core.numbers import roots, sign
from generator.core.stability import RootCounts, root_counts
from generator.core.symbols import s
from generator.families.common_parts import polynomials, verdicts
from generator.families.framework import (
    QUARTER,
    Family,
    Kind,
    Level,
    Matrix,
    Option,
    Stream,
    ensure,
    given,
)
from generator.families.random_systems.integer_algebra import (
    Coefficients,
    in_s,
    largest,
    polynomial_product,
    with_roots,
)

family = Family("routh", topic="stability", givens={"polynomial": given.polynomial()})


@family.check
def require_polynomial(polynomial: Expr) -> None:
    """Refuse anything but a polynomial in s of a supported degree."""
    polynomials.require_polynomial(polynomial)


@family.step
def characteristic_polynomial(polynomial: Expr) -> Expr:
    """The given polynomial, collected by powers of s."""
    return polynomials.collected(polynomial)


@family.step
def visible_roots(polynomial: Expr) -> list[Expr]:
    """The roots with repeats, if the polynomial is given in factors of degree 1 or 2; else none."""
    powers = [x.as_base_exp() for x in Mul.make_args(polynomial) if x.has(s)]
    if polynomial.is_Add or any(len(linalg.coefficients(x)) > 3 for x, _ in powers):
        return []
    return [root for x, times in powers for root in roots(polynomial_in(x, s)) * int(times)]


def _zero_pivot_aliases() -> dict[str, Expr]:
    """The names that an answer may use for a zero pivot, since many books write ε there."""
    return dict.fromkeys(("epsilon", "eps"), S.Zero)


@family.part(Kind.MATRIX, points=4, aliases=_zero_pivot_aliases)
def first_column(characteristic_polynomial: Expr) -> Matrix:
    """The first column of the Routh table, down to its first zero if it has one."""
    return Matrix(routh.first_column(characteristic_polynomial))


polynomials.add_first_column_mistakes(first_column)

_YES = Option("yes", (verdicts.ASYMPTOTICALLY_STABLE.id,))
_NO = Option("no", (verdicts.NOT_ASYMPTOTICALLY_STABLE.id, verdicts.UNSTABLE.id))


@family.part(Kind.CHOICE, options=(_YES, _NO))
def asymptotically_stable(first_column: Matrix) -> bool:
    """Whether the entries of the first column are nonzero and all of one sign."""
    return routh.has_one_sign(list(first_column))


@asymptotically_stable.mistake("coefficient-signs")
def from_the_coefficients(characteristic_polynomial: Expr) -> bool:
    """The verdict from the signs of the coefficients, without the table."""
    return routh.has_one_sign(linalg.coefficients(characteristic_polynomial))


@asymptotically_stable.mistake("negative-column")
def only_if_positive(first_column: Matrix) -> bool:
    """A mistake: the verdict if the column had to be positive, and not just of one sign."""
    return all(sign(x) > 0 for x in first_column)


@family.step
def counts(first_column: Matrix, characteristic_polynomial: Expr) -> RootCounts:
    """The numbers of roots left of, on and right of the imaginary axis.

    A complete column with no zero gives them by its sign changes. Otherwise they are computed from
    the polynomial.
    """
    column, n = list(first_column), len(routh.table(characteristic_polynomial)) - 1
    if 0 in column or len(column) <= n:
        return root_counts(characteristic_polynomial)
    right = routh.sign_changes(column)
    return RootCounts(n - right, 0, right)


def _zero_count_aliases() -> dict[str, Expr]:
    """The word that an answer may use for a count of zero."""
    return {"none": S.Zero}


@family.part(Kind.NUMBER, points=2, aliases=_zero_count_aliases)
def rhp(counts: RootCounts) -> int:
    """The number of roots in the open right half-plane."""
    return counts.right


@rhp.mistake("negative-entries")
def count_of_negative_entries(first_column: Matrix) -> int | None:
    """The number of negative entries, in place of the number of sign changes."""
    return sum(sign(x) < 0 for x in first_column) or None


@rhp.mistake("axis-included")
def with_those_on_the_axis(counts: RootCounts) -> int:
    """A mistake: the count with the roots on the imaginary axis included."""
    return counts.right + counts.axis


@family.part(Kind.NUMBER, points=2, aliases=_zero_count_aliases)
def axis(counts: RootCounts) -> int:
    """The number of roots on the imaginary axis, with multiplicity."""
    return counts.axis


@axis.mistake("whole-auxiliary")
def degree_of_the_auxiliary(characteristic_polynomial: Expr) -> list[int]:
    """The degree of the first auxiliary polynomial, as if all its roots were on the axis."""
    return [row.power for row in routh.auxiliaries(characteristic_polynomial)[:1]]


@axis.mistake("repeats-ignored", credit=QUARTER)
def each_root_once(characteristic_polynomial: Expr) -> int:
    """A mistake: the roots on the imaginary axis counted without multiplicity."""
    return root_counts(Poly(characteristic_polynomial, s, extension=True).sqf_part().as_expr()).axis


@axis.mistake("hidden-by-pivot")
def none_behind_a_zero_pivot(characteristic_polynomial: Expr) -> int | None:
    """A mistake: no roots on the axis, where an earlier zero pivot hides the row of zeros."""
    return 0 if _special_rows(characteristic_polynomial).startswith("p") else None


def _special_rows(p: Expr) -> str:
    """The table's special rows from the top, as `p` for a zero pivot and `r` for a row of zeros."""
    return "".join("r" if row.vanishes else "p" for row in routh.table(p) if row.leading_zeros)


_VERDICT_PARTS = ("first_column", "asymptotically_stable", "rhp")
_COUNT_PARTS = ("first_column", "rhp", "axis")
_SPECIAL_ROWS = {
    "zero-pivot": ("p",),
    "row-of-zeros": ("r",),
    "repeated-on-axis": ("rr",),
    "hidden-on-axis": ("pr",),
}


@family.draws(
    easy=Level(("stable", "unstable"), _VERDICT_PARTS, order=3),
    medium=Level(
        ("stable", "unstable") * 2
        + ("stable", "negative-leading", "missing-power", "row-of-zeros"),
        _VERDICT_PARTS,
        order=4,
    ),
    hard=Level(tuple(_SPECIAL_ROWS), _COUNT_PARTS, order=6),
    orders=(4, 5, 6),
)
def draw(rng: Stream, level: str, case: str, order: int) -> dict[str, Any]:
    """Draw a polynomial whose Routh table has small entries and the case's special rows."""
    stable = case == "stable" or (case == "negative-leading" and rng.chance(1, 2))
    if case in _SPECIAL_ROWS:
        coefficients = _singular(rng, order, case, allow_real=level == "hard")
    else:
        coefficients = _regular(rng, order, case, stable)
    ensure(largest([coefficients]) <= {3: 18, 4: 24}.get(order, 45) and coefficients.count(0) <= 2)
    p = in_s(coefficients)
    ensure(_special_rows(p) in _SPECIAL_ROWS.get(case, ("",)))
    entries = [x for row in routh.table(p) for x in row.entries]
    max_entry, max_denominator = (300, 30) if order > 4 and case not in _SPECIAL_ROWS else (60, 9)
    ensure(largest(entries) <= max_entry and all(denom(x) <= max_denominator for x in entries))
    ensure(routh.has_one_sign(routh.first_column(p)) == stable)
    return {"polynomial": p}


def _regular(rng: Stream, n: int, case: str, stable: bool) -> Coefficients:
    """A polynomial built from chosen roots, then perturbed so that factoring does not find them."""
    right = 0 if stable else rng.choice((2, 2, 2, 1, 3))
    lead = [rng.choice((1, 1, 2, 3)), rng.integer(1, 4)] if right < n else [1, -1]
    p = polynomial_product(
        lead, with_roots(rng, max(n - 1 - right, 0), min(right, n - 1), size=3 - n // 6)
    )
    for place in rng.sample(range(1, n + 1), 2 if n < 6 else 1):
        p[place] += rng.integer(-2, 3)
    if right == 2:
        p = [abs(c) for c in p]  # so that the signs alone do not show the instability
    ensure(0 not in p)
    if case == "missing-power":
        p[rng.integer(2, n - 1)] = 0
    return [-c for c in p] if case == "negative-leading" else p


def _singular(rng: Stream, n: int, case: str, allow_real: bool) -> Coefficients:
    """A polynomial whose table has a zero pivot or a row of zeros, as the case says.

    Roots symmetric about the origin give a row of zeros. They lie on the imaginary axis, unless
    `allow_real` lets a pair be real.
    """
    pair = [rng.choice((1, 1, 1, 2)), 0, rng.integer(1, 5)]
    if case == "zero-pivot":
        return _with_zero_pivot(rng, n)
    if case == "hidden-on-axis":
        on_axis = pair if n > 5 or (n == 5 and rng.chance(1, 2)) else [1, 0]
        return polynomial_product(on_axis, _with_zero_pivot(rng, n + 1 - len(on_axis)))
    if case == "repeated-on-axis":
        symmetric = polynomial_product(pair, pair) if n > 4 and rng.chance(3, 4) else [1, 0, 0]
    elif allow_real and n > 4 and rng.chance(1, 2):
        symmetric = polynomial_product(pair, [1, 0, rng.nonzero(-4, 4)])
    else:
        symmetric = [1, 0, -pair[2]] if allow_real and rng.chance(1, 4) else pair
    rest = [rng.nonzero(-2, 6) for _ in range(n + 1 - len(symmetric))]
    return polynomial_product(symmetric, [rng.choice((1, 1, 2)), *rest])


def _with_zero_pivot(rng: Stream, n: int) -> Coefficients:
    """A polynomial of degree n whose table has a zero pivot."""
    if n > 4 and rng.chance(1, 2):
        # Add a row above the table of a lower degree, which moves its zero one row down.
        below, c = _with_zero_pivot(rng, n - 1), rng.integer(1, 2)
        p = [0, *below]
        for i in range(0, n, 2):
            p[i] += c * below[i]
        return p
    p = [rng.integer(1, 2), rng.integer(1, 4), *(rng.nonzero(-3, 6) for _ in range(n - 1))]
    if n > 3:
        p[2:4] = p[0] * p[2], p[1] * p[2]
    else:
        p[1] = 0
    return p
