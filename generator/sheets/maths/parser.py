"""Parses LaTeX maths into a tree. A command that `tree` does not list is refused by name."""

import re
import unicodedata
from dataclasses import replace
from functools import lru_cache

from generator.errors import InputError, unknown_name_error
from generator.sheets.maths import tree as known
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
)

MAX_DEPTH = 110  # an answer may have 50 levels, and a fraction counts twice

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|[0-9]+(?:\.[0-9]+)?|.", re.DOTALL)
# A matrix of small polynomials is one token, because its cells recur and can be parsed once each.
_PLAIN_CELLS = r"(?:[-+0-9a-z &]|[_^]\{[0-9]\}|\\\\ )++"
_MATRIX_START, _MATRIX_END = r"\begin{bmatrix} ", r"\end{bmatrix}"
_MATRIX_OR_TOKEN = re.compile(
    f"{re.escape(_MATRIX_START)}{_PLAIN_CELLS}{re.escape(_MATRIX_END)}|{_TOKEN.pattern}", re.DOTALL
)
_SPACES = re.compile(r"[\t\n][ \t\n]*| [ \t\n]+")
_LENGTH = re.compile(r" *(-?(?:\d{1,2}(?:\.\d*)?|\.\d+)) *(pt|em|ex|mm|cm) *", re.ASCII)
_EMS = {"pt": 0.1, "em": 1, "ex": 0.43, "mm": 0.28, "cm": 2.8}
_ENDS = frozenset(("", "}", "&", "$", "\\\\", r"\right", r"\end"))
_SCRIPTS = frozenset(("^", "_", "'", r"\limits", r"\nolimits"))
_IN_TEXT = {f"\\{c}": c for c in "%&#$_{} "} | {"~": "\xa0", r"\,": "\u2009", r"\quad": "\u2003"}
_WRAPPERS = frozenset((*known.ACCENTS, *known.FONTS, *known.FRAMES))
_COMMON = {str(n): Atom(str(n), Role.NUMBER) for n in range(100)} | known.LEAVES
_PRIME = Atom("′", Role.UPRIGHT)


@lru_cache(maxsize=4096)
def parse(latex: str) -> Node:
    """The tree of a formula: a `Grid` if it has several lines or an `&`, and otherwise a row."""
    try:
        grid = _Parser(latex).grid("", "rl", "lines")
    except InputError as error:
        shown = " ".join(latex.split())
        raise InputError(f"in the maths `{shown[:60]}{'…' * (len(shown) > 60)}`: {error}") from None
    if any(len(row) > 1 for row in grid.rows):
        return grid
    return replace(grid, columns="c") if len(grid.rows) > 1 else grid.rows[0][0]


@lru_cache(maxsize=1024)
def _plain_matrix(token: str) -> Node:
    """The tree of a matrix that is a single token."""
    inside = token.removeprefix(_MATRIX_START).removesuffix(_MATRIX_END)
    rows = [tuple(_cell(x.strip()) for x in line.split("&")) for line in inside.split("\\\\")]
    if len(rows) > 1 and rows[-1] == ((),):
        rows.pop()
    left, right, columns, kind = known.ENVIRONMENTS["bmatrix"]
    return Fenced(left, Grid(tuple(rows), columns, kind), right)


@lru_cache(maxsize=4096)
def _cell(latex: str) -> Row:
    return _Parser(latex).grid("", "c", "matrix").rows[0][0]


