"""Unicode, LaTeX and a spreadsheet's marks, respelt in the few characters of the grammar."""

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
    "begin": "[⟦",  # the inner marks say that spaces part no entries here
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
    """Respelt text, and for each character and the end its position in the text as typed."""

    text: str
    origins: Sequence[int]

    def sub(
        self, pattern: re.Pattern[str], spell: Callable[[re.Match[str]], str]
    ) -> "NormalizedText":
        pieces: list[str] = []
        origins: list[int] = []
        done = 0
        for found in pattern.finditer(self.text):
            new = spell(found)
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
        return NormalizedText(self.text[start:end], self.origins[start : end + 1])


def normalized_text(text: str) -> NormalizedText:
    source = NormalizedText(text, range(len(text) + 1))
    if "&" in text:  # as some learning platforms export
        source = source.sub(_ENTITY, lambda found: html.unescape(found[0]))
    if "." in text or "," in text:
        source = source.sub(_RECURRING, _written_out)
    if not source.text.isascii():
        source = source.sub(_MATLAB_SIZE, lambda _: "").sub(_UNICODE, _from_unicode)
    if "\\" in source.text or "$" in source.text or "{,}" in source.text:
        source = source.sub(_LATEX, _from_latex)
    if "_{" in source.text:
        source = source.sub(_SUBSCRIPT, lambda found: "_" + found[1].replace(" ", ""))
    if "!" in source.text:
        source = source.sub(_FACTORIAL, lambda found: str(math.factorial(int(found[1]))))
    if "..." in source.text:
        source = source.sub(_ELLIPSIS, lambda _: "")
    return _trimmed(source)


def _written_out(found: re.Match[str]) -> str:
    return (found[1] or found[2] or found[3].replace("\u0305", "")) * 6


def _trimmed(source: NormalizedText) -> NormalizedText:
    """Without a spreadsheet's opening marks and a sentence's closing ones."""
    text = source.text
    start = len(text) - len(text.lstrip(" \t\r\n'=\""))
    core = text[start:].rstrip(' \t\r\n;"')
    if core.endswith(".") and not core.endswith(".."):
        core = core[:-1].rstrip()
    if "'" in text[:start] and core.endswith("'") and core[-2:-1] not in ("]", ")"):
        core = core[:-1]
    return source.cut(start, start + len(core))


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
