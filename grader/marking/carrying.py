"""Which of a student's earlier answers a later part may be worked from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from itertools import combinations, islice

from sympy import Expr

from generator.core.symbols import s
from generator.exam import free_form
from generator.families.mechanism import Family
from generator.notation.values import Kind, Multiset, Points, Value
from grader.comparing.entry import flat
from grader.marking.bounds import SURDS_IN_A_CHOICE, is_modest
from grader.marking.decimals import unrounded
from grader.marking.findings import Finding, Standing
from grader.marking.guesses import is_count, is_guess, is_lone_number, is_trivial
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
    basis = _basis(name, found, paper, schemes) if found else None
    if not found or not basis:
        return None
    examiner, approximate = schemes[name].examiner, found.reading.approximate
    key, typed = examiner.key, examiner.shaped(found.reading.value)
    modest = is_modest(typed, key, SURDS_IN_A_CHOICE if basis is Basis.OWN_CHOICE else 1)
    if basis is Basis.ROUNDED:
        return Carry(basis, key, typed, typed, approximate) if modest and typed != key else None
    if found.exact is not None:
        value = examiner.shaped(found.exact)
    elif modest:
        value = unrounded(typed) if approximate else typed
    else:
        return Basis.UNKNOWN
    if basis is not Basis.OWN_CHOICE and not is_as_hard(value, key):
        return None
    return Carry(basis, key, value, typed if approximate and modest else value, approximate)


def _basis(
    name: str, found: Finding, paper: Mapping[str, Judged], schemes: Mapping[str, Scheme]
) -> Basis | None:
    mark = paper[name].mark
    if mark.verdict is Verdict.CORRECT:
        if mark.carried or found.standing is Standing.OWN_CHOICE:
            return Basis.OWN_CHOICE
        return Basis.ROUNDED if found.reading.approximate else None
    if found.is_right or (found.standing is Standing.SLIP and not schemes[name].is_slight):
        return Basis.SLIP
    if found.standing is Standing.WRONG and not is_lone_number(found.reading.value):
        return None
    # So little is right that a neighbour's answer could look the same.
    witnesses = _witnesses(name, paper, schemes)
    own = _is_own_work(witnesses)
    if found.standing is Standing.WRONG:
        # A free-form question names no mistakes, so there any wrong number may be a slip.
        possible = own or (own is None and schemes[name].family.name == free_form.NAME)
        return Basis.UNSURE if possible and not is_guess(found.reading.value) else None
    recognised = found.standing is Standing.SLIP
    # Two such slips, each worked from the givens, are likelier to be a neighbour's answers.
    alone = all(part.sources for part, _ in witnesses)
    if own or (own is None and alone and (recognised or found.near)):
        return Basis.SLIP
    return Basis.UNSURE if own is None or recognised else None


def _witnesses(
    name: str, paper: Mapping[str, Judged], schemes: Mapping[str, Scheme]
) -> list[tuple[Scheme, Finding]]:
    """The answers that do not depend on this one, and could not be guessed."""
    return [
        (schemes[other], x.finding)
        for other, x in paper.items()
        if x.finding
        and other != name
        and name not in schemes[other].sources
        and not is_guess(x.finding.reading.value)
        and not is_count(x.finding.reading.value)
    ]


def _is_own_work(witnesses: list[tuple[Scheme, Finding]]) -> bool | None:
    """What they say of the paper, if anything. Where many answers are valid, many seem slips."""
    if any(
        x.is_right or (x.standing is Standing.SLIP and not (part.is_slight or part.part.test))
        for part, x in witnesses
    ):
        return True
    if any(x.standing is Standing.WRONG and not part.sources for part, x in witnesses):
        return False
    return None


def ways(scheme: Scheme, carried: Carried, binding: Carried) -> Iterator[Carried]:
    """The sets of earlier answers that the part may have been worked from, likeliest first.

    That is usually all of them, but an answer may be mistyped and its right value used.
    """
    free = [name for name in carried if name not in binding]
    subsets = (c for size in range(len(free), 0, -1) for c in combinations(free, size))
    seen = set()
    for subset in islice(subsets, _COMBINATIONS):
        used = frozenset(_nearest(scheme.family, scheme.needs, (*subset, *binding)))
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


def leaves_work(kind: Kind, result: Value, key: Value, way: Carried) -> bool | None:
    """Whether `result`, which the carried answers lead to, is more than a way round the part.

    None if that cannot be told, as when a slip leaves a range empty.
    """
    slips = [carry for carry in way.values() if carry.basis is not Basis.OWN_CHOICE]
    if kind is Kind.CHOICE:
        # A wrong number, or a count that cannot be, would open every option to a guess.
        return not any(
            is_lone_number(c.value)
            and (c.basis is Basis.UNSURE or (is_count(c.key) and not is_count(c.value)))
            for c in slips
        )
    if not slips or not is_trivial(result) or result == key:
        return True
    if isinstance(result, Multiset | Points):
        # Sorting as many items as there should be is the same work, even if a class stays empty.
        return all(len(flat(c.value)) >= len(flat(c.key)) for c in slips)
    return (kind is Kind.NUMBER and isinstance(result, Expr)) or None  # 0 is a count like any other


def _symbols(value: Value) -> set[Expr]:
    return {symbol for x in flat(value) for symbol in x.free_symbols}
