"""Eigenvalues, their two multiplicities, and the stability of a linear system.

Givens: `A` is a square matrix of real numbers. The multiplicities asked for are those of the
eigenvalue that occurs most often, and in a tie of the one furthest to the right. With a
`parameter`, or a list of two, the parts are the values for which the system is asymptotically
stable, marginally stable and unstable. `constants` are further letters, and `assume` restricts any.
With `time` "discrete" the stability region is the unit disc, and a tie goes to the largest modulus.
"""

from collections import Counter
from dataclasses import replace
from typing import Any

from sympy import CRootOf, Expr, Symbol, conjugate, re

from generator.core import constants as with_constants
from generator.core import linalg
from generator.core import stability as theory
from generator.core.assumptions import Assumptions, CaseUndecided
from generator.core.constants import PlacedFactor
from generator.core.numbers import sign
from generator.core.stability import ASYMPTOTICALLY_STABLE, STABLE, UNSTABLE, Eigenvalue
from generator.core.symbols import s
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.families import stability_draws
from generator.families.common_parts import parameters as letters
from generator.families.common_parts import polynomials, stability_ranges, verdicts
from generator.families.framework import (
    Family,
    Kind,
    Level,
    Matrix,
    Multiset,
    NotApplicable,
    Stream,
    ensure,
    given,
)

family = Family(
    "stability",
    topic="stability",
    givens={"A": given.matrix(), **letters.letter_givens(optional=True), "time": given.time()},
)
letters.add_space(family)

_ASK_FOR_RANGES = (
    "the answer depends on the letters in A; give them numbers, or ask for `stable_range`, "
    "`marginal_for` or `unstable_for` of a `parameter`"
)


@family.check
def require_square(A: Matrix) -> None:
    """Refuse an A that is not square."""
    linalg.require_shapes(A)


@family.check
def require_rational_entries(A: Matrix, parameters: tuple[Symbol, ...]) -> None:
    """Refuse entries that are not polynomials or fractions in the parameters, and a large A."""
    letters.require_rational(A, parameters)
    letters.require_small(A.rows, A, with_one_letter=8)


@family.part(Kind.EXPRESSION, points=2, when=lambda A: bool(A.free_symbols), variables=[s])
def characteristic_polynomial(A: Matrix) -> Expr:
    """det(sI - A). It is asked for only when A holds a letter."""
    return linalg.characteristic_polynomial(A)


polynomials.add_characteristic_polynomial_mistakes(characteristic_polynomial)


@family.step
def spectrum(A: Matrix, time: TimeDomain) -> dict[Expr, Eigenvalue]:
    """Each distinct eigenvalue of A, with its multiplicities and its side of the boundary."""
    if A.free_symbols:
        raise CaseUndecided(_ASK_FOR_RANGES)
    return {e.value: e for e in theory.spectrum(A, time)}


@family.part(Kind.MULTISET, points=4)
def eigenvalues(
    A: Matrix,
    characteristic_polynomial: Expr,
    parameters: tuple[Symbol, ...],
    assume: Assumptions,
) -> list[Expr]:
    """The eigenvalues of A, with repeats. With a parameter, they must need no root of a letter."""
    if not A.free_symbols:
        return polynomials.eigenvalues_from(A, characteristic_polynomial)
    if not characteristic_polynomial.is_polynomial(s):
        raise NotApplicable  # a student's wrong answer
    found = with_constants.roots(characteristic_polynomial, assume)
    if parameters and not all(x.is_rational_function() and not x.has(CRootOf) for x in found):
        raise NotApplicable
    return found


@eigenvalues.mistake("diagonal")
def the_diagonal(A: Matrix) -> tuple[Expr, ...]:
    """The diagonal entries, taken for the eigenvalues."""
    return tuple(A.diagonal())


@family.step
def most_repeated(eigenvalues: Multiset, spectrum: dict[Expr, Eigenvalue]) -> Expr:
    """The eigenvalue that occurs most often.

    A tie goes to the first in the spectrum's order, however a student has listed them.
    """
    counts = Counter(eigenvalues)
    return max((x for x in (*spectrum, *counts) if x in counts), key=counts.__getitem__)


