"""Matrices as MATLAB, numpy, LaTeX and people write them."""

import re
from dataclasses import replace
from itertools import pairwise

from generator.core.matrices import from_entries
from generator.notation import matrix_trees
from generator.notation.doubts import Ambiguities
from generator.notation.errors import Unreadable
from generator.notation.lexer import Dialect, Token, Tokens, has, is_group, nest, scan, split
from generator.notation.lexicon import any_of, leading
from generator.notation.limits import Limits
from generator.notation.normalize import NormalizedText
from generator.notation.parser import Parser
from generator.notation.pieces import pieced
from generator.notation.scalars import unlabelled
from generator.notation.spacing import ALL_GAPS, CLEAR_GAPS, Gap, cells, gaps
from generator.notation.trees import J, Node, minus, rewritten, times, tree_of, walk
from generator.notation.typed import Reading, as_typed
from generator.notation.values import Kind, Vocabulary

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


def read_matrix(source: NormalizedText, vocabulary: Vocabulary, doubts: Ambiguities) -> Reading:
    source = source.sub(_QUOTED, lambda found: f"({found[1]})")
    source = source.sub(_BARRED, lambda found: f"[{found[1]}]")
    source = source.sub(_EMPTY_LINE, lambda _: "")

    def tokens(text: NormalizedText) -> Tokens:
        found = scan(text, _DIALECT, vocabulary, doubts)
        return unlabelled(nest([_identity(token, vocabulary, doubts) for token in found]))

    if grid := pieced(source, lambda piece: MatrixParser(doubts).piece(tokens(piece))):
        return replace(_reading(grid), pieced=True)
    answer = tokens(source)
    reading = _reading(MatrixParser(doubts).matrix(answer))
    return replace(reading, sizeless=[token.text for token in answer] == ["0"])


def _reading(grid: matrix_trees.Grid) -> Reading:
    trees = tuple(entry for row in grid for entry in row)
    value = from_entries(len(grid), len(grid[0]), Limits().values(trees))
    return as_typed(value, trees)


def _identity(token: Token, vocabulary: Vocabulary, doubts: Ambiguities) -> Token:
    """I2 is the identity, unless the problem has such a name. A bare I is read in every order."""
    if token.kind != "identity":
        return token
    own = {name.replace("_", ""): x for name, x in (vocabulary.symbols or {}).items()}
    meaning = own.get(token.text.replace("_", ""))
    if meaning is not None:
        return token._replace(kind="name", node=tree_of(meaning))
    if token.text[-1].isdigit():
        order = int(token.text[-1])
    else:
        order = 2 + sum(step * doubts.choose(f"order+{step}", False) for step in (1, 2, 4))
    return token._replace(kind="name", node=matrix_trees.node(matrix_trees.identity(order)))