class _Parser:
    """A recursive-descent parser over the tokens of one formula."""

    def __init__(self, latex: str) -> None:
        spaced = _SPACES.sub(" ", latex) if "  " in latex or not latex.isprintable() else latex
        self._tokens: list[str] = ["", *reversed(_MATRIX_OR_TOKEN.findall(spaced))]  # next is last
        self._depth = 0

    def grid(self, end: str, columns: str, kind: str) -> Grid:
        """Parse rows of cells up to and including the token `end`."""
        rows: list[list[Row]] = [[]]
        horizontal_rules = []
        while True:
            while not rows[-1] and end == r"\end" and self._accept(r"\hline"):
                horizontal_rules.append(len(rows) - 1)
            rows[-1].append(self._row())
            if self._tokens[-1] not in ("&", "\\\\"):
                break
            if self._tokens.pop() != "&":
                if self._tokens[-1] == "[":
                    self._length("[", "]")
                rows.append([])
        self._expect(end)
        if len(rows) > 1 and rows[-1] == [()]:
            rows.pop()
        return Grid(
            tuple(map(tuple, rows)), columns, kind, horizontal_rules=tuple(horizontal_rules)
        )

    def _peek(self) -> str:
        if self._tokens[-1] == " ":
            self._tokens.pop()
        return self._tokens[-1]

    def _next(self) -> str:
        return self._peek() and self._tokens.pop()

    def _accept(self, token: str) -> bool:
        """Consume the next token if it is `token`, and return whether it was."""
        return self._peek() == token and bool(self._next())

    def _expect(self, token: str) -> None:
        found = self._next()
        if found != token:
            raise InputError(f"`{found}` is out of place" if found else f"`{token}` is missing")

    def _row(self, end: str = "") -> Row:
        """Parse items up to `end` or any closing token, which is not consumed."""
        items: list[Node] = []
        token = self._peek()
        while token not in _ENDS and token != end:
            item: Node = ()
            if token not in _SCRIPTS:
                item = _COMMON.get(self._tokens.pop()) or self._item(token)
                token = self._peek()
            if token in _SCRIPTS:
                item, token = self._scripts(item), self._peek()
            items.append(item)
        return tuple(items)

    def _row_closed_by(self, end: str) -> Row:
        """Parse a row, and consume the token `end` that must follow it."""
        row = self._row(end)
        self._expect(end)
        return row

    def _scripts(self, base: Node) -> Node:
        """Parse the subscript, superscript and primes that follow `base`."""
        stacked = isinstance(base, Decorated) and base.command.endswith("brace")
        scripts: dict[str, Node] = {}
        primes: Row = ()
        while self._peek() in _SCRIPTS:
            token = self._next()
            if token.endswith("limits"):
                stacked = token == r"\limits"
            elif token in scripts or (token == "'" and "^" in scripts):
                raise InputError(f"`{token}` makes a double script; add braces")
            elif token == "'":
                primes += (_PRIME,)
            else:
                scripts[token] = self._argument(token)
        above = (*primes, scripts.get("^", ())) if primes else scripts.get("^")
        return Scripts(base, scripts.get("_"), above, stacked) if scripts or primes else base

    def _argument(self, of: str) -> Node:
        """Parse one argument of the command `of`."""
        token = self._next()
        if token in _ENDS or token in _SCRIPTS:
            raise InputError(f"`{of}{token}` is not allowed; `{of}` needs an argument")
        if token[0].isdigit() and len(token) > 1:  # \frac12
            self._tokens += reversed(_TOKEN.findall(token[1:]))
            token = token[0]
        return self._item(token)

    def _optional(self) -> Row | None:
        """Parse an optional argument in square brackets, if there is one."""
        return self._row_closed_by("]") if self._accept("[") else None

    def _item(self, token: str) -> Node:
        if token in _COMMON:
            return _COMMON[token]
        if token[0] in "0123456789":
            return Atom(token, Role.NUMBER)
        if token.startswith(_MATRIX_START):
            return _plain_matrix(token)
        if token == "{" or (token[0] == "\\" and len(token) > 1):
            self._depth += 1
            if self._depth > MAX_DEPTH:
                raise InputError("it is nested too deeply")
            node = self._row_closed_by("}") if token == "{" else self._command(token[1:])
            self._depth -= 1
            return node
        if token.isascii() or not token.isprintable():
            advice = f"write `\\{token}`" if token in "%#" else "remove it"
            raise InputError(f"the character {token!r} is not allowed; {advice}")
        return Text(token)

    def _command(self, name: str) -> Node:
        command = f"\\{name}"
        if name in known.QUOTIENTS:
            ruled, style = known.QUOTIENTS[name]
            quotient = StackedFraction(self._argument(command), self._argument(command), ruled)
            return Decorated(style, quotient) if style else quotient
        if name in _WRAPPERS:
            return Decorated(name, self._argument(command))
        if name in known.STYLES:
            return Decorated(name, self._row())
        if name in known.TEXTS:
            self._expect("{")
            return self._text(known.TEXTS[name])
        if name in known.SIZES:
            return Sized(self._bracket(command), known.SIZES[name])
        if name in known.ARROWS:
            return Scripts(
                Sized(known.ARROWS[name]), self._optional(), self._argument(command), True
            )
        return self._special(command)

    def _special(self, command: str) -> Node:
        """Parse a command that has a syntax of its own, or refuse an unknown one."""
        match command[1:]:
            case "begin":
                return self._environment(self._verbatim("{", "}"))
            case "left":
                return Fenced(
                    self._bracket(command), self._row_closed_by(r"\right"), self._bracket(command)
                )
            case "middle":
                return Sized(self._bracket(command))
            case "sqrt":
                index = self._optional()
                return Root(self._argument(command), index)
            case "operatorname":
                role = Role.LIMIT if self._accept("*") else Role.FUNCTION
                name = self._verbatim("{", "}").replace(r"\,", "\u2009").replace(" ", "")
                if not re.fullmatch(r"(?:[^\W_]|[-.\u2009])+", name):
                    raise InputError(f"`{command}` takes a plain word")
                return Atom(name, role)
            case "overset" | "stackrel":
                above = self._argument(command)
                return Scripts(self._argument(command), None, above, True)
            case "underset":
                below = self._argument(command)
                return Scripts(self._argument(command), below, None, True)
            case "substack":
                self._expect("{")
                return self.grid("}", "c", "small")
            case "hspace":
                return Space(self._length("{", "}"))
            case "not" if isinstance(atom := known.LEAVES.get(self._next()), Atom):
                return Atom(unicodedata.normalize("NFC", atom.text + "\u0338"), Role.OPERATOR)
        raise InputError(
            f"`{command}` is not allowed here; use the common commands of amsmath and amssymb"
        )

    def _environment(self, name: str) -> Node:
        if name not in known.ENVIRONMENTS:
            raise unknown_name_error("environment", name, known.ENVIRONMENTS)
        left, right, columns, kind = known.ENVIRONMENTS[name]
        layout = self._verbatim("{", "}").replace(" ", "") if name == "array" else columns
        if not re.fullmatch(r"\|*(?:[lcr]\|*)+", layout):
            raise InputError("the columns of an array are given by `l`, `c`, `r` and `|` alone")
        grid = self.grid(r"\end", layout.replace("|", ""), kind)
        if self._verbatim("{", "}") != name:
            raise InputError(f"`\\end{{{name}}}` is missing")
        if name == "array" and max(map(len, grid.rows)) > len(grid.columns):
            raise InputError(f"a row has more cells than the array's columns `{layout}`")
        if "|" in layout:
            rules = {len(layout[:i].replace("|", "")) for i, c in enumerate(layout) if c == "|"}
            grid = replace(grid, vertical_rules=tuple(sorted(rules)))
        return Fenced(left, grid, right) if left else grid

    def _text(self, font: str) -> Row:
        """Parse a text command's argument up to its closing brace, with any $maths$ inside."""
        items: list[Node] = []
        words, depth = "", 1
        while depth:
            token = self._tokens.pop()
            if not token:
                raise InputError("`}` is missing")
            if token == "$":
                items += [Text(words, font), self._row_closed_by("$")]
                words = ""
            elif token in "{}":
                depth += 1 if token == "{" else -1
            elif token in _IN_TEXT or token == " ":
                words += _IN_TEXT.get(token, " ")
            elif token[0] in "\\^_%#&" or not token.isprintable():
                raise InputError(f"`{token}` is not allowed inside `\\{font}`")
            else:
                words += token
        return (*items, Text(words, font))

    def _verbatim(self, start: str, end: str) -> str:
        """Consume the text between `start` and `end`, and return it unparsed."""
        self._expect(start)
        text = ""
        while (token := self._tokens.pop()) != end:
            if not token:
                raise InputError(f"`{end}` is missing")
            text += token
        return text

    def _length(self, start: str, end: str) -> float:
        """Parse a length between `start` and `end`, and return it in ems."""
        text = self._verbatim(start, end)
        found = _LENGTH.fullmatch(text)
        if not found:
            raise InputError(f"`{start}{text}{end}` is not a length such as `{start}3pt{end}`")
        return round(float(found[1]) * _EMS[found[2]], 3)

    def _bracket(self, of: str) -> str:
        """Parse the bracket after the command `of`. A dot gives ""."""
        token = self._next()
        atom = known.LEAVES.get({"<": "⟨", ">": "⟩"}.get(token, token))
        if isinstance(atom, Atom) and atom.role is Role.BRACKET:
            return atom.text
        if token != ".":
            raise InputError(f"`{of}` needs a bracket, not `{token}`")
        return ""
