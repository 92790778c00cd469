"""Text to value: the plain and MATLAB forms of every kind."""

import operator
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy
from sympy import E, Expr, I, ImmutableMatrix, Rational, Symbol, oo, pi

from generator.catalog import DEFAULT_TEMPLATES, Templates
from generator.core.intervals import EMPTY, REALS, Interval, RealSet, where
from generator.errors import InputError
from generator.notation.values import (
    OPEN_VOCABULARY, Choice, Kind, Multiset, Option, Points, Range, Special, Value, Vocabulary,
)


@dataclass(frozen=True)
class Reading:
    value: Value
    approximate: bool = False
    solved: bool = True


class Unreadable(Exception):
    def __init__(self, code: str, position: int | None = None) -> None:
        super().__init__(code)
        self.code, self.position = code, position

    def message(self, templates: Templates = DEFAULT_TEMPLATES) -> str:
        return self.code


def is_blank(text: str) -> bool:
    return text.strip() in ("", "-")


def options_for(expected: str) -> tuple[Option, ...]:
    for ids in (("yes", "no"), ("asymptotically stable", "stable", "unstable")):
        if expected in ids:
            return tuple(map(Option, ids))
    return (Option(expected),)


_F = {n: getattr(sympy, n) for n in "sqrt exp sinh cosh tanh asin acos atan sin cos tan cot ln".split()}
_F["abs"] = sympy.Abs


def _expr(text: str, v: Vocabulary) -> Expr:
    names = {"e": E, "i": I, "j": I, "pi": pi, "inf": oo, **(v.symbols or {})}
    words = "|".join(map(re.escape, sorted([*names, *_F], key=len, reverse=True)))
    free = r"[a-zA-Z]\d*|" if v.symbols is None else ""
    ts = re.findall(rf"\d*\.?\d+(?:e[-+]?\d+)?|{words}|{free}\S", text.replace("**", "^"))[::-1]
    ts.insert(0, "$")

    def total() -> Expr:
        x = product()
        while ts[-1] in "+-":
            x += product()
        return x

    def product() -> Expr:
        x = power()
        while ts[-1] not in "+-)$":
            op = ts.pop() if ts[-1] in "*/" else "*"
            x = x * power() if op == "*" else x / power()
        return x

    def power() -> Expr:
        w = ts.pop()
        if w in "+-":
            return power() * (1 if w == "+" else -1)
        if w in _F or w == "(":
            if w != "(" and ts.pop() != "(":
                raise Unreadable("unexpected")
            x = _F.get(w, lambda y: y)(total())
            if ts.pop() != ")":
                raise Unreadable("unclosed")
        elif w in names:
            x = sympy.S(names[w])
        elif w[-1].isdigit() and not w[0].isalpha():
            x = Rational(*Fraction(w).as_integer_ratio())
        elif free and w[0].isalpha():
            x = Symbol(w)
        else:
            raise Unreadable("unexpected")
        return x ** power() if ts[-1] == "^" and ts.pop() else x

    x = total()
    if ts != ["$"] or x.has(sympy.zoo, sympy.nan):
        raise Unreadable("unexpected")
    return x


def _split(text: str, marks: str) -> list[str]:
    out, depth = [""], 0
    for c in text:
        depth += (c in "([{") - (c in ")]}")
        if c in marks and not depth:
            out.append("")
        else:
            out[-1] += c
    return [x.strip() for x in out if x.strip()]


_REL = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "=": operator.eq, "!=": operator.ne}


def _clauses(text: str, v: Vocabulary) -> list[list[tuple[Expr, str]]]:
    def chain(c: str) -> list[tuple[Expr, str]]:
        p = re.split(r"([<>!=]=|[<>=])", c)
        if len(p) < 3:
            raise Unreadable("bare-number")
        return [(_expr(p[n - 1], v) - _expr(p[n + 1], v), p[n]) for n in range(1, len(p), 2)]

    return [[r for c in a.split(" and ") for r in chain(c)] for a in text.split(" or ")]


def holds(condition: str, vocabulary: Vocabulary) -> bool:
    try:
        return any(all(_REL[r](f, 0) for f, r in a) for a in _clauses(condition, vocabulary))
    except (Unreadable, IndexError, TypeError):
        raise InputError(f"cannot read `{condition}`") from None


def _value(kind: Kind, text: str, v: Vocabulary) -> Any:
    if kind is Kind.CHOICE:
        for n, o in enumerate(v.options):
            if text.lower() in (o.id.lower(), *o.also, chr(97 + n)):
                return Choice(o.id)
        raise Unreadable("unknown-option")
    if text == "none":
        empty = {Kind.MULTISET: Multiset(), Kind.POINTS: Points(), Kind.RANGE: Range(v.variable, EMPTY)}
        return empty.get(kind, Special.NONE)
    if text in ("all", "infinitely many"):
        return Range(v.variable, REALS) if kind is Kind.RANGE and text == "all" else Special.INFINITELY_MANY
    inner = text[1:-1] if text[0] in "[{" else text
    if kind is Kind.MATRIX:
        nested = inner.lstrip().startswith("[")
        rows = [r[1:-1] for r in _split(inner, ",")] if nested else _split(inner, ";\n")
        return ImmutableMatrix([[_expr(x, v) for x in _split(r, "," if nested or "," in r else " ")] for r in (re.sub(r" ([-+*/]) ", r"\1", r) for r in rows)])
    if kind is Kind.MULTISET:
        return Multiset(tuple(_expr(x, v) for x in _split(inner, ",;")))
    if kind is Kind.POINTS:
        points = [_split(p[1:-1], ",") if "," in p else [p] for p in _split(inner, ",")]
        return Points(tuple(tuple(_expr(x, v) for x in p) for p in points))
    if kind is Kind.RANGE:
        if not re.search("[<>=]", text):
            low, high = (_expr(x, v) for x in _split(text[1:-1], ","))
            return Range(v.variable, RealSet.of(Interval(low, high, text[0] == "[", text[-1] == "]")))
        found, x = EMPTY, None
        for clause in _clauses(text, v):
            part = REALS
            for f, r in clause:
                (x,) = f.free_symbols
                part &= where(f, "==" if r == "=" else r, x)  # type: ignore[arg-type]
            found |= part
        return Range(x, found)
    return _expr(text, v)


def read(kind: Kind, text: str, vocabulary: Vocabulary = OPEN_VOCABULARY) -> tuple[Reading, ...]:
    try:
        return (Reading(_value(Kind(kind), text.strip(), vocabulary), "." in text),)
    except (IndexError, ValueError, TypeError):
        raise Unreadable("unexpected") from None


def _text(given: Any) -> str:
    return f"[{', '.join(map(_text, given))}]" if isinstance(given, list | tuple) else str(given)


def read_given(kind: Kind, given: Any, vocabulary: Vocabulary = OPEN_VOCABULARY) -> Any:
    try:
        return read(kind, _text(given), vocabulary)[0].value
    except Unreadable as error:
        raise InputError(f"cannot read `{given}`: {error.message()}") from None
