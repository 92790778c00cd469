"""Rewriting Unicode, LaTeX, spreadsheet marks and function calls in the parser's plain notation.

No rule repeats an argument, so nested calls cannot make the text grow exponentially.
"""

import html
import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

GREEK = dict(
    zip(
        re.findall(
            r"\w+",
            "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau "
            "phi chi psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega",
        ),
        "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΣΦΨΩ",
        strict=True,
    )
)


def _table(groups: dict[str, str]) -> dict[str, str]:
    return {spelling: meaning for meaning, group in groups.items() for spelling in group.split()}


_CHARACTERS = _table(
    {
        "-": "− – — ‐ ‑ ‒ ― ﹣ ➖ ˗",
        "*": "· ⋅ ∙ • ∗ ✕ ⨯",
        "/": "÷ ⁄ ∕",
        "^": "ˆ",
        "'": "’ ‘ ′ ´ ` ʹ",
        '"': "“ ” „",
        "<=": "≤ ⩽ ≦",
        ">=": "≥ ⩾ ≧",
        "!=": "≠",
        "≈": "≃ ≅ ∼",
        "=": "≡ ≔",
        "∅": "Ø ø ⌀",
        "∈": "∊ ϵ",
        "∪": "⋃",
        "∖": "⧵",
        "|": "∣ │",
        "T": "⊤",
        "°": "º",
        "(": "⟨ 〖",
        "[": "⎡ ⎢ ⎣",
        "]": "⎤ ⎥ ⎦",
        ")": "⟩ 〗",
        "": "\u200b \u200c \u200d \u200e \u200f \u2060 \u2061 \u2062 \ufeff \xad",
    }
)
_COMMANDS = GREEK | _table(
    {
        "*": "cdot ast",
        "×": "times",
        "/": "div",
        "(": "langle",
        ")": "rangle",
        "±": "pm",
        "∓": "mp",
        "<=": "le leq leqslant",
        ">=": "ge geq geqslant",
        "<": "lt",
        ">": "gt",
        "!=": "ne neq",
        "≈": "approx simeq",
        "∞": "infty",
        "→": "to rightarrow longrightarrow",
        "⇒": "Rightarrow Longrightarrow implies",
        "⇔": "Leftrightarrow Longleftrightarrow iff",
        "∴": "therefore",
        "∈": "in",
        "∉": "notin",
        "∪": "cup",
        "∩": "cap",
        "∨": "lor vee",
        "∧": "land wedge",
        "¬": "neg lnot",
        "∀": "forall",
        "∄": "nexists",
        "∅": "emptyset varnothing",
        "∖": "setminus backslash",
        "|": "mid vert lvert rvert",
        "T": "top intercal",
        "■": "matrix",
        "j": "jmath",
        "i": "imath",
        "φ": "varphi",
        "ε": "varepsilon",
        "θ": "vartheta",
        "{": "{ lbrace",
        "}": "} rbrace",
        "%": "%",
        "&": "&",
        ";": "cr",
        r"\frac": "frac dfrac tfrac cfrac nicefrac",
        " ": ", ; : quad qquad",
        "": "! left right big Big bigg Bigg bigl bigr Bigl Bigr displaystyle textstyle boxed hline "
        "( ) [ ] rm pmatrix bmatrix",
    }
)
_FUNCTION = re.compile(r"(arc)?(sin|cos|tan|cot|sec|csc)h?|exp|ln|log|sqrt|lim")
_FONTS = "text(?:rm|bf|it)?|math(?:rm|bf|it|sf|bb|cal)|operatorname|mbox|boldsymbol|hat|bar|tilde"
_LATEX = re.compile(
    r"(?P<begin>\\begin\s*\{(?:array\}\s*\{[lcr| ]*|(?:[pbB]|small)?matrix\*?)\})"
    r"|(?P<end>\\end\s*\{(?:array|(?:[pbB]|small)?matrix\*?)\})"
    r"|(?P<row>\\\\(?:\[[\d.]+[a-z]{2}\])?)"
    rf"|\\(?:{_FONTS})\s*\{{(?P<words>[^{{}}]*)\}}"
    r"|(?P<nothing>\\(?:left|right)\.|\$)|(?P<comma>\{,\})|(?P<degrees>\^\{?\\circ\}?)"
    r"|(?P<without>(?:(?<=[R)\]])|(?<=[R)\]] ))\\(?= ?[{(\[][^\\]*$))"
    r"|(?<=\{)(?P<top>[^{}\\]*)\\over(?![a-z])(?P<bottom>[^{}\\]*)(?=\})"
    r"|\\(?P<command>[A-Za-z]+|[^A-Za-z])"
)
_FIXED = {
    "begin": "[⟦",  # the inner marks say that spaces separate no entries here
    "end": "⟧]",
    "row": ";",
    "nothing": "",
    "comma": ".",
    "degrees": "°",
    "without": "∖",
}
_UNICODE = re.compile(
    r"(?P<raised>[⁰¹²³⁴-⁹⁺⁻⁽⁾ⁿⁱᵗˢᵏʲˣᵃᵇᵀ]+)|(?P<lowered>[₀-₉₋ₐ-ₜᵢ]+)"
    r"|(?P<whole>[0-9]*)(?P<fraction>[¼-¾⅐-⅞])|[^\x00-\x7f]"
)
_ENTITY = re.compile(r"&(?:lt|gt|le|ge|ne|amp|nbsp|minus|plusmn|infin|quot|#39);")
_RECURRING = re.compile(
    r"(?<=\d\.)\((\d{1,6})\)|(?<=[\d.,])\\(?:overline|bar)\{(\d{1,6})\}|((?:\d\u0305){1,6})"
)
_ELLIPSIS = re.compile(r"(?<=\d)\.\.\.(?![\d.])|(?<=[ ;,])\.\.\. *\r?\n")  # 0.33..., and MATLAB's
_FACTORIAL = re.compile(r"(?:(?<=/)|(?<=/\()|(?<=\}\{))(\d)!(?!=)")  # t^3/3!, but not `rank 3!`
_SUBSCRIPT = re.compile(r"_\{\s*(-1|[\w, ]{1,12}?)\s*\}")
_MATLAB_SIZE = re.compile(r"^\s*(?:\w+ ?=\s*)?\d+×\d+(?: complex| double| sym)?[ \r]*\n")


