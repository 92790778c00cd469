"""Most answers and givens are integers, or matrices or polynomials of them, written as we print
them. They have one reading, and need no grammar."""

import re
from collections.abc import Mapping
from functools import lru_cache

from sympy import Add, Expr, ImmutableMatrix, Integer, Mul

from generator.core.matrices import from_entries
from generator.notation.values import Kind, Vocabulary

_WHOLE = r"(?:0|[1-9][0-9]{0,17})"
_INTEGER = re.compile(rf"-?{_WHOLE}")
_NESTED_ROWS = re.compile(r"\], ?\[")
_POWER = re.compile(r"([a-z][0-9]?)(?:\^([1-9][0-9]?))?")
_MOST_FACTORS = 4  # so that no degree passes the grammar's limit


def integral(kind: Kind, text: str, vocabulary: Vocabulary) -> Expr | ImmutableMatrix | None:
    """None for any other text."""
    if kind is Kind.MATRIX:
        return _matrix(text)
    if kind not in (Kind.NUMBER, Kind.EXPRESSION):
        return None
    if _INTEGER.fullmatch(text):
        return Integer(int(text))
    return _polynomial(text, vocabulary.symbols or {}) if kind is Kind.EXPRESSION else None


def _matrix(text: str) -> ImmutableMatrix | None:
    if text[:1] + text[-1:] != "[]" or not text.isprintable():
        return None
    if text.startswith("[[") and text.endswith("]]"):
        rows = [[x.strip() for x in row.split(",")] for row in _NESTED_ROWS.split(text[2:-2])]
    else:
        rows = [row.strip().split(", " if "," in text else None) for row in text[1:-1].split(";")]
    flat = [x for row in rows for x in row]
    if len(set(map(len, rows))) > 1 or not flat or not all(map(_INTEGER.fullmatch, flat)):
        return None
    return from_entries(len(rows), len(rows[0]), map(int, flat))


def _polynomial(text: str, names: Mapping[str, Expr]) -> Expr | None:
    terms = []
    for written in text.replace(" - ", " + -").split(" + "):
        first, *others = written.removeprefix("-").split("*")
        counted = bool(re.fullmatch(_WHOLE, first))
        powers = [_power(x, names) for x in (others if counted else (first, *others))]
        if len(powers) > _MOST_FACTORS or any(x is None for x in powers):
            return None
        size = int(first) if counted else 1
        terms.append(_monomial(-size if written.startswith("-") else size, *powers))
    return Add(*terms)


def _power(text: str, names: Mapping[str, Expr]) -> tuple[Expr, int] | None:
    found = _POWER.fullmatch(text)
    if found is None or not getattr(names.get(found[1]), "is_Symbol", False):
        return None
    return names[found[1]], int(found[2] or 1)


@lru_cache(maxsize=4096)
def _monomial(coefficient: int, *powers: tuple[Expr, int]) -> Expr:
    return Mul(Integer(coefficient), *(base**degree for base, degree in powers))
