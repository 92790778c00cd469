"""Values as plain text, which our grammar reads back, and as LaTeX."""

from collections.abc import Callable, Iterable
from typing import Any

from sympy import Expr, MatrixBase, Symbol, oo

from generator.core.intervals import EMPTY, REALS, Interval
from generator.core.matrices import rows
from generator.notation.decimal_printer import Decimals
from generator.notation.formula_printer import formula, latex_style, plain_style
from generator.notation.values import Multiset, Points, Range, Special, Value

_UNNAMED = Symbol("k")


def plain(value: Value, unit: str = "j", *, decimals: Decimals | None = None) -> str:
    """`unit` is the letter for the imaginary unit. Without `decimals`, fractions are written."""
    style = plain_style(unit, False, decimals)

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


def latex(
    value: Value, unit: str = "j", *, ascending: bool = False, decimals: Decimals | None = None
) -> str:
    """Without dollar signs, and without words. `ascending` writes 1 + 2s for 2s + 1."""
    style = latex_style(unit, ascending, decimals)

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
    return show(value)


_SPACED = r",\ "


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