@family.part(Kind.NUMBER)
def algebraic_multiplicity(eigenvalues: Multiset, most_repeated: Expr) -> int:
    """How many times the most repeated eigenvalue occurs."""
    return eigenvalues.items.count(most_repeated)


@family.part(Kind.NUMBER, points=2)
def geometric_multiplicity(most_repeated: Expr, spectrum: dict[Expr, Eigenvalue]) -> int:
    """The number of independent eigenvectors of the most repeated eigenvalue."""
    if most_repeated not in spectrum:
        raise NotApplicable  # a student's wrong value, which is not an eigenvalue
    return spectrum[most_repeated].geometric


@geometric_multiplicity.mistake("algebraic")
def the_algebraic_one(algebraic_multiplicity: Expr) -> Expr:
    """The algebraic multiplicity in place of the geometric one."""
    return algebraic_multiplicity


@geometric_multiplicity.mistake("rank")
def the_rank(A: Matrix, geometric_multiplicity: Expr) -> Expr:
    """The rank of λI - A in place of the dimension of its null space."""
    return A.rows - geometric_multiplicity


@family.step
def sides(
    eigenvalues: Multiset, spectrum: dict[Expr, Eigenvalue], time: TimeDomain
) -> dict[Expr, int]:
    """-1, 0 or 1 for each eigenvalue: inside the stability region, on its boundary or outside."""
    return {x: spectrum[x].side if x in spectrum else time.side(x) for x in eigenvalues}


@family.step
def placed(A: Matrix, assume: Assumptions, time: TimeDomain) -> list[PlacedFactor]:
    """The factors of det(sI - A) that settle stability when A holds letters."""
    return with_constants.placed_factors(with_constants.characteristic_factors(A), assume, time)


@family.step
def verdict_from_spectrum(
    eigenvalues: Multiset,
    sides: dict[Expr, int],
    spectrum: dict[Expr, Eigenvalue],
    most_repeated: Expr,
    geometric_multiplicity: Expr | None = None,
) -> str:
    """The verdict on a matrix of numbers.

    It is computed from the earlier parts, and not from A, to allow follow-through.
    """
    if max(sides.values()) != 0:
        return _ignoring_multiplicities(sides)
    geometric: dict[Expr, Any] = {x: e.geometric for x, e in spectrum.items()}
    if geometric_multiplicity is not None:
        geometric[most_repeated] = geometric[conjugate(most_repeated)] = geometric_multiplicity
    on_axis = Counter(x for x in eigenvalues if sides[x] == 0)
    return UNSTABLE if any(geometric.get(x, 1) < n for x, n in on_axis.items()) else STABLE


@family.part(Kind.CHOICE, points=2, options=verdicts.OF_A_LINEAR_SYSTEM)
def stability(
    A: Matrix,
    parameters: tuple[Symbol, ...],
    assume: Assumptions,
    time: TimeDomain,
    verdict_from_spectrum: str | None = None,
) -> str:
    """The verdict: asymptotically stable, stable or unstable, for all allowed constants."""
    if A.free_symbols.intersection(parameters):
        raise CaseUndecided(_ASK_FOR_RANGES)
    if A.free_symbols:
        return with_constants.linear_stability(A, assume, time)
    if verdict_from_spectrum is None:
        raise NotApplicable
    return verdict_from_spectrum


def _ignoring_multiplicities(sides: dict[Expr, int]) -> str:
    """The verdict from the eigenvalues' sides alone."""
    return {-1: ASYMPTOTICALLY_STABLE, 0: STABLE, 1: UNSTABLE}[max(sides.values())]


@stability.mistake("jordan-ignored")
def from_real_parts_alone(sides: dict[Expr, int]) -> str:
    """The verdict without checking the multiplicities of eigenvalues on the axis."""
    return _ignoring_multiplicities(sides)


@stability.mistake("repeated-on-axis")
def any_repeat_on_the_axis(spectrum: dict[Expr, Eigenvalue]) -> str | None:
    """A mistake: "unstable" for any repeated eigenvalue on the axis, defective or not."""
    return UNSTABLE if any(e.side == 0 and e.algebraic > 1 for e in spectrum.values()) else None


