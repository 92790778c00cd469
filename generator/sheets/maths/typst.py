"""Writes maths in Typst's syntax."""

from functools import lru_cache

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
)
from generator.sheets.text.typst import quoted

_ESCAPED = {c: f"\\{c}" for c in "()[]{}|/\\,;:.!#$%&_@<>"}
_WRAPPERS = {
    **{name: f"{function}(@)" for name, (_, function) in ACCENTS.items()},
    **{
        name: "(".join([*functions.split(), "@"]) + ")" * len(functions.split())
        for name, (_, functions) in FONTS.items()
    },
    "displaystyle": "display(@)",
    "textstyle": "inline(@)",
    "scriptstyle": "script(@)",
    "boxed": "#box(stroke: 0.4pt, inset: 3pt, $display(@)$);",
    "phantom": "#hide($@$);",
    "hphantom": "#hide($@$);",
    "vphantom": "#box(width: 0pt, hide($@$));",
    "mathrel": 'class("relation", @)',
    "mathbin": 'class("binary", @)',
    "mathord": 'class("normal", @)',
    "mathop": "op(@)",
}
_TEXTS = {"textbf": "bold({})", "textit": "italic({})", "texttt": "mono({})", "text": "{}"}
_ALIGNED = {"l": "& {}", "r": "{} &"}
_NAMES = (Role.FUNCTION, Role.LIMIT)
_EMPTY_OPERAND = 'class("normal", zws)'
_NOTHING = '""'


@lru_cache(maxsize=4096)
def to_typst(latex: str) -> str:
    """The LaTeX formula as Typst maths, without dollar signs."""
    return _write(parse(latex))


def _write(node: Node) -> str:
    if isinstance(node, Atom):  # by far the commonest, and `match` is slow
        return _function_name(node) if node.role in _NAMES else _ESCAPED.get(node.text, node.text)
    match node:
        case tuple():
            return _row(node)
        case Scripts():
            return _scripts(node)
        case StackedFraction(top, bottom, ruled):
            return f"{'frac' if ruled else 'binom'}({_write(top)}, {_write(bottom)})"
        case Fenced(left, body, right):
            return _fenced(left, body, right)
        case Grid():
            return _lines(node) if node.kind == "lines" else _grid(node, "none")
        case Decorated(command, body):
            return _WRAPPERS[command].replace("@", _write(body))
        case Root(body, index):
            return f"root({_write(index)}, {_write(body)})" if index else f"sqrt({_write(body)})"
        case Text(text, font):
            return _TEXTS[font].format(quoted(text))
        case Space(em):
            return f"#h({em}em);"
        case Sized(text, scale):
            return _sized(text, scale)


def _function_name(atom: Atom) -> str:
    return f"op({quoted(atom.text)}{', limits: #true' * (atom.role is Role.LIMIT)})"


def _fenced(left: str, body: Node, right: str) -> str:
    if isinstance(body, Grid) and body.kind == "matrix":
        pair = f"({_delimiter(left)}, {_delimiter(right)})"
        return _grid(body, '"["' if left + right == "[]" else pair)
    ends = [_ESCAPED.get(end, end) or "zws" for end in (left, right)]
    return f"lr({ends[0]}{_bracket_gap(left)}{_write(body)}{_bracket_gap(right)}{ends[1]})"


def _sized(text: str, scale: float | None) -> str:
    mark = _ESCAPED.get(text, text) or _NOTHING
    if scale:
        return f"stretch({mark}, size: #{scale}em)"
    return f"stretch({mark}, size: #(100% + 0.8em))" if text in "→←" else f"mid({mark})"


def _row(row: Row) -> str:
    """A row's items, separated by empty comments where they would run together.

    A space would not do: Typst prints a typed space beside text and bars, which LaTeX ignores.
    """
    written = ""
    for item in row:
        piece = _write(item)
        if piece != _NOTHING:
            apart = not written or written[-1] in ");+−=" or piece[0] in "\\+−="
            written += piece if apart else f"/**/{piece}"
    return written or _NOTHING


def _bracket_gap(bracket: str) -> str:
    """The separator between a bracket and its contents, chosen so that no space is printed."""
    return "/**/" if bracket in "|‖" else " "


def _scripts(node: Scripts) -> str:
    base = _write(node.base)
    if node.stacked:
        base = f"limits({base})"
    below, above = ("" if x is None else _write(x) for x in (node.below, node.above))
    if max(map(len, (base, below, above))) == 1 and (base + below + above).isalnum():
        return base + (below and f"_{below}") + (above and f"^{above}")  # Typst parses it faster
    return f"attach({base}{below and f', b: {below}'}{above and f', t: {above}'})"


def _delimiter(bracket: str) -> str:
    return quoted(bracket) if bracket else "none"


def _grid(grid: Grid, delimiters: str) -> str:
    def cell(index: int, content: Row) -> str:
        side = grid.columns[index % len(grid.columns)]
        return _row(content) if side == "c" else _ALIGNED[side].format(_row(content))

    rows = [", ".join(cell(i, content) for i, content in enumerate(row)) for row in grid.rows]
    options = f"delim: #{delimiters}"
    if grid.vertical_rules or grid.horizontal_rules:
        horizontal_rules, vertical_rules = (
            "".join(f"{n}," for n in at) for at in (grid.horizontal_rules, grid.vertical_rules)
        )
        options += (
            f", augment: #(hline: ({horizontal_rules}), vline: ({vertical_rules}), stroke: 0.4pt)"
        )
    if any(word in row for row in rows for word in ("frac(", "mat(")):
        options += ", row-gap: #0.5em"
    matrix = f"mat({options}, {'; '.join(rows)};)"
    # Typst sets cells one size below their matrix, so ask for one size more than LaTeX would.
    return f"inline({matrix})" if grid.kind == "small" else f"display({matrix})"


def _lines(grid: Grid) -> str:
    """Aligned equations, as a matrix without brackets whose cells are in display style."""

    def cell(index: int, content: Row) -> str:
        gap = "wide " if index and index % 2 == 0 else ""
        # After `&`, a sign goes on from the line before, and is spaced as between two terms.
        first = next((item for item in content if not isinstance(item, Space)), None)
        goes_on = index % 2 and isinstance(first, Atom) and first.text in "+−"
        return f"{gap}display({_EMPTY_OPERAND if goes_on else ''}{_write(content)})"

    rows = (" & ".join(cell(i, content) for i, content in enumerate(row)) for row in grid.rows)
    return f"display(mat(delim: #none, row-gap: #0.6em, {'; '.join(rows)};))"
