"""The givens, steps and parts that `state-feedback` and `observer` share by duality.

Both place the eigenvalues of A - BK for a `Pair`, which for an observer is (Aᵀ, Cᵀ).
"""

from dataclasses import dataclass
from typing import Any

from sympy import Expr, S, Symbol, nan, oo, zoo

from generator.core import constants, linalg, pole_placement, stability
from generator.core.assumptions import Assumptions
from generator.core.controllability import controllability_matrix
from generator.core.pole_placement import GainEquations, lower_coefficients
from generator.core.symbols import s
from generator.core.time_domain import TimeDomain
from generator.errors import InputError
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Matrix,
    Multiset,
    NotApplicable,
    Part,
    Same,
    Special,
    given,
    yes_no,
)
from generator.families.framework.parts import Rule
from generator.notation.printer import plain
from generator.notation.reader import read_given
from generator.notation.values import Vocabulary

Poles = tuple[Expr, ...]

# An entry of an answer counts as rounded up to this many times the key's largest. Without a limit,
# a huge gain would be within the tolerance of a valid one whatever its eigenvalues were.
_LARGEST_ROUNDED = 10


def _read_poles(raw: Any, names: given.Names) -> Poles:
    """Complex numbers, from one text or a list of texts and numbers. Each text may use ±."""
    found: list[Expr] = []
    for item in raw if isinstance(raw, list | tuple) else [raw]:
        listed = read_given(Kind.MULTISET, item, Vocabulary(names))
        if not isinstance(listed, Multiset) or any(x.has(oo, -oo, zoo, nan) for x in listed):
            raise InputError(f"`{item}` is not finite; list numbers, as in `-2 ± 3j, -5`")
        found += listed
    return tuple(found)


POLES = given.Given(_read_poles, lambda poles: [plain(x) for x in poles], optional=True)


@dataclass(frozen=True)
class Pair:
    """The pair (A, B) for which a gain K is found, and whether it is an observer's dual."""

    A: Matrix
    B: Matrix
    is_dual: bool

    def oriented(self, M: Matrix) -> Matrix:
        """M transposed if the pair is an observer's dual, and otherwise M itself."""
        return M.T if self.is_dual else M

    def converted(self, gain: Matrix, feedback: str) -> Matrix:
        """The K of A - BK converted to the question's gain, or that gain converted back to K.

        It is negated unless `feedback` is "u = -Kx", and transposed for an observer.
        """
        return self.oriented(gain if feedback == "u = -Kx" else -gain)


def require_poles(A: Matrix, poles: Poles | None) -> None:
    """Refuse wanted poles that a real matrix of A's order cannot have."""
    if poles is None:
        return
    if len(poles) != A.rows:
        raise InputError(
            f"A has order {A.rows}, but `poles` lists {len(poles)}; give one for each state, and "
            "write a repeated one as often as it repeats"
        )
    if pole_placement.polynomial_with_roots(poles) is None:
        raise InputError("complex `poles` must come in conjugate pairs, such as -2 ± 3j")


@dataclass(frozen=True)
class Reach:
    """A pair's controllability matrix, its rank, and the part that feedback cannot move."""

    matrix: Matrix  # the controllability matrix
    rank: int
    annihilator: Matrix  # independent rows W with W Kc = 0
    fixed: Matrix | None  # has the eigenvalues that no gain moves, if there are any


def reach(pair: Pair) -> Reach:
    """The controllable and uncontrollable parts, for general values of any constants."""
    Kc = controllability_matrix(pair.A, pair.B)
    W = linalg.null_space(Kc.T).T
    fixed = pole_placement.uncontrollable_part(pair.A, W) if W.rows else None
    return Reach(Kc, Kc.rows - W.rows, W, fixed)


def fixed_eigenvalues(reach: Reach, known: Assumptions) -> list[Expr]:
    """The eigenvalues that no gain moves, with repeats."""
    constants.rank(reach.matrix, known)  # raises if some allowed constants would add to them
    return [] if reach.fixed is None else constants.eigenvalues(reach.fixed, known)


def are_stable(eigenvalues: Poles | Multiset, time: TimeDomain, known: Assumptions) -> bool:
    """Whether all the eigenvalues lie strictly inside the time domain's stability region."""
    if not constants.has_letters(*eigenvalues):
        return all(time.side(x) < 0 for x in eigenvalues)
    if (p := pole_placement.polynomial_with_roots(eigenvalues)) is None:
        raise NotApplicable
    return pole_placement.has_stable_roots(p, time, known)