@stability.mistake("defective-on-the-left")
def any_defective_eigenvalue(spectrum: dict[Expr, Eigenvalue]) -> str | None:
    """A mistake: "unstable" for a defective eigenvalue inside the stability region."""
    return UNSTABLE if any(e.side < 0 and e.defective for e in spectrum.values()) else None


@stability.mistake("axis-as-left")
def nothing_on_the_right(sides: dict[Expr, int]) -> str | None:
    """A mistake: asymptotically stable, although an eigenvalue lies on the axis."""
    return ASYMPTOTICALLY_STABLE if max(sides.values()) == 0 else None


@stability.mistake("half-plane-test")
def as_in_continuous_time(A: Matrix, time: TimeDomain) -> str | None:
    """A mistake: in discrete time, the verdict from the signs of the real parts."""
    return theory.stability(A, CONTINUOUS) if time.discrete and not A.free_symbols else None


@stability.mistake("modulus-ignored")
def from_real_parts_against_one(spectrum: dict[Expr, Eigenvalue], time: TimeDomain) -> list[str]:
    """A mistake: in discrete time, comparing Re λ or its size with 1, in place of the modulus."""
    if not time.discrete or any(x.has(CRootOf) for x in spectrum):
        return []
    sizes = ({x: re(x) for x in spectrum}, {x: abs(re(x)) for x in spectrum})
    return [_ignoring_multiplicities({x: sign(y - 1) for x, y in by.items()}) for by in sizes]


@stability.mistake("negative-trace")
def from_the_trace(A: Matrix, time: TimeDomain) -> str | None:
    """A mistake: in continuous time, asymptotically stable because the trace is negative."""
    applies = not (time.discrete or A.free_symbols)
    return ASYMPTOTICALLY_STABLE if applies and sign(A.trace()) < 0 else None


@stability.mistake("diagonal")
def from_the_diagonal(A: Matrix, time: TimeDomain) -> str | None:
    """The verdict with the diagonal entries taken for the eigenvalues."""
    if A.free_symbols:
        return None
    return _ignoring_multiplicities({x: time.side(x) for x in A.diagonal()})


stability_ranges.add_ranges(family)

_PLAIN = ("asymptotically-stable", "stable", "unstable")
_REPEATED = (*_PLAIN, "asymptotically-stable", "repeated-stable", "defective")
_PAIRS = ("repeated-pair", "defective-pair")
_ALL_PARTS = ("eigenvalues", "algebraic_multiplicity", "geometric_multiplicity", "stability")


@family.draws(
    easy=Level((*_PLAIN, *_PLAIN[:2], "defective"), ("eigenvalues", "stability"), order=2),
    medium=Level(_REPEATED, ("eigenvalues", "geometric_multiplicity", "stability"), order=3),
    hard=Level((*_REPEATED, *_PAIRS), _ALL_PARTS),
    orders=(3, 4, 5),
)
def draw(rng: Stream, level: str, case: str, order: int | None) -> dict[str, Any]:
    """Draw a matrix with the case's eigenvalues and Jordan blocks."""
    # A repeated pair needs four states, and its complex rank is work enough without a fifth.
    n = max(order or 0, 4) if case in _PAIRS else order or 5
    return {"A": stability_draws.matrix(rng, n, case, repeats=level != "easy")}


_RANGES = ("characteristic_polynomial", "stable_range", "marginal_for", "unstable_for")


@family.discrete_draws(
    easy=replace(family.levels["easy"], on_request={"parameter": _RANGES[:2]}),
    medium=replace(family.levels["medium"], on_request={"parameter": _RANGES[:3]}),
    hard=replace(family.levels["hard"], on_request={"parameter": _RANGES}),
)
def draw_in_discrete_time(rng: Stream, level: str, case: str, order: int | None) -> dict[str, Any]:
    """Draw a matrix of simple fractions for the case, or one with a parameter."""
    if case == "parameter":
        ensure(order in (None, 2, 3))
        A = stability_draws.discrete_with_parameter(rng, order or 3)
        return {"A": A, "parameter": stability_draws.PARAMETER}
    n = 4 if case in _PAIRS else order or 4
    return {"A": stability_draws.discrete_matrix(rng, n, case, repeats=level != "easy")}