class NormalizedText(NamedTuple):
    """Rewritten text that remembers where it came from, so that errors can point there.

    `origins` has the position in the typed text of each character, and then that of the end.
    """

    text: str
    origins: Sequence[int]

    def sub(
        self, pattern: re.Pattern[str], replacement: Callable[[re.Match[str]], str]
    ) -> "NormalizedText":
        """The text with each match of `pattern` replaced, as by `re.sub`."""
        pieces: list[str] = []
        origins: list[int] = []
        done = 0
        for found in pattern.finditer(self.text):
            new = replacement(found)
            pieces += self.text[done : found.start()], new
            origins += [
                *self.origins[done : found.start()],
                *[self.origins[found.start()]] * len(new),
            ]
            done = found.end()
        if not pieces:
            return self
        return NormalizedText("".join(pieces) + self.text[done:], [*origins, *self.origins[done:]])

    def cut(self, start: int, end: int) -> "NormalizedText":
        """The slice of the text from `start` to `end`."""
        return NormalizedText(self.text[start:end], self.origins[start : end + 1])


def normalized_text(text: str) -> NormalizedText:
    """Typed text with its Unicode, LaTeX and HTML entities rewritten in plain notation."""
    normalized = NormalizedText(text, range(len(text) + 1))
    if "&" in text:  # as some learning platforms export
        normalized = normalized.sub(_ENTITY, lambda found: html.unescape(found[0]))
    if "." in text or "," in text:
        normalized = normalized.sub(_RECURRING, _recurring_digits)
    if not normalized.text.isascii():
        normalized = normalized.sub(_MATLAB_SIZE, lambda _: "").sub(_UNICODE, _from_unicode)
    if "\\" in normalized.text or "$" in normalized.text or "{,}" in normalized.text:
        normalized = normalized.sub(_LATEX, _from_latex)
    if "_{" in normalized.text:
        normalized = normalized.sub(_SUBSCRIPT, lambda found: "_" + found[1].replace(" ", ""))
    if "!" in normalized.text:
        normalized = normalized.sub(_FACTORIAL, lambda found: str(math.factorial(int(found[1]))))
    if "..." in normalized.text:
        normalized = normalized.sub(_ELLIPSIS, lambda _: "")
    return _trimmed(normalized)


def _recurring_digits(found: re.Match[str]) -> str:
    return (found[1] or found[2] or found[3].replace("\u0305", "")) * 6


def _trimmed(normalized: NormalizedText) -> NormalizedText:
    """The text without a spreadsheet's leading `'` or `=`, and without closing punctuation."""
    text = normalized.text
    start = len(text) - len(text.lstrip(" \t\r\n'=\""))
    core = text[start:].rstrip(' \t\r\n;"')
    if core.endswith(".") and not core.endswith(".."):
        core = core[:-1].rstrip()
    if "'" in text[:start] and core.endswith("'") and core[-2:-1] not in ("]", ")"):
        core = core[:-1]
    return normalized.cut(start, start + len(core))