class MatrixParser(Parser):
    """Formulas in which a bracket may hold rows and columns."""

    def __init__(self, doubts: Ambiguities) -> None:
        super().__init__(doubts)
        self._arrays: dict[int, bool] = {}

    def matrix(self, tokens: Tokens) -> matrix_trees.Grid:
        if not tokens:
            raise Unreadable("missing")
        if is_group(tokens):
            return self._body(tokens[0].items, tokens[0].at)
        if all(token.text == "[" for token in tokens):  # [1 2][3 4], a bracket to a row
            return self._assembled([[[token]] for token in tokens], tokens[0].at)
        if not has(tokens, (",", ";")) and any(map(self._is_array, tokens)):
            lines = [line for line in split(tokens, "\n") if line]
            if not all(map(is_group, lines)):
                return matrix_trees.of(self.formula(tokens))
        # MATLAB prints a common factor on a line of its own.
        first, *rest = [line for line in split(tokens, "\n") if line] or [tokens]
        if rest and first[-1].kind == "*":
            scale = self.formula(first[:-1], first[0].at)
            rows = self._body(tokens[tokens.index(rest[0][0]) :], first[0].at)
            return matrix_trees.of(times(scale, matrix_trees.node(rows)))
        return self._body(tokens, tokens[0].at)

    def piece(self, tokens: Tokens) -> matrix_trees.Grid:
        """After a label of its own, `2 t -1` is one entry."""
        several = has(tokens, _ENDS) or any(map(self._is_array, tokens))
        return self.matrix(tokens) if several else matrix_trees.of(self.formula(tokens))

    def group(self, token: Token) -> Node:
        if self._is_array(token) and token.text != "|":
            return matrix_trees.node(self._body(token.items, token.at))
        return super().group(token)

    def is_scalar(self, token: Token) -> bool:
        return super().is_scalar(token) and not self._is_array(token)

    def suffixed(self, tree: Node) -> Node:
        while self.next.kind == "'":
            grid = matrix_trees.transposed(matrix_trees.of(tree))
            prime = self.take().text == "'"  # which in MATLAB conjugates too
            imaginary = any(node is J for row in grid for x in row for node in walk(x))
            if prime and imaginary and self.doubts.choose("conjugate", False):
                grid = tuple(tuple(rewritten(x, _conjugate) for x in row) for row in grid)
            tree = matrix_trees.node(grid)
        return tree

    def atom(self) -> Node:
        if self.next.kind != "maker":
            return super().atom()
        name, arguments = self.take(), self.take()
        if name.text.lower() == "inv":
            raise Unreadable("unworked", name.at)
        if name.text.lower() == "transpose":
            return matrix_trees.node(matrix_trees.transposed(self.matrix(arguments.items)))
        blocks = [
            matrix_trees.of(self.formula(x, name.at))
            for row in self._rows(arguments.items)
            for x in row
        ]
        return matrix_trees.node(matrix_trees.made(name.text.lower(), blocks, name.at))

    def _is_array(self, token: Token) -> bool:
        """Round brackets group, unless what they hold is no formula."""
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

    def _body(self, tokens: Tokens, at: int) -> matrix_trees.Grid:
        rows = self._rows(tokens)
        if not rows:
            raise Unreadable("missing", at)
        return self._assembled(rows, at)

    def _assembled(self, rows: list[list[Tokens]], at: int) -> matrix_trees.Grid:
        blocks = [[self._cell(cell, at) for cell in row] for row in rows]
        # In Python's lists each inner bracket is a row, even across lines.
        flat = [block for row in blocks for block in row]
        pieces = [cell for row in rows for cell in row]
        if all(
            is_group(cell) and len(block) == 1 and (cell[0].text != "(" or len(block[0]) > 1)
            for cell, block in zip(pieces, flat, strict=True)
        ) and (len(rows) == 1 or any(len(block[0]) > 1 for block in flat)):
            return matrix_trees.joined([[block] for block in flat], [cell[0].at for cell in pieces])
        return matrix_trees.joined(blocks, [row[0][0].at for row in rows])

    def _cell(self, tokens: Tokens, at: int) -> matrix_trees.Grid:
        return matrix_trees.of(self.formula(tokens, at))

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
        if spaced and self.doubts.choose("comma-rows", False):  # [1 2, 3 4]
            return [cells(row, ALL_GAPS) for row in rows[0]]
        parting = self._parting(rows, has(tokens, ","))
        return [[x for cell in row for x in _adjacent(cell, parting)] for row in rows]

    def _row_end(self, token: Token, after: Token) -> Token:
        """On one line, some part the rows with a bar or a slash: 1 2 / 3 4."""
        divider = token.kind == "|" or (token.kind == "/" and token.gap and after.gap)
        ends = divider and self.doubts.choose("divider", token.kind == "|")
        return token._replace(kind=";") if ends else token

    def _parting(self, rows: list[list[Tokens]], commas: bool) -> frozenset[Gap]:
        """Which spaces part entries."""
        found = {gap for row in rows for cell in row for _, gap in gaps(cell)}
        firm = frozenset((Gap.FIRM,))
        if commas and found - firm:
            return ALL_GAPS if self.doubts.choose("spaces", Gap.FIRM in found) else firm
        if Gap.NARROW in found:
            return ALL_GAPS if self.doubts.choose("spaces", True) else CLEAR_GAPS
        return ALL_GAPS


def _conjugate(node: Node) -> Node:
    return minus(J) if node is J else node


def _adjacent(tokens: Tokens, parting: frozenset[Gap]) -> list[Tokens]:
    if len(tokens) > 1 and all(
        (token.text == "[" and has(token.items, _ENDS))
        or (token.text == "[" and any(gaps(token.items)))
        for token in tokens
    ):
        return [[token] for token in tokens]
    return cells(tokens, parting)
