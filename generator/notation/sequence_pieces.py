"""Rewriting a sequence that is typed case by case as one formula with steps and impulses.

`0 for k = 0, 2^(k-1) for k >= 1` is read in the ways of `piecewise`, and so is `y(0) = 0, y(k) =
2^(k-1) for k > 0`. As k is whole, it matters here whether a condition includes its bound.
"""

import re
from functools import cache

from generator.notation.normalize import NormalizedText
from generator.notation.piecewise import MOST_PIECES, JoinedPieces, formulas_of, placed, unwrapped
from generator.notation.words import word

_SQUARE = re.compile(r"(?<=[\w)])\[( *k *(?:[-+] *\d+ *)?)\]")  # delta[k - 1]
_FIRST_VALUE = re.compile(r"(?<![\w)])[a-z]\w{0,4}\((\d+)\) *= *([^,;=\n]+?) *(?=[,;\n]| and |$)")
_EVERY = re.compile(r"(?:\b(?:all|every) +|∀ *)(?=k)")
_N = r"\d{1,2}"


def with_round_brackets(normalized: NormalizedText) -> NormalizedText:
    """The text with y[k] and delta[k - 1] written as y(k) and delta(k - 1)."""
    return normalized.sub(_SQUARE, lambda found: f"({found[1]})")


@cache
def _condition() -> re.Pattern[str]:
    """The pattern of a condition on k, with any word such as `for` before it."""
    forms = (
        rf"(?:(?P<low>{_N}) *(?P<above><=?) *)?k *(?P<below><=?) *(?P<high>{_N})",
        rf"k *(?P<beyond>>=?) *(?P<after>{_N})",
        rf"k *==? *(?P<at>{_N})(?!,\d)(?!, *\d+ *,)",
        r"k *(?P<parity>even|odd)|(?P<parity_first>even|odd) +k",
        rf"(?P<otherwise>(?i:{word('remarks.otherwise')}))",
    )
    either = "|".join(forms)
    return re.compile(
        rf"(?:(?i:{word('words.for')}) *|(?<![^\s,;:&(]))(?:{either})(?![\w^*/+(-]| [-+*/])"
    )


def joined_cases(normalized: NormalizedText) -> JoinedPieces | None:
    """The text as one formula if it is written case by case, and otherwise None."""
    text = _EVERY.sub("", unwrapped(normalized.text))
    if re.search(r"\(k\) *=", text):
        text = _FIRST_VALUE.sub(lambda found: f"{found[2]} for k={found[1]}", text)
    conditions = list(_condition().finditer(text))
    windows = list(map(_window, conditions))
    if not 0 < len(windows) <= MOST_PIECES:
        return None
    formulas = formulas_of(text, conditions, ends_with_otherwise=bool(conditions[-1]["otherwise"]))
    if formulas is None:
        return None
    if windows == ["1"]:  # `for k >= 0` is only a remark
        return JoinedPieces(placed(formulas[0], normalized), 0)
    # Single values come first, so that they hold wherever they are listed.
    pieces = sorted(zip(formulas, windows, strict=True), key=lambda x: "delta" not in x[1])
    terms = [
        f"({formula})*({window})" + "".join(f"*(1-({x}))" for _, x in pieces[:n])
        for n, (formula, window) in enumerate(pieces)
    ]
    return JoinedPieces(placed("+".join(terms), normalized), len(terms))


def _window(condition: re.Match[str]) -> str:
    """The formula that is 1 where the condition holds, and 0 at other k."""
    if parity := condition["parity"] or condition["parity_first"]:
        return f"(1{'+' if parity == 'even' else '-'}(-1)^k)/2"
    if condition["at"]:
        return f"delta(k-{condition['at']})"
    strict = (condition["above"] or condition["beyond"]) in ("<", ">")
    first = int(condition["low"] or condition["after"] or 0) + strict
    opening = f"step(k-{first})" if first else "1"
    if not condition["high"]:
        return opening
    return f"{opening}-step(k-{int(condition['high']) + (condition['below'] == '<=')})"
