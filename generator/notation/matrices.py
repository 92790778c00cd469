"""Reading a matrix: as MATLAB, numpy or LaTeX write it, as a sum or product, or piece by piece."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise, product

from generator.core.linalg import from_entries
from generator.core.symbols import states
from generator.notation import matrix_trees
from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable
from generator.notation.lexer import Dialect, Token, Tokens, has, is_group, nest, scan, split
from generator.notation.limits import Limits
from generator.notation.matrix_trees import Grid
from generator.notation.normalize import GREEK, NormalizedText
from generator.notation.parser import ALL_GAPS, CLEAR_GAPS, Gap, Parser, gaps, split_at_gaps
from generator.notation.scalars import unlabelled
from generator.notation.trees import (
    ZERO,
    J,
    Node,
    Reading,
    as_typed,
    minus,
    rewritten,
    times,
    tree_of,
    walk,
)
from generator.notation.values import Kind, Vocabulary
from generator.notation.words import any_of, lazy_pattern, leading

_LABEL_START = rf"(?:^|[,;\s]\s*(?:{any_of('words.and')}\s+)?)"
_POWER = lazy_pattern(
    rf"{_LABEL_START}s(?:\^?\{{?(\d\d?)\}}?)? ?[=:|]\s*"
)  # a row of a Routh table
_NAMED = lazy_pattern(rf"{_LABEL_START}([^\W\d_]\w{{0,7}})(?:\([stzk]\))? ?[=:]\s*")
_NUMBERED = lazy_pattern(rf"{_LABEL_START}\(([1-9])\)(?: ?[=:]\s*|\s+)")
_OWN_LABEL = re.compile(r"(?<!\w)[^\W\d_]\w*(?=(?:\([tk]\))? ?=)")
_ENCLOSED = re.compile(r"[(\[{] ?\w+(?:\([stzk]\))? ?=.*[)\]}]", re.DOTALL)
_BLOCK = re.compile(r"([A-D])([a-z_]*)")
# s3, s2, ... are the rows of a Routh table, whose numbers fall.
_ENTRY = re.compile(r"(?!s_?\d)(\D*)([1-9]{1,2})")

WRAPPERS = (
    r"(?<![a-z])(?:(?:np|numpy|sp|sympy)\.)?"
    r"(?:(?:immutable)?matrix|array|mat|sym|col|row|vec)(?= ?\()"
    r"|, ?dtype ?= ?[\w.]+"
)
TRANSPOSED = r"(?<=[\])}])(?:\.T\b|\^ ?(?:t\b|\{t\}|\(t\))|(?-i:T\b))"

_PHRASES = {
    "filler": WRAPPERS,
    "'": TRANSPOSED,
    "maker": r"(?:blkdiag|diag|eye|identity|zeros|ones|transpose|inv)(?= ?[(\[{])",
    "identity": r"(?-i:I)_?[1-9](?![\w.])"
    + rf"|(?:(?-i:Id?)|{leading('words.the')}?{any_of('words.identity')})$",
}
_DIALECT = Dialect(Kind.MATRIX, _PHRASES)
_QUOTED = re.compile(r"""\(['"]([^'"]*)['"]\)""")  # np.matrix('1 2; 3 4')
_BARRED = re.compile(r"(?m)(?:^|(?<==)) *\|([^|\n]*[\w)][ ,;]+[-\w(][^|\n]*)\|(?= *\r?$)")
_EMPTY_LINE = re.compile(r"(?<=\n)\[ +\]\r?\n")  # between the rows that sympy draws
_ROW_ENDS = frozenset((";", "\n"))
_CELL_ENDS = frozenset((",", "&", "|"))
_ENDS = _ROW_ENDS | _CELL_ENDS


def read_matrix(
    normalized: NormalizedText, vocabulary: Vocabulary, ambiguities: Ambiguities
) -> Reading:
    """Read a matrix in any of the supported notations."""
    normalized = normalized.sub(_QUOTED, lambda found: f"({found[1]})")
    normalized = normalized.sub(_BARRED, lambda found: f"[{found[1]}]")
    normalized = normalized.sub(_EMPTY_LINE, lambda _: "")
    if "=" in normalized.text:
        normalized = normalized.sub(_OWN_LABEL, lambda found: _numbered(found[0], vocabulary))

    def tokens(text: NormalizedText) -> Tokens:
        found = scan(text, _DIALECT, vocabulary, ambiguities)
        return unlabelled(nest([_identity(token, vocabulary, ambiguities) for token in found]))

    if grid := _from_labelled_pieces(
        normalized, lambda piece: MatrixParser(ambiguities).labelled_piece(tokens(piece))
    ):
        return replace(_reading(grid), pieced=True)
    answer = tokens(normalized)
    reading = _reading(MatrixParser(ambiguities).matrix(answer))
    return replace(reading, sizeless=[token.text for token in answer] == ["0"])


def _numbered(label: str, vocabulary: Vocabulary) -> str:
    """A label such as ω as x2, if the problem makes it a name of that state; else unchanged."""
    name = next((x for x, letter in GREEK.items() if letter == label), label)
    meaning = (vocabulary.symbols or {}).get(name)
    return str(meaning) if meaning in states(9) else label


def _reading(grid: Grid) -> Reading:
    trees = tuple(entry for row in grid for entry in row)
    value = from_entries(len(grid), len(grid[0]), Limits().values(trees))
    return as_typed(value, trees)


def _identity(token: Token, vocabulary: Vocabulary, ambiguities: Ambiguities) -> Token:
    """The token with I2 read as the identity matrix, unless the problem has that name.

    A bare I has one interpretation for each order.
    """
    if token.kind != "identity":
        return token
    own = {name.replace("_", ""): x for name, x in (vocabulary.symbols or {}).items()}
    meaning = own.get(token.text.replace("_", ""))
    if meaning is not None:
        return token._replace(kind="name", node=tree_of(meaning))
    if token.text[-1].isdigit():
        order = int(token.text[-1])
    else:
        order = 2 + sum(step * ambiguities.choose(f"order+{step}", False) for step in (1, 2, 4))
    return token._replace(kind="name", node=matrix_trees.node(matrix_trees.identity(order)))


class MatrixParser(Parser):
    """A parser of formulas in which a bracket may hold rows and columns."""

    def __init__(self, ambiguities: Ambiguities) -> None:
        super().__init__(ambiguities)
        self._arrays: dict[int, bool] = {}

    def matrix(self, tokens: Tokens) -> Grid:
        """The entries of the matrix that the tokens describe."""
        if not tokens:
            raise Unreadable("missing")
        if is_group(tokens):
            return self._body(tokens[0].items, tokens[0].at)
        if all(token.text == "[" for token in tokens):  # [1 2][3 4], a bracket to a row
            return self._assembled([[[token]] for token in tokens], tokens[0].at)
        if not has(tokens, (",", ";")) and any(map(self._is_array, tokens)):
            lines = [line for line in split(tokens, "\n") if line]
            if not all(map(is_group, lines)):
                return matrix_trees.grid_of(self.formula(tokens))
        # MATLAB prints a common factor on a line of its own.
        first, *rest = [line for line in split(tokens, "\n") if line] or [tokens]
        if rest and first[-1].kind == "*":
            scale = self.formula(first[:-1], first[0].at)
            rows = self._body(tokens[tokens.index(rest[0][0]) :], first[0].at)
            return matrix_trees.grid_of(times(scale, matrix_trees.node(rows)))
        return self._body(tokens, tokens[0].at)

    def labelled_piece(self, tokens: Tokens) -> Grid:
        """The entries that follow one label, such as `A =`. `2 t -1` is a single entry here."""
        several = has(tokens, _ENDS) or any(map(self._is_array, tokens))
        return self.matrix(tokens) if several else matrix_trees.grid_of(self.formula(tokens))

    def group(self, token: Token) -> Node:
        """The tree of a bracketed group, which may be a matrix."""
        if self._is_array(token) and token.text != "|":
            return matrix_trees.node(self._body(token.items, token.at))
        return super().group(token)

    def is_scalar(self, token: Token) -> bool:
        """Whether the token can start a factor that is not a matrix."""
        return super().is_scalar(token) and not self._is_array(token)

    def suffixed(self, tree: Node) -> Node:
        """The tree with any transpose signs that follow it applied."""
        while self.next.kind == "'":
            grid = matrix_trees.transposed(matrix_trees.grid_of(tree))
            prime = self.take().text == "'"  # which in MATLAB conjugates too
            imaginary = any(node is J for row in grid for x in row for node in walk(x))
            if prime and imaginary and self.ambiguities.choose("conjugate", False):
                grid = tuple(tuple(rewritten(x, _conjugate) for x in row) for row in grid)
            tree = matrix_trees.node(grid)
        return tree

    def atom(self) -> Node:
        """Parse an atom, which may also be a call such as `diag(1, 2)` or `eye(3)`."""
        if self.next.kind != "maker":
            return super().atom()
        name, arguments = self.take(), self.take()
        if name.text.lower() == "inv":
            raise Unreadable("unworked", name.at)
        if name.text.lower() == "transpose":
            return matrix_trees.node(matrix_trees.transposed(self.matrix(arguments.items)))
        blocks = [
            matrix_trees.grid_of(self.formula(x, name.at))
            for row in self._rows(arguments.items)
            for x in row
        ]
        return matrix_trees.node(matrix_trees.from_call(name.text.lower(), blocks, name.at))

    def _is_array(self, token: Token) -> bool:
        """Whether a token is a matrix, and not a bracket within a formula."""
        if token.kind != "group":
            return token.kind == "maker" or token.node.op == "matrix"
        if id(token) not in self._arrays:
            found = {gap for _, gap in gaps(token.items)}
            self._arrays[id(token)] = (
                has(token.items, _ENDS)
                or bool(found if token.text == "[" else Gap.FIRM in found)
                or any(map(self._is_array, token.items))
            )
        return self._arrays[id(token)]

    def _body(self, tokens: Tokens, at: int) -> Grid:
        rows = self._rows(tokens)
        if not rows:
            raise Unreadable("missing", at)
        return self._assembled(rows, at)

    def _assembled(self, rows: list[list[Tokens]], at: int) -> Grid:
        blocks = [[self._cell(cell, at) for cell in row] for row in rows]
        # In Python's lists each inner bracket is a row, even across lines.
        flat = [block for row in blocks for block in row]
        pieces = [cell for row in rows for cell in row]
        if all(
            is_group(cell) and len(block) == 1 and (cell[0].text != "(" or len(block[0]) > 1)
            for cell, block in zip(pieces, flat, strict=True)
        ) and (len(rows) == 1 or any(len(block[0]) > 1 for block in flat)):
            return matrix_trees.block_matrix(
                [[block] for block in flat], [cell[0].at for cell in pieces]
            )
        return matrix_trees.block_matrix(blocks, [row[0][0].at for row in rows])

    def _cell(self, tokens: Tokens, at: int) -> Grid:
        return matrix_trees.grid_of(self.formula(tokens, at))

    def _rows(self, tokens: Tokens) -> list[list[Tokens]]:
        latex = has(tokens, "&")
        if not has(tokens, _ROW_ENDS) and (any(gaps(tokens)) or has(tokens, ",")):
            tokens = [
                self._row_end(token, after) for token, after in pairwise([*tokens, tokens[-1]])
            ]
        lines = [line for line in split(tokens, (";",) if latex else _ROW_ENDS) if line]
        lines = [line for line in lines if any(token.kind != "\n" for token in line)]
        rows = [split(line[:-1] if line[-1].kind == "," else line, _CELL_ENDS) for line in lines]
        if latex:
            return rows
        spaced = len(rows) == 1 and len(rows[0]) > 1 and all(any(gaps(x)) for x in rows[0])
        if spaced and self.ambiguities.choose("comma-rows", False):  # [1 2, 3 4]
            return [split_at_gaps(row, ALL_GAPS) for row in rows[0]]
        separating = self._separating_gaps(rows, has(tokens, ","))
        return [[x for cell in row for x in _split_cell(cell, separating)] for row in rows]

    def _row_end(self, token: Token, after: Token) -> Token:
        """The token, as `;` if it is a bar or slash that ends a row, as in `1 2 / 3 4`."""
        divider = token.kind == "|" or (token.kind == "/" and token.gap and after.gap)
        ends = divider and self.ambiguities.choose("divider", token.kind == "|")
        return token._replace(kind=";") if ends else token

    def _separating_gaps(self, rows: list[list[Tokens]], commas: bool) -> frozenset[Gap]:
        """The kinds of space that separate entries in these rows."""
        found = {gap for row in rows for cell in row for _, gap in gaps(cell)}
        firm = frozenset((Gap.FIRM,))
        if commas and found - firm:
            return ALL_GAPS if self.ambiguities.choose("spaces", Gap.FIRM in found) else firm
        if Gap.NARROW in found:
            return ALL_GAPS if self.ambiguities.choose("spaces", True) else CLEAR_GAPS
        return ALL_GAPS


def _conjugate(node: Node) -> Node:
    return minus(J) if node is J else node


def _split_cell(tokens: Tokens, separating: frozenset[Gap]) -> list[Tokens]:
    if len(tokens) > 1 and all(
        (token.text == "[" and has(token.items, _ENDS))
        or (token.text == "[" and any(gaps(token.items)))
        for token in tokens
    ):
        return [[token] for token in tokens]
    return split_at_gaps(tokens, separating)


def _from_labelled_pieces(
    normalized: NormalizedText, read: Callable[[NormalizedText], Grid]
) -> Grid | None:
    """The matrix given piece by piece, as in `x1 = 5, x2 = 6` or `A = ..., B = ..., C = ...`.

    None unless the labels name every piece of one matrix, each once.
    """
    if _ENCLOSED.fullmatch(normalized.text):
        normalized = normalized.cut(1, len(normalized.text) - 1)
    if column := _column_by_power(normalized, read):
        return column
    pattern = _NUMBERED() if _NUMBERED().match(normalized.text) else _NAMED()
    labels = list(pattern.finditer(normalized.text))
    if len(labels) < 2 or labels[0].start():
        return None
    ends = [label.start() for label in labels[1:]] + [len(normalized.text)]
    texts = {x[1]: normalized.cut(x.end(), end) for x, end in zip(labels, ends, strict=True)}
    if len(texts) < len(labels):
        return None
    if (blocks := _by_label(_BLOCK, texts, 1)).keys() >= set("ABC"):
        return _system_matrix(**{letter: read(text) for letter, text in blocks.items()})
    entries = _by_label(_ENTRY, texts, 2)
    return _entries(entries, read) if entries else None


def _column_by_power(
    normalized: NormalizedText, read: Callable[[NormalizedText], Grid]
) -> Grid | None:
    """A column from `s^2: 1; s^1: 4; s^0: 3`, with the highest power on top; else None."""
    labels = list(_POWER().finditer(normalized.text))
    powers = [int(label[1] or 1) for label in labels]
    if len(labels) < 2 or labels[0].start() or sorted(powers) != list(range(len(powers))):
        return None
    ends = [label.start() for label in labels[1:]] + [len(normalized.text)]
    rows = {
        n: read(normalized.cut(x.end(), end))
        for n, x, end in zip(powers, labels, ends, strict=True)
    }
    if any(_shape(row) != (1, 1) for row in rows.values()):
        return None
    return tuple(rows[n][0] for n in sorted(rows, reverse=True))


def _by_label(
    pattern: re.Pattern[str], texts: dict[str, NormalizedText], group: int
) -> dict[str, NormalizedText]:
    """The texts keyed by group `group` (1 or 2) of `pattern` in their labels.

    Empty unless every label matches, and all have the same text in the other group.
    """
    found = [match for label in texts if (match := pattern.fullmatch(label))]
    alike = len(found) == len(texts) and len({match[3 - group] for match in found}) == 1
    return {match[group]: texts[match[0]] for match in found} if alike else {}


def _entries(
    texts: dict[str, NormalizedText], read: Callable[[NormalizedText], Grid]
) -> Grid | None:
    """The matrix whose entries are keyed by index, such as "12", or "2" in a column.

    None if an entry is missing or is not a scalar.
    """
    last = max(texts)
    rows = [str(i + 1) for i in range(int(last[0]))]
    columns = [str(k + 1) for k in range(int(last[1]))] if last[1:] else [""]
    if set(texts) != {i + k for i, k in product(rows, columns)}:
        return None
    found = {index: read(text) for index, text in texts.items()}
    if any(_shape(grid) != (1, 1) for grid in found.values()):
        return None
    return tuple(tuple(found[i + k][0][0] for k in columns) for i in rows)


def _system_matrix(A: Grid, B: Grid, C: Grid, D: Grid = ((ZERO,),)) -> Grid | None:
    """The block matrix [A B; C D], or None if the sizes do not fit.

    A vector may be a row or a column. A D that is left out, or is a lone 0, is all zeros.
    """
    n = len(A)
    B = matrix_trees.transposed(B) if _shape(B) == (1, n) else B
    C = matrix_trees.transposed(C) if _shape(C) == (n, 1) else C
    p, m = len(C), len(B[0])
    if _shape(D) == (1, 1) and matrix_trees.is_zero(D[0][0]):
        D = ((ZERO,) * m,) * p
    if list(map(_shape, (A, B, C, D))) != [(n, n), (n, m), (p, n), (p, m)]:
        return None
    return matrix_trees.block_matrix([[A, B], [C, D]], [0, 0])


def _shape(grid: Grid) -> tuple[int, int]:
    return len(grid), len(grid[0])
