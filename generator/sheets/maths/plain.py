"""Writes maths as Unicode text for a terminal."""

import re
import unicodedata
from itertools import zip_longest

from generator.sheets.maths.mathml import in_alphabet
from generator.sheets.maths.parser import parse
from generator.sheets.maths.tree import (
    Atom,
    Decorated,
    Fenced,
    Grid,
    Node,
    Role,
    Root,
    Row,
    Scripts,
    Sized,
    Space,
    StackedFraction,
    Text,
    awaits_operand,
    is_function_name,
)

_RAISED = dict(zip("0123456789+−nT′⊤∘", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵀ′ᵀ°", strict=True))
_LOWERED = dict(zip("0123456789", "₀₁₂₃₄₅₆₇₈₉", strict=True))
_COMBINING = {
    **dict.fromkeys(("hat", "widehat"), "\u0302"),
    **dict.fromkeys(("tilde", "widetilde"), "\u0303"),
    **dict.fromkeys(("bar", "overline"), "\u0304"),
    **{"dot": "\u0307", "ddot": "\u0308", "dddot": "\u20db", "vec": "\u20d7", "check": "\u030c"},
    **{"breve": "\u0306", "mathring": "\u030a"},
}
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_ONE_FACTOR = re.compile(r"[√∂]?(?:[\d.]+|[^\s\d/+−⋅√](?:_\w)?)[\u0300-\u036f⁰¹²³⁴-₉ᵀ′]*")


def to_plain(latex: str) -> str:
    """The formula as Unicode text, on one line unless it is several equations."""
    return _write(parse(latex)).replace("−", "-").replace("⋅", "·")


def _write(node: Node) -> str:
    match node:
        case Atom(text) | Text(text) | Sized(text):
            return text
        case tuple():
            return _row(node)
        case Space(em):
            return "  " if em >= 1 else " " * (em > 0.1)
        case Scripts(base, below, above, stacked):
            raised = "" if above is None else _script("^", above, _RAISED)
            lowered = "" if below is None else _script("_", below, _LOWERED)
            written = _write(base)
            return (
                (f"({written})" if "/" in _outline(written) and not stacked else written)
                + lowered
                + raised
            )
        case StackedFraction():
            return _fraction(node)
        case Root(body, index):
            return f"{_factor(body)}^(1/{_factor(index)})" if index else f"√{_factor(body)}"
        case Fenced("|", Grid() as grid, "|"):
            return f"det[{_write(grid)}]"
        case Fenced(left, body, right):
            return left + _write(body) + right
        case Decorated():
            return _decorated(node)
        case Grid(rows, kind="lines"):
            cells = [
                [_row(cell, continued=j % 2 == 1) for j, cell in enumerate(row)] for row in rows
            ]
            first = max(map(len, next(zip_longest(*cells, fillvalue="")))) * (node.columns != "c")
            return "\n".join(" ".join([row[0].rjust(first), *row[1:]]).rstrip() for row in cells)
        case Grid(rows):
            cells = [[_write(cell) for cell in row] for row in rows]
            between = ", " if any(" " in cell for row in cells for cell in row) else " "
            return "; ".join(between.join(row) for row in cells)


def _fraction(node: StackedFraction) -> str:
    top = _write(node.top)
    if not node.ruled:
        return f"C({top}, {_write(node.bottom)})"
    top = f"({top})" if re.search("[ /]", _outline(top)) else top
    return f"{top}/{_factor(node.bottom)}"


def _row(row: Row, continued: bool = False) -> str:
    """A row with its operators spaced. In a `continued` one, a leading + or - is binary."""
    text = ""
    for before, item, after in zip((None, *row), row, (*row[1:], None), strict=False):
        piece = _write(item)
        if _is_operator(item):
            sign = piece in "+−±∓" and awaits_operand(before) and not (continued and not text)
            piece = (
                piece if sign or piece == "⋅" else f"{piece} " if piece in ",;:" else f" {piece} "
            )
        elif is_function_name(item):
            bracket = after is None or _write(after)[:1] in "(["
            piece = " " * text[-1:].isalnum() + piece + " " * (not bracket)
        elif "/" in _outline(piece) and piece != "/" and (_is_factor(before) or _is_factor(after)):
            piece = f"({piece})"  # or ½x would read as 1/2x
        elif text[-1:].isalnum() and re.search(r"[_^]\w+\Z|√\w+\Z", text) and piece[:1].isalnum():
            piece = f" {piece}"
        text += piece.lstrip(" ") if text.endswith(" ") and not isinstance(item, Space) else piece
    return text if len(row) > 1 and isinstance(row[0], Space) else text.strip(" ")


def _is_operator(node: Node | None) -> bool:
    return isinstance(node, Atom) and node.role is Role.OPERATOR


def _is_factor(node: Node | None) -> bool:
    if isinstance(node, Atom):
        return node.role is not Role.OPERATOR and node.text not in ".)]}"
    return not (node is None or isinstance(node, Space))


def _outline(text: str) -> str:
    """The text with each pair of brackets, and all within it, replaced by one character."""
    count = 1
    while count:
        text, count = _BRACKETED.subn("□", text)
    return text


def _factor(node: Node) -> str:
    """The node's text, in brackets unless it is a single factor."""
    text = _write(node)
    return text if _ONE_FACTOR.fullmatch(_outline(text)) else f"({text})"


def _script(mark: str, node: Node, small: dict[str, str]) -> str:
    """A subscript or superscript, in the `small` characters if they suffice, else after `mark`."""
    text = _write(node)
    tight = text.replace(" ", "")
    if all(character in small for character in tight):
        return "".join(small[character] for character in tight)
    word = mark == "_" and text.isalnum()
    return mark + (text if len(text) == 1 or word else f"({text})")


def _decorated(node: Decorated) -> str:
    text = _write(node.body)
    if node.command in _COMBINING:
        marked = text[:1] + _COMBINING[node.command] + text[1:]
        return unicodedata.normalize("NFC", marked)
    if node.command == "mathbb":
        return "".join(in_alphabet(character, "DOUBLE-STRUCK") for character in text)
    if node.command.endswith("brace"):
        return f"({text})"
    return "" if node.command.endswith("phantom") else text
