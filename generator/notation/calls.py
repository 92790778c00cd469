"""What sympy, numpy, MATLAB and Word write as calls, respelt in the plain notation.

No rule repeats an argument, so the text stays of the length in which it was typed.
"""

import re
from collections.abc import Callable

from generator.notation.normalize import NormalizedText

_COEFFICIENTS = re.compile(r"\[([^][;]*)\]|([^][ ,;]+)")
_ONE_TERM = re.compile(r"[-+]?[\w.(](?:\S*[\w.)])?")
_SIZE = re.compile(r"[1-9]\d?")


def _arguments(text: str) -> list[str]:
    found, depth, start = [], 0, 0
    for n, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if character == "," and not depth:
            found.append(text[start:n].strip())
            start = n + 1
    return [*found, text[start:].strip()]


def _listed(text: str) -> list[str] | None:
    """The entries of a MATLAB row, if its spaces and commas leave no doubt about them."""
    found = _COEFFICIENTS.fullmatch(text)
    if found is None:
        return None
    entries = (found[2] or found[1]).replace(",", " ").split()
    whole = all(_ONE_TERM.fullmatch(x) and x.count("(") == x.count(")") for x in entries)
    return entries if whole else None


def _tf(*sides: str) -> str | None:
    polynomials = []
    for coefficients in map(_listed, sides):
        if not coefficients:
            return None
        polynomials.append("+".join(f"({c})*s^{n}" for n, c in enumerate(reversed(coefficients))))
    return "(({})/({}))".format(*polynomials)


def _zpk(zeros: str, poles: str, gain: str) -> str | None:
    above, below = _listed(zeros), _listed(poles)
    if above is None or below is None:
        return None
    factors = [f"*(s-({z}))" for z in above] + [f"/(s-({p}))" for p in below]
    return f"(({gain}){''.join(factors)})"


def _sized(rows: str, columns: str, flat: str) -> str | None:
    if not (_SIZE.fullmatch(rows) and _SIZE.fullmatch(columns) and flat[:1] + flat[-1:] == "[]"):
        return None
    entries, width = _arguments(flat[1:-1]), int(columns)
    if len(entries) != int(rows) * width:
        return None
    lines = (entries[n : n + width] for n in range(0, len(entries), width))
    return "[⟦" + ";".join(map("&".join, lines)) + "⟧]"


def _interval(low: str, high: str, left_open: str = "False", right_open: str = "False") -> str:
    return f"{'[('[left_open == 'True']}{low}; {high}{'])'[right_open == 'True']}"


def _plain(name: str, arguments: list[str]) -> str | None:
    """None where the arguments do not fit, so that the text stays as it is."""
    if name in ("Union", "Or", "And"):
        return "(" + (" & " if name == "And" else " or ").join(arguments) + ")"
    rule = _RULES.get((name, len(arguments)))
    return rule(*arguments) if rule and all(arguments) else None


_RULES: dict[tuple[str, int], Callable[..., str | None]] = {
    ("Rational", 2): "(({})/({}))".format,
    ("Fraction", 2): "(({})/({}))".format,
    ("Integer", 1): "({})".format,
    ("complex", 2): "(({})+({})*j)".format,
    ("pow", 2): "(({})^({}))".format,
    ("power", 2): "(({})^({}))".format,
    ("nthroot", 2): lambda x, n: f"(sqrt[{n}]{{{x}}})",
    ("tf", 2): _tf,
    ("zpk", 3): _zpk,
    ("Matrix", 3): _sized,
    ("■", 1): lambda rows: f"[⟦{rows.replace('@', ';')}⟧]",
    ("Interval", 2): _interval,
    ("Interval", 4): _interval,
    ("Interval.open", 2): "({}; {})".format,
    ("Interval.Lopen", 2): "({}; {}]".format,
    ("Interval.Ropen", 2): "[{}; {})".format,
}
_NAMES = "|".join(map(re.escape, sorted({name for name, _ in _RULES} | {"Union", "Or", "And"})))
_CALL = re.compile(rf"(?<![\w.])(?:(?:np|numpy|sp|sym|sympy|math|ct|control)\.)?({_NAMES})\(")
_BRACKET = re.compile(r"[][(){}]")
_HANDLE = re.compile(r"@\(\w\) *")  # MATLAB's @(s) 1/s
_FLAT = re.compile(r"(?:np|numpy)\.(zeros|ones)\((\d+)\)")  # a vector there, a square in MATLAB


def without_calls(source: NormalizedText) -> NormalizedText:
    if "(" not in source.text:
        return source
    source = source.sub(_HANDLE, lambda _: "").sub(_FLAT, lambda x: f"{x[1]}(1,{x[2]})")
    for call in reversed(list(_CALL.finditer(source.text))):  # the inner ones first
        text, origins = source
        start, end = call.start(), _closing(text, call.end())
        new = end and _plain(call[1], _arguments(text[call.end() : end - 1]))
        if new:
            places = [*origins[:start], *[origins[start]] * len(new), *origins[end:]]
            source = NormalizedText(text[:start] + new + text[end:], places)
    return source


def _closing(text: str, start: int) -> int:
    """Just past the bracket that closes the one before `start`; 0 if none does."""
    depth = 1
    for found in _BRACKET.finditer(text, start):
        depth += 1 if found[0] in "([{" else -1
        if not depth:
            return found.end() * (found[0] == ")")
    return 0