def add_fixed_modes(family: Family, eigenvalues_name: str, verdict_name: str) -> None:
    """Add the parts for the eigenvalues that no gain moves, and for whether they are stable."""
    family.step(reach)
    listed = family.part(Kind.MULTISET, points=2, name=eigenvalues_name, distinct=True)(
        fixed_eigenvalues
    )

    @listed.mistake("movable-listed")
    def the_others(pair: Pair, reach: Reach, known: Assumptions) -> tuple[Expr, ...] | None:
        if reach.fixed is None:
            return None
        fixed = constants.eigenvalues(reach.fixed, known)
        return tuple(x for x in constants.eigenvalues(pair.A, known) if x not in fixed)

    def verdict(time: TimeDomain, known: Assumptions, **parts: Multiset | Special) -> bool:
        if not isinstance(found := parts[eigenvalues_name], Multiset):
            raise NotApplicable
        return are_stable(found, time, known)

    family.add("fixed_are_stable", Rule(verdict, ("time", "known", eigenvalues_name)))
    family.part(Kind.CHOICE, name=verdict_name, options=yes_no(verdict_name))(
        lambda fixed_are_stable: fixed_are_stable
    )


def _with_roots(poles: Poles | None) -> Expr:
    if poles is None or (p := pole_placement.polynomial_with_roots(poles)) is None:
        raise NotApplicable
    return p


def wanted_polynomial(poles: Poles | None) -> Expr:
    """The monic polynomial whose roots are the wanted poles."""
    return _with_roots(poles)


def mirrored(poles: Poles | None) -> Expr:
    """The polynomial with a factor s + p, in place of s - p, for each pole p."""
    return _with_roots(poles and tuple(-x for x in poles))


def with_j_dropped(poles: Poles | None) -> Expr:
    """The polynomial with σ² - ω², in place of σ² + ω², for each pair σ ± jω."""
    return _with_roots(poles and tuple(x.xreplace({S.ImaginaryUnit: S.One}) for x in poles))


def wanted_coefficients(wanted_polynomial: Expr | Special, pair: Pair) -> Matrix:
    """The wanted polynomial's coefficients after the leading one, divided by it, as a column.

    Raises NotApplicable if a student's polynomial is not real, or has the wrong degree.
    """
    p = wanted_polynomial
    if not isinstance(p, Expr) or not p.is_polynomial(s) or p.has(S.ImaginaryUnit):
        raise NotApplicable
    leading, *rest = linalg.coefficients(p)
    if len(rest) != pair.A.rows:
        raise NotApplicable
    return linalg.tidy(Matrix(rest) / leading)


def equations(pair: Pair) -> GainEquations:
    """The linear equations for the gain."""
    return pole_placement.gain_equations(pair.A, pair.B)


def is_unique(pair: Pair, reach: Reach) -> bool:
    """Whether only one gain gives the wanted poles: the pair is controllable, with one input."""
    return pair.B.cols == 1 and reach.fixed is None


def gain(
    pair: Pair,
    equations: GainEquations,
    wanted_coefficients: Matrix,
    feedback: str,
    known: Assumptions,
) -> Matrix | Special:
    """A gain that gives the wanted polynomial, or `none`."""
    if (K := equations.solve(wanted_coefficients)) is None:
        return Special.NONE
    return constants.simplified_matrix(pair.converted(K, feedback), known)


def places_the_poles(
    answer: Matrix,
    same: Same,
    pair: Pair,
    is_unique: bool,
    equations: GainEquations,
    wanted_coefficients: Matrix,
    feedback: str,
) -> bool:
    """Whether the answer is one of several gains that give the wanted polynomial.

    In decimals, a coefficient may be off by the tolerance, or by as much as an error of that
    tolerance in the gain's entries would cause. So rounding a valid gain leaves it valid.
    """
    K, key = pair.converted(answer, feedback), equations.solve(wanted_coefficients)
    if is_unique or key is None or K.shape != key.shape or K.has(S.ImaginaryUnit, oo, -oo):
        return False
    found = pole_placement.closed_loop_coefficients(pair.A, pair.B, K)
    missed = [i for i, c in enumerate(found) if not same(c, wanted_coefficients[i])]
    if not missed or any(M.free_symbols for M in (pair.A, pair.B, K, key, wanted_coefficients)):
        return not missed
    largest = _LARGEST_ROUNDED * max(S.One, *map(abs, key))
    sizes = pole_placement.sensitivities(pair.A, pair.B, K, largest)
    return all(same(sizes[i] + abs(found[i] - wanted_coefficients[i]), sizes[i]) for i in missed)


