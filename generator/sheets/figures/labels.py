"""The text of figures' labels, and estimates of their size before they are typeset."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias, cast

from generator.errors import InputError, unknown_name_error

FONT_SIZE = 9.0

Maths: TypeAlias = Callable[[str], str]  # from LaTeX to inline maths in the target
Names: TypeAlias = Mapping[str, str]  # from a symbol's key to its label
Renames: TypeAlias = Mapping[str, Any] | Iterable[tuple[str, Any]] | None

_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\S")
_SCALES = {"^": 0.8, "_": 0.8, r"\text": 1.05}
_FRACTIONS = {r"\frac": 0.8, r"\tfrac": 0.8, r"\dfrac": 1.0}
# In ems, a little generous. Any other token counts 0.6, or 0.85 if it is a capital or a command.
_WIDTHS = {
    **dict.fromkeys([r"\mathrm", r"\mathbf", r"\operatorname", r"\bar", r"\hat", r"\dot"], 0.0),
    **dict.fromkeys([r"\left", r"\right", r"\overline", r"\displaystyle"], 0.0),
    **dict.fromkeys([".", ",", r"\,", r"\;", "\\ "], 0.35),
    **dict.fromkeys("0123456789()", 0.52),
    **dict.fromkeys(["+", "-", "m", "w", "M", "W", r"\pm", r"\quad"], 1.15),
    **dict.fromkeys(["=", "<", ">", r"\le", r"\ge", r"\leq", r"\geq", r"\ne", r"\neq"], 1.4),
    **dict.fromkeys([r"\approx", r"\sin", r"\cos", r"\dim", r"\det", r"\max"], 1.8),
}


def as_latex(label: Any) -> str:
    """The LaTeX of a label, which is given as LaTeX, a value to print, or None for no label."""
    if label is None or isinstance(label, str):
        return str(label or "")
    if isinstance(label, int | float):
        return decimal(label)
    from sympy import Basic

    from generator.notation.printer import latex
    from generator.notation.values import Range, Value
    from generator.sheets import number_style

    if not isinstance(label, Basic | Range):
        raise InputError(f"`{label}` is not a label; give LaTeX or one value")
    return latex(cast(Value, label), decimals=number_style.current())


def decimal(x: float) -> str:
    """A number as LaTeX, to six significant digits."""
    digits, _, power = f"{x + 0.0:.6g}".partition("e")
    return rf"{digits}\cdot 10^{{{int(power)}}}" if power else digits


def keyed(pairs: Renames, keys: Iterable[str], what: str) -> dict[str, Any]:
    """A template's table as a dict, checked to have only these keys. Errors call a key `what`."""
    try:
        given = dict(pairs or ())
    except (TypeError, ValueError):
        raise InputError(f"`{pairs}` is not a table; write {{key: value, ...}}") from None
    for key in given:
        if key not in keys:
            raise unknown_name_error(what, str(key), keys)
    return given


def renamed(defaults: Names, renames: Renames) -> Names:
    """The default labels, with a template's replacements applied."""
    given = keyed(renames, defaults, "label")
    return {key: as_latex(given.get(key, default)) for key, default in defaults.items()}


@lru_cache(maxsize=1024)
def extent(latex: str) -> complex:
    """A generous estimate of a label's width + i height, in points."""
    height = 2.2 if r"\dfrac" in latex else 1.6 if "frac" in latex else 1.1
    return complex(_group_width(iter(_TOKEN.findall(latex))), height) * FONT_SIZE


def spread(wanted: Sequence[float], sizes: Sequence[float]) -> list[float]:
    """The centres nearest to `wanted` at which labels of these `sizes` do not overlap.

    `wanted` must be in ascending order.
    """
    offsets = [sum(sizes[:i]) + size / 2 for i, size in enumerate(sizes)]
    # With the offsets subtracted the centres need only ascend, so neighbours that are out of
    # order are pooled and averaged (isotonic regression).
    pools: list[list[float]] = []
    for centre, offset in zip(wanted, offsets, strict=True):
        pools.append([centre - offset])
        while len(pools) > 1 and _mean(pools[-2]) > _mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    starts = [_mean(pool) for pool in pools for _ in pool]
    return [start + offset for start, offset in zip(starts, offsets, strict=True)]


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)


def _group_width(tokens: Iterator[str]) -> float:
    width = 0.0
    while (token := next(tokens, "}")) != "}":
        width += _width(token, tokens)
    return width


def _width(token: str, rest: Iterator[str]) -> float:
    def argument() -> float:
        return _width(next(rest, r"\left"), rest)

    if token == "{":
        return _group_width(rest)
    if token in _FRACTIONS:
        return _FRACTIONS[token] * max(argument(), argument()) + 0.3
    if token in _SCALES:
        return _SCALES[token] * argument()
    return _WIDTHS.get(token, 0.85 if token.isupper() or len(token) > 1 else 0.6)
