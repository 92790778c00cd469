"""Printing a region as a lecturer would: solved for a letter, with two bounds in one chain."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from sympy import Expr, Poly, Symbol, cancel, expand, factor

from generator.core.intervals import SIGNS
from generator.core.regions import Clause, Condition, Region, region_where

_RELATIONS = {frozenset(signs): relation for relation, signs in SIGNS.items()}
_MIRRORED = {">": "<", ">=": "<="}

PLAIN_SIGNS = {"==": "=", "and": " and ", "or": " or ", "group": "({})"}
LATEX_SIGNS = {
    **{"==": "=", "<=": r"\le", ">=": r"\ge", "!=": r"\ne"},
    **{"and": r" \ \text{ and }\ ", "or": r" \quad\text{or}\quad ", "group": r"\left({}\right)"},
}


class _Statement(NamedTuple):
    left: Expr
    relation: str
    right: Expr


def region_text(region: Region, show: Callable[[Expr], str], signs: Mapping[str, str]) -> str:
    """The inequalities of a region, which must be neither empty nor the whole plane, as text.

    `show` prints an expression, and `signs` is PLAIN_SIGNS or LATEX_SIGNS.
    """
    clauses = [_chains(clause, region, show, signs) for clause in region.clauses]
    texts = (
        signs["group"].format(signs["and"].join(x))
        if len(clauses) > 1 < len(x)
        else signs["and"].join(x)
        for x in clauses
    )
    return signs["or"].join(texts)


def _chains(
    clause: Clause, region: Region, show: Callable[[Expr], str], signs: Mapping[str, str]
) -> list[str]:
    """The statements of one clause, where a lower and an upper bound become a < x < b."""

    def sign(relation: str) -> str:
        return signs.get(relation, relation)

    piece = Region(region.letters, (clause,))
    pending = [_solved(condition, piece) for condition in clause]
    pending.sort(key=lambda x: x.left != region.letters[0])
    texts = []
    while pending:
        first = pending.pop(0)
        pair = next((x for x in pending if _are_opposite_bounds(first, x)), None)
        if pair is None:
            texts.append(f"{show(first.left)} {sign(first.relation)} {show(first.right)}")
            continue
        pending.remove(pair)
        low, high = (first, pair) if first.relation in _MIRRORED else (pair, first)
        texts.append(
            f"{show(low.right)} {sign(_MIRRORED[low.relation])} "
            f"{show(high.left)} {sign(high.relation)} {show(high.right)}"
        )
    return texts


def _are_opposite_bounds(a: _Statement, b: _Statement) -> bool:
    return a.left == b.left and {a.relation[0], b.relation[0]} == {"<", ">"}


def _solved(condition: Condition, piece: Region) -> _Statement:
    """The condition solved for a letter in which it is linear, as in k < 2h.

    That needs a coefficient whose sign is known in `piece`. Otherwise only the constant term is
    moved to the right.
    """
    p = condition.polynomial(piece.letters)
    linear = [(x, *Poly(p, x).all_coeffs()) for x in piece.letters[::-1] if _is_linear(p, x)]
    for letter, slope, rest in sorted(linear, key=lambda x: not x[1].is_number):
        if way := _sign_throughout(slope, condition, piece):
            relation = _RELATIONS[frozenset(way * sign for sign in condition.signs)]
            bound = expand(-rest / slope) if slope.is_number else factor(cancel(-rest / slope))
            return _Statement(letter, relation, bound)
    constant, terms = p.as_coeff_Add()
    return _Statement(terms, _RELATIONS[condition.signs], -constant)


def _is_linear(p: Expr, letter: Symbol) -> bool:
    return bool(Poly(p, letter).degree() == 1)


def _sign_throughout(slope: Expr, condition: Condition, piece: Region) -> int:
    """The sign that the piece's other conditions give to `slope`, or 0 if they leave it open.

    An equation needs no sign, so it gets 1 whenever `slope` is nowhere zero in the piece.
    """
    if slope.is_number:
        return 1 if slope > 0 else -1
    # Only conditions on the slope's own letter count, since those are never divided in turn.
    others = tuple(
        x
        for x in piece.clauses[0]
        if x.polynomial(piece.letters).free_symbols == slope.free_symbols
    )
    if condition.signs == {0} and not piece & region_where(slope, "==", piece.letters):
        return 1
    known = Region(piece.letters, (others,))
    return next((n for n in (1, -1) if not known & region_where(n * slope, "<=", piece.letters)), 0)