def add_gain(family: Family, name: str) -> Part:
    """Add the wanted polynomial, and the gain of this name with its mistakes."""
    polynomial = family.part(Kind.EXPRESSION, variables=[s])(wanted_polynomial)
    polynomial.mistake("poles-mirrored")(mirrored)
    polynomial.mistake("j-squared", credit=QUARTER)(with_j_dropped)
    for step in (wanted_coefficients, equations, is_unique):
        family.step(step)
    part = family.part(Kind.MATRIX, points=4, name=name)(gain)
    part.accepts(places_the_poles)
    _add_gain_mistakes(part)
    family.step(working)
    return part


def _add_gain_mistakes(part: Part) -> None:
    def found(pair: Pair, feedback: str, K: Matrix | None) -> Matrix | None:
        return None if K is None else pair.converted(K, feedback)

    @part.mistake("poles-mirrored", credit=QUARTER)
    def for_mirrored_poles(
        pair: Pair, feedback: str, equations: GainEquations, poles: Poles
    ) -> Matrix | None:
        return found(pair, feedback, equations.solve(lower_coefficients(mirrored(poles))))

    @part.mistake("open-loop-forgotten", credit=QUARTER)
    def with_nothing_subtracted(
        pair: Pair, feedback: str, equations: GainEquations, wanted_coefficients: Matrix
    ) -> Matrix | None:
        return found(pair, feedback, equations.solve(wanted_coefficients + equations.constant))

    @part.mistake("canonical-gain", credit=QUARTER)
    def in_either_companion_form(
        pair: Pair,
        feedback: str,
        equations: GainEquations,
        wanted_coefficients: Matrix,
        is_unique: bool,
    ) -> list[Matrix]:
        gaps = linalg.tidy(wanted_coefficients - equations.constant).T
        return [pair.converted(K, feedback) for K in (gaps, gaps[:, ::-1])] if is_unique else []

    @part.mistake("A-transposed", credit=QUARTER)
    def for_the_transpose(pair: Pair, feedback: str, wanted_coefficients: Matrix) -> Matrix | None:
        other = pole_placement.gain_equations(pair.A.T, pair.B)
        return found(pair, feedback, other.solve(wanted_coefficients))

    @part.mistake("gain-transposed", credit=HALF)
    def is_valid_transposed(
        answer: Matrix,
        same: Same,
        pair: Pair,
        equations: GainEquations,
        wanted_coefficients: Matrix,
        feedback: str,
    ) -> bool:
        return pair.B.cols > 1 and places_the_poles(
            answer.T, same, pair, False, equations, wanted_coefficients, feedback
        )

    @part.mistake("fixed-mode-wanted")
    def given_up(reach: Reach) -> Special | None:
        return None if reach.fixed is None else Special.NONE


@dataclass(frozen=True)
class GainWorking:
    """What a worked solution shows on the way to the gain, in the question's own layout."""

    unknown_gain: Matrix
    closed_loop: Matrix
    polynomial: Expr
    equations: list[tuple[Expr, Expr]]  # each coefficient, with its wanted value
    channel: int  # the input or output, counted from 1, whose gains are the unknowns
    is_linked: bool  # whether the other gains are not all zero
    free: list[Symbol]  # the unknowns that are set to zero
    provisos: Assumptions
    open_loop: list[Expr]  # the eigenvalues of A to plot; empty if there are letters


def working(
    pair: Pair,
    equations: GainEquations,
    wanted_coefficients: Matrix,
    feedback: str,
    known: Assumptions,
) -> GainWorking:
    """The steps of comparing coefficients."""
    taken = {x.name[0] for M in (pair.A, pair.B, wanted_coefficients) for x in M.free_symbols}
    letter = next((x for x in ("lgh" if pair.is_dual else "kfg") if x not in taken), "xi")
    unknowns = [Symbol(f"{letter}{i}") for i in range(1, pair.A.rows + 1)]
    row = Matrix(unknowns) * (1 if feedback == "u = -Kx" else -1)
    K = equations.with_row(row)
    found = linalg.tidy(equations.constant + equations.matrix * row)
    solved_for = linalg.pivots(equations.matrix)
    key = equations.solve(wanted_coefficients)
    return GainWorking(
        pair.converted(K, feedback),
        pair.oriented(pole_placement.closed_loop(pair.A, pair.B, K)),
        linalg.from_coefficients([S.One, *found]),
        list(zip(found, wanted_coefficients, strict=True)),
        equations.row + 1,
        any(equations.base),
        [x for i, x in enumerate(unknowns) if i not in solved_for],
        constants.provisos(constants.denominators([] if key is None else key), known),
        [] if taken else [x.value for x in stability.spectrum(pair.A) for _ in range(x.algebraic)],
    )
