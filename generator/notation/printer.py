"""Printing values as plain text, which the reader reads back, and as LaTeX."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, cast

from sympy import (
    Basic,
    CRootOf,
    Expr,
    Float,
    MatrixBase,
    Pow,
    Rational,
    S,
    Symbol,
    oo,
    preorder_traversal,
)

from generator.core.intervals import EMPTY, REALS, Interval
from generator.core.linalg import rows
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.notation.decimal_printer import Decimals, decimal_text, finite_decimal
from generator.notation.formula_printer import formula, latex_style, plain_style
from generator.notation.region_printer import LATEX_SIGNS, PLAIN_SIGNS, region_text
from generator.notation.trees import Reading
from generator.notation.trees import decimals as typed_decimals
from generator.notation.values import Multiset, Points, Range, Region, Special, Value

_UNNAMED = Symbol("k")

_SPACED = r",\ "

_LONG = 100  # from here on, a whole number in a fraction or a surd is hard to work with by hand


def plain(
    value: Value,
    unit: str = "j",
    *,
    decimals: Decimals | None = None,
    time: TimeDomain = CONTINUOUS,
) -> str:
    """A value as plain text.

    `unit` is the letter for the imaginary unit. Without `decimals`, fractions are written.
    """
    if isinstance(value, Region):
        return _plain_region(value, decimals)
    style = plain_style(unit, False, decimals, time.letter)

    def show(x: Expr) -> str:
        return formula(x, style)

    match value:
        case Special():
            return value.value
        case str():
            return str(value)
        case MatrixBase():
            return f"[{', '.join(f'[{_listed(row, show)}]' for row in rows(value))}]"
        case Multiset():
            return f"{{{_listed(value, show)}}}"
        case Points():
            return f"{{{_listed(value, lambda p: _point(p, show, '({})'))}}}"
        case Range(where=where) if where in (EMPTY, REALS):
            return "all" if where else "none"
        case Range():
            return " or ".join(_inequalities(value, show, "<=", ">="))
    return show(value)


def as_read(reading: Reading, unit: str = "j", time: TimeDomain = CONTINUOUS) -> str:
    """The value of a reading as plain text, in which the numbers typed as decimals stay so."""
    leaves = (x.value for tree in reading.typed for x in typed_decimals(tree))
    sizes = (finite_decimal(abs(Rational(int(x.p), int(x.q)))) for x in leaves if x.q != 1)
    typed = frozenset(decimal_text(x) for x in sizes if x is not None)
    style = Decimals(typed=typed) if typed else None
    return plain(reading.value, unit, decimals=style, time=time)


def latex(
    value: Value,
    unit: str = "j",
    *,
    ascending: bool = False,
    decimals: Decimals | None = None,
    time: TimeDomain = CONTINUOUS,
) -> str:
    """A value as LaTeX maths, with no dollar signs. `ascending` writes 1 + 2s for 2s + 1."""
    if isinstance(value, Region):
        return _latex_region(value, decimals)
    style = latex_style(unit, ascending, decimals, time.letter)

    def show(x: Expr) -> str:
        return formula(x, style)

    match value:
        case MatrixBase():
            cells = [" & ".join(map(show, row)) for row in rows(value)]
            # Stacked fractions touch unless the rows are set apart.
            gap = r" \\[3pt] " if any(r"\frac" in row for row in cells) else r" \\ "
            return rf"\begin{{bmatrix}} {gap.join(cells)} \end{{bmatrix}}"
        case Multiset(items=()) | Points(items=()):
            return r"\emptyset"
        case Multiset():
            return rf"\left\{{ {_listed(value, show, _SPACED)} \right\}}"
        case Points():
            points = _listed(value, lambda p: _point(p, show, r"\left({}\right)"), _SPACED)
            return rf"\left\{{ {points} \right\}}"
        case Range(variable=variable, where=where) if where in (EMPTY, REALS):
            return rf"{show(variable or _UNNAMED)} \in \mathbb{{R}}" if where else r"\emptyset"
        case Range():
            return r" \quad\lor\quad ".join(_inequalities(value, show, r"\le", r"\ge"))
        case tuple():
            return _point(value, show, r"\left({}\right)")
    return show(cast(Expr, value))  # choices and special answers are worded by the templates


def _plain_region(region: Region, decimals: Decimals | None) -> str:
    if not region.curves:
        return "all" if region else "none"
    style = plain_style("j", False, _unrounded(decimals))
    return region_text(region, lambda x: formula(x, style), PLAIN_SIGNS)


def _latex_region(region: Region, decimals: Decimals | None) -> str:
    style = latex_style("j", False, _unrounded(decimals))
    if not region.curves:
        letters = _listed(region.letters, lambda x: formula(x, style))
        return rf"{letters} \in \mathbb{{R}}" if region else r"\emptyset"
    return region_text(region, lambda x: formula(x, style), LATEX_SIGNS)


def _unrounded(decimals: Decimals | None) -> Decimals | None:
    """The style with no rounding, since regions are compared exactly."""
    return decimals and replace(decimals, digits=None)


def _listed(items: Iterable[Any], show: Callable[[Any], str], between: str = ", ") -> str:
    return between.join(map(show, items))


def _point(point: tuple[Expr, ...], show: Callable[[Expr], str], brackets: str) -> str:
    return show(point[0]) if len(point) == 1 else brackets.format(_listed(point, show))


def _inequalities(value: Range, show: Callable[[Expr], str], le: str, ge: str) -> list[str]:
    x = show(value.variable or _UNNAMED)

    def one(i: Interval) -> str:
        if i.low == i.high:
            return f"{x} = {show(i.low)}"
        if i.high == oo:
            return f"{x} {ge if i.low_closed else '>'} {show(i.low)}"
        upper = f"{x} {le if i.high_closed else '<'} {show(i.high)}"
        return upper if i.low == -oo else f"{show(i.low)} {le if i.low_closed else '<'} {upper}"

    return [one(i) for i in value.where.intervals]


def is_awkward(value: Value) -> bool:
    """Whether a value has a fraction or surd with long numbers in it.

    True of 103√15409/30818 and 1234/567, but not of √2/2, 25/12 or 1500.
    """
    found = entries(value)
    if any(x.has(CRootOf, Float) for x in found):  # those are printed in decimals already
        return False
    return any(map(_has_awkward_number, found))


def needs_calculator(value: Value) -> bool:
    """Whether a value's size is hard to tell without a calculator, as of log(3) or √(1 + √5).

    False for whole numbers, short fractions, and short multiples of a square root or of π.
    """
    numbers = (y for x in entries(value) for y in preorder_traversal(x) if y.is_number)
    return is_awkward(value) or any(map(_is_hard_to_estimate, numbers))


def _is_hard_to_estimate(x: Basic) -> bool:
    if isinstance(x, Pow):
        return not (x.base.is_Integer and x.exp is S.Half)
    return bool(x.is_Function or isinstance(x, CRootOf))


def entries(value: Value) -> list[Expr]:
    """A value's expressions: its entries, items, coordinates or endpoints.

    A region, a choice or a special answer has none.
    """
    match value:
        case MatrixBase():
            return [x for row in rows(value) for x in row]
        case Multiset():
            return list(value)
        case Points():
            return [x for point in value for x in point]
        case Range():
            return [x for part in value.where.intervals for x in (part.low, part.high)]
    return [value] if isinstance(value, Expr) else []


def _has_awkward_number(x: Expr) -> bool:
    if isinstance(x, Rational):
        return bool(x.q > 1 and max(abs(x.p), x.q) >= _LONG and min(abs(x.p), x.q) >= 10)
    if (x.is_Pow or x.is_Function) and x.is_number:
        return any(max(abs(r.p), r.q) >= _LONG for r in x.atoms(Rational))
    return any(map(_has_awkward_number, x.args))
