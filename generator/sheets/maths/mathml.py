"""Writes maths as MathML Core for browsers, with CSS classes for what Core cannot express."""

import unicodedata
from functools import lru_cache
from html import escape

from generator.sheets.maths.parser import parse
from generator.sheets.maths.tree import (
    ACCENTS,
    FONTS,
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
from generator.sheets.maths.width import BULKY, pieces, size, width

_WRAPPERS = {
    "displaystyle": ("mstyle", ' displaystyle="true" scriptlevel="0"'),
    "textstyle": ("mstyle", ' displaystyle="false" scriptlevel="0"'),
    "scriptstyle": ("mstyle", ' displaystyle="false" scriptlevel="1"'),
    "boxed": ("mrow", ' class="boxed"'),
    "phantom": ("mphantom", ""),
    "hphantom": ("mphantom", ""),
    "vphantom": ("mphantom", ' class="no-width"'),
}
_NARROW = 18  # ems, which fit a phone
_THIN_SPACE = '<mspace width="0.167em"></mspace>'
_NO_SPACING = ' lspace="0" rspace="0"'


@lru_cache(maxsize=4096)
def to_mathml(latex: str, display: bool = False) -> str:
    """The formula as one `<math>` element, which is a block if `display` is set."""
    return _tag("math", _write(parse(latex), ""), ' display="block"' * display)


@lru_cache(maxsize=4096)
def to_breakable_mathml(latex: str) -> str:
    """The formula as inline MathML that can wrap.

    Browsers break no line inside `<math>`, so a long formula is cut after its operators.
    """
    if size(latex).whole < _NARROW:
        return to_mathml(latex)
    style = ' displaystyle="true"' * latex.lstrip().startswith(r"\displaystyle")
    items = pieces(parse(latex))
    runs: list[Row] = [()]
    for before, item in zip((None, *items), items, strict=False):
        runs[-1] += (item,)
        if isinstance(item, Atom) and item.role is Role.OPERATOR and not awaits_operand(before):
            runs[-1] += ((),)  # an empty operand keeps the operator's spacing
            runs.append(())
    written = ((run, _tag("math", _row(run, ""), style)) for run in runs if run)
    return "<wbr>".join(
        _tag("span", math, ' class="bulky"') if width(run) > BULKY else math
        for run, math in written
    )


def _tag(name: str, content: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{content}</{name}>"


def _write(node: Node, font: str) -> str:
    """The node as exactly one MathML element."""
    match node:
        case Atom():
            return _atom(node, font)
        case tuple():
            return _row(node, font)
        case Scripts():
            return _scripts(node, font)
        case StackedFraction():
            return _fraction(node, font)
        case Fenced(left, body, right):
            return _fenced(left, _write(body, font), right)
        case Grid():
            return _grid(node, font)
        case Decorated():
            return _decorated(node, font)
        case Root(body, index):
            inside = _write(body, font)
            return _tag("mroot", inside + _write(index, font)) if index else _tag("msqrt", inside)
        case Text(text, style):
            kept = escape(text).replace(" ", "\xa0")
            return _tag("mtext", kept, f' class="{style}"' * (style != "text"))
        case Space(em):
            return _tag("mspace", "", f' width="{max(em, 0)}em"')
        case Sized(text, scale):
            fixed = f' symmetric="true" minsize="{scale}em" maxsize="{scale}em"{_NO_SPACING}'
            return _tag("mo", escape(text), ' stretchy="true"' + fixed * bool(scale))


def _fraction(node: StackedFraction, font: str) -> str:
    both = _write(node.top, font) + _write(node.bottom, font)
    if node.ruled:
        return _tag("mfrac", both)
    return _fenced("(", _tag("mfrac", both, ' linethickness="0"'), ")")


def _atom(atom: Atom, font: str) -> str:
    text = escape(atom.text)
    if atom.role is Role.OPERATOR:
        return _tag("mo", text, ' stretchy="false"' * ("←" <= text <= "⇿" or text >= "⟵"))
    if atom.role is Role.BRACKET:
        return _tag("mo", text, ' stretchy="false"' + _NO_SPACING)
    if atom.text == "′":
        return _tag("mi", text, ' class="prime"')
    if atom.role is Role.LARGE:
        return _tag("mo", text)
    if atom.role is Role.LIMIT:
        return _tag("mo", text, ' movablelimits="true"' + _NO_SPACING)
    if font and atom.role is not Role.FUNCTION:
        text = escape("".join(in_alphabet(character, FONTS[font][0]) for character in atom.text))
    if atom.role is Role.NUMBER:
        return _tag("mn", text)
    return _tag(
        "mi", text, "" if atom.role is Role.LETTER and not font else ' mathvariant="normal"'
    )


def in_alphabet(character: str, alphabet: str) -> str:
    """The character in one of Unicode's mathematical alphabets, or unchanged if it is not there.

    MathML Core has no font commands. A few letters, such as ℝ, lie outside the mathematical block
    and have names of another form.
    """
    letter = unicodedata.name(character, "")
    for word in ("LATIN ", "GREEK ", "LETTER "):
        letter = letter.replace(word, "")
    letterlike = alphabet.replace("FRAKTUR", "BLACK-LETTER")
    for name in (f"MATHEMATICAL {alphabet} {letter}", f"{letterlike} {letter}"):
        try:
            return unicodedata.lookup(name)
        except KeyError:
            continue
    return character


def _row(row: Row, font: str) -> str:
    """A row as one element, spaced as by TeX: space round a function's name, none after a sign."""
    written = ""
    for before, item, after in zip((None, *row), row, (*row[1:], None), strict=False):
        element = _write(item, font)
        if is_function_name(item):
            element = _THIN_SPACE * _is_operand(before) + element + _THIN_SPACE * _is_operand(after)
        elif isinstance(item, Atom) and item.text in "+−±∓" and awaits_operand(before):
            element = _tag("mo", item.text, ' form="prefix"' + _NO_SPACING)
        written += element
    return written if len(row) == 1 else _tag("mrow", written)


def _is_operand(node: Node | None) -> bool:
    if isinstance(node, Atom):
        return node.role not in (Role.OPERATOR, Role.BRACKET)
    return node is not None


def _scripts(node: Scripts, font: str) -> str:
    base = node.base
    limits = isinstance(base, Atom) and base.role in (Role.LIMIT, Role.LARGE)
    stacked = node.stacked or (limits and isinstance(base, Atom) and base.text not in "∫∬∮")
    names = ("munder", "mover", "munderover") if stacked else ("msub", "msup", "msubsup")
    name = names[0 if node.above is None else 1 if node.below is None else 2]
    scripts = "".join(_write(x, font) for x in (node.below, node.above) if x is not None)
    return _tag(name, _write(base, font) + scripts.replace("<mo>", f"<mo{_NO_SPACING}>"))


def _fenced(left: str, content: str, right: str) -> str:
    ends = [
        end and _tag("mo", escape(end), f' stretchy="true" symmetric="true"{_NO_SPACING}')
        for end in (left, right)
    ]
    return _tag("mrow", ends[0] + content + ends[1])


def _decorated(node: Decorated, font: str) -> str:
    command = node.command
    body = _write(node.body, command if command in FONTS else font)
    if command in ("overline", "underline"):
        return _tag("mrow", body, f' class="{command}"')
    if command in ACCENTS:
        wide = str(command.startswith("wide") or command.endswith("brace")).lower()
        mark = _tag("mo", ACCENTS[command][0], f' stretchy="{wide}"')
        if command == "underbrace":
            return _tag("munder", body + mark)
        return _tag("mover", body + mark, ' accent="true"')
    name, attributes = _WRAPPERS.get(command, ("mrow", ""))
    return _tag(name, body, attributes)


def _grid(grid: Grid, font: str) -> str:
    def cell(i: int, j: int, content: Row) -> str:
        side = grid.columns[j % len(grid.columns)]
        classes = {
            "left": side == "l",
            "right": side == "r",
            "rule-left": j in grid.vertical_rules,
            "rule-right": j + 1 == len(grid.columns) and j + 1 in grid.vertical_rules,
            "rule-above": i in grid.horizontal_rules,
            "rule-below": i + 1 == len(grid.rows) and i + 1 in grid.horizontal_rules,
        }
        named = " ".join(name for name, holds in classes.items() if holds)
        # An empty operand keeps the space before a leading = or +.
        continued = ((), *content) if grid.kind == "lines" and j % 2 else content
        return _tag("mtd", _row(continued, font), f' class="{named}"' * bool(named))

    rows = (
        _tag("mtr", "".join(cell(i, j, content) for j, content in enumerate(row)))
        for i, row in enumerate(grid.rows)
    )
    style = {"lines": ' displaystyle="true"', "small": ' scriptlevel="1"'}.get(grid.kind, "")
    return _tag("mtable", "".join(rows), f' class="{grid.kind}"{style}')
