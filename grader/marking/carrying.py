"""Which of a student's earlier answers a later part may be worked from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from itertools import combinations, islice

from sympy import Expr, MatrixBase

from generator.core.symbols import s
from generator.families.mechanism import Family
from generator.notation.values import Kind, Multiset, Points, Value
from grader.marking.bounds import SURDS_IN_A_CHOICE, is_modest
from grader.marking.decimals import unrounded
from grader.marking.findings import Finding, Standing
from grader.marking.guesses import is_guess, is_trivial, scalars
from grader.marking.marks import Verdict
from grader.marking.scheme import Judged, Scheme

_COMBINATIONS = 15  # every choice among four earlier answers


class Basis(Enum):
    """Why an earlier answer, which is not the key, may be carried."""

    OWN_CHOICE = auto()
    ROUNDED = auto()  # right, in decimals
    SLIP = auto()
    UNSURE = auto()  # a slip, or another variant's answer: a person must say
    UNKNOWN = auto()  # unread, or too large to work with: there is no value to carry


@dataclass(frozen=True)
class Carry:
    basis: Basis
    key: Value
    value: Value  # with decimals put back to what they were rounded from
    typed: Value
    approximate: bool


Carried = Mapping[str, Carry]


def carry_of(
    name: str, paper: Mapping[str, Judged], schemes: Mapping[str, Scheme]
) -> Carry | Basis | None:
    """None for an answer that is the key, or that earns nothing for later parts."""
    found, mark = paper[name].finding, paper[name].mark
    if mark.verdict is Verdict.REVIEW:
        return Basis.UNKNOWN
    if not found or found.standing is Standing.WRONG:
        return None
    approximate = found.reading.approximate
    is_key = found.standing is Standing.RIGHT and not mark.carried
    if is_key and not approximate:
        return None
    examiner = schemes[name].examiner
    key, typed = examiner.key, examiner.shaped(found.reading.value)
    surds = SURDS_IN_A_CHOICE if mark.verdict is Verdict.CORRECT else 1
    modest = is_modest(typed, key, surds)
    if is_key:
        return Carry(Basis.ROUNDED, key, typed, typed, True) if modest and typed != key else None
    if found.exact is not None:
        value = found.exact
    elif modest:
        value = unrounded(typed) if approximate else typed
    else:
        return Basis.UNKNOWN
    basis: Basis | None = Basis.OWN_CHOICE
    if mark.verdict is not Verdict.CORRECT:
        if not is_as_hard(value, key):
            return None
        half_right = found.standing is Standing.HALF_RIGHT
        basis = _weighed(name, found, paper, schemes) if half_right else Basis.SLIP
    typed = typed if approximate and modest else value
    return Carry(basis, key, value, typed, approximate) if basis else None


def _weighed(
    name: str, found: Finding, paper: Mapping[str, Judged], schemes: Mapping[str, Scheme]
) -> Basis | None:
    """One entry of two is often right on a neighbour's paper too, so the other answers decide."""
    witnesses = {
        other: x.finding
        for other, x in paper.items()
        if x.finding
        and other != name
        and name not in schemes[other].sources
        and schemes[other].part.kind is not Kind.NUMBER
        and not is_guess(x.finding.reading.value)
    }
    if any(x.is_right or x.standing is Standing.SLIP for x in witnesses.values()):
        return Basis.SLIP
    if any(x.standing is Standing.WRONG and not schemes[y].sources for y, x in witnesses.items()):
        return None
    return Basis.SLIP if found.near else Basis.UNSURE


def ways(scheme: Scheme, carried: Carried) -> Iterator[Carried]:
    """The sets of earlier answers that the part may have been worked from, likeliest first.

    That is usually all of them, but an answer may be mistyped and its right value used.
    """
    subsets = (c for size in range(len(carried), 0, -1) for c in combinations(carried, size))
    seen = set()
    for subset in islice(subsets, _COMBINATIONS):
        used = frozenset(_nearest(scheme.family, scheme.needs, subset))
        if used not in seen:
            seen.add(used)
            yield {name: carry for name, carry in carried.items() if name in used}


def _nearest(family: Family, names: tuple[str, ...], among: tuple[str, ...]) -> Iterator[str]:
    """An answer that is carried stands in for all that it was worked from."""
    for name in names:
        if name in among:
            yield name
        elif not family.upstream(name).isdisjoint(among):
            yield from _nearest(family, family.rules[name].needs, among)


def is_as_hard(slip: Value, key: Value) -> bool:
    """Whether there is as much to do with the slip as with the key: no parameter or power lost."""
    if is_trivial(slip):
        return False
    if not _symbols(key) <= _symbols(slip):
        return False
    if all(isinstance(x, Expr) and not x.is_Matrix and x.is_polynomial(s) for x in (slip, key)):
        return bool(not key.has(s) or slip.as_poly(s).degree() >= key.as_poly(s).degree())  # type: ignore[union-attr]
    return True


def leaves_work(kind: Kind, result: Value, key: Value, way: Carried) -> bool:
    """Whether `result`, which the carried answers lead to, is more than a way round the part."""
    slips = [carry for carry in way.values() if carry.basis is not Basis.OWN_CHOICE]
    if kind is Kind.CHOICE:
        # A count with its sign changed is no count, and would open every option to a guess.
        return not any(_is_number(c.value) and c.value == -c.key for c in slips)  # type: ignore[operator]
    if not slips or not is_trivial(result) or result == key:
        return True
    if kind is Kind.NUMBER:
        return isinstance(result, Expr)  # zero is a count like any other
    # Sorting as many items as there should be is the same work, even if one class stays empty.
    return isinstance(result, Multiset | Points) and all(
        isinstance(c.value, Multiset | Points)
        and isinstance(c.key, Multiset | Points)
        and len(c.value) >= len(c.key)
        for c in slips
    )


def _is_number(value: Value) -> bool:
    return isinstance(value, Expr) and not isinstance(value, MatrixBase) and value.is_number


def _symbols(value: Value) -> set[Expr]:
    return {symbol for x in scalars(value) for symbol in x.free_symbols}