def _from_unicode(found: re.Match[str]) -> str:
    if found[0] in _CHARACTERS:
        return _CHARACTERS[found[0]]
    if unicodedata.category(found[0][0]) == "Sm" and "\u2200" <= found[0] < "\u2300":
        return found[0]  # taken apart, ∉ would lose its stroke
    plain = unicodedata.normalize("NFKD", found["fraction"] or found[0])
    plain = "".join(_CHARACTERS.get(c, c) for c in plain if not unicodedata.combining(c))
    if found["raised"]:
        return f"^{{{plain}}}"
    if found["lowered"]:
        return f"_{plain}"
    if found["fraction"]:
        return f"({found['whole']}+{plain})" if found["whole"] else f"({plain})"
    if len(plain) > 3 or (any(c.isdigit() for c in plain) and len(plain) > 1):
        return found[0]
    return "\n" if plain in ("\x85", "\u2028", "\u2029") else plain


def _from_latex(found: re.Match[str]) -> str:
    if found.lastgroup in _FIXED:
        return _FIXED[found.lastgroup]
    if found["words"] is not None:
        return _LATEX.sub(_from_latex, found["words"])
    if found["bottom"] is not None:
        return f"({found['top']})/({found['bottom']})"
    name = found["command"]
    if name.isspace():
        return " "
    return name if _FUNCTION.fullmatch(name) else _COMMANDS.get(name, found[0])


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


def _row_entries(text: str) -> list[str] | None:
    """The entries of a MATLAB row such as `[1 2]`; None if its spaces leave them in doubt."""
    found = _COEFFICIENTS.fullmatch(text)
    if found is None:
        return None
    entries = (found[2] or found[1]).replace(",", " ").split()
    whole = all(_ONE_TERM.fullmatch(x) and x.count("(") == x.count(")") for x in entries)
    return entries if whole else None


def _tf(*sides: str) -> str | None:
    polynomials = []
    for coefficients in map(_row_entries, sides):
        if not coefficients:
            return None
        polynomials.append("+".join(f"({c})*s^{n}" for n, c in enumerate(reversed(coefficients))))
    return "(({})/({}))".format(*polynomials)


def _step(time: str, at_zero: str) -> str | None:
    """The call `heaviside(time, at_zero)` as `step(time)`; None unless `at_zero` is 0, 1/2 or 1.

    In `heaviside(t-1,5)` the comma is a decimal sign.
    """
    return f"step({time})" if at_zero in ("0", "1", "0.5", "1/2") else None


def _zpk(zeros: str, poles: str, gain: str) -> str | None:
    above, below = _row_entries(zeros), _row_entries(poles)
    if above is None or below is None:
        return None
    factors = [f"*(s-({z}))" for z in above] + [f"/(s-({p}))" for p in below]
    return f"(({gain}){''.join(factors)})"


def _matrix_from_flat_list(rows: str, columns: str, flat: str) -> str | None:
    if not (_SIZE.fullmatch(rows) and _SIZE.fullmatch(columns) and flat[:1] + flat[-1:] == "[]"):
        return None
    entries, width = _arguments(flat[1:-1]), int(columns)
    if len(entries) != int(rows) * width:
        return None
    lines = (entries[n : n + width] for n in range(0, len(entries), width))
    return "[⟦" + ";".join(map("&".join, lines)) + "⟧]"


def _interval(low: str, high: str, left_open: str = "False", right_open: str = "False") -> str:
    return f"{'[('[left_open == 'True']}{low}; {high}{'])'[right_open == 'True']}"


def _rewritten_call(name: str, arguments: list[str]) -> str | None:
    """A call in plain notation, or None if its arguments do not fit."""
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
    ("heaviside", 2): _step,
    ("Heaviside", 2): _step,
    ("tf", 2): _tf,
    ("zpk", 3): _zpk,
    ("Matrix", 3): _matrix_from_flat_list,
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


def without_calls(normalized: NormalizedText) -> NormalizedText:
    """The text with MATLAB and Python calls, such as `tf(1, [1 2])`, in plain notation."""
    if "(" not in normalized.text:
        return normalized
    normalized = normalized.sub(_HANDLE, lambda _: "").sub(_FLAT, lambda x: f"{x[1]}(1,{x[2]})")
    for call in reversed(list(_CALL.finditer(normalized.text))):  # the inner ones first
        text, origins = normalized
        start, end = call.start(), _end_of_bracket(text, call.end())
        new = end and _rewritten_call(call[1], _arguments(text[call.end() : end - 1]))
        if new:
            places = [*origins[:start], *[origins[start]] * len(new), *origins[end:]]
            normalized = NormalizedText(text[:start] + new + text[end:], places)
    return normalized


def _end_of_bracket(text: str, start: int) -> int:
    """The index just past the `)` that closes the bracket before `start`; 0 if none does."""
    depth = 1
    for found in _BRACKET.finditer(text, start):
        depth += 1 if found[0] in "([{" else -1
        if not depth:
            return found.end() * (found[0] == ")")
    return 0
