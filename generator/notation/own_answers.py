"""Reading an instructor's own answer, which may use matrices and the functions of `algebra`.

Students' answers never come here: `det(A)` would answer a question without any work.
"""

import re
from collections.abc import Mapping
from functools import reduce
from typing import Any

from sympy import Expr, MatrixBase, Symbol

from generator.core.linalg import Matrix, entries, from_rows, rows
from generator.errors import InputError
from generator.notation import algebra, matrix_trees
from generator.notation.algebra import FUNCTIONS, NoValue
from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable, printable
from generator.notation.lexer import Dialect, Token, Tokens, has, nest, scan, split
from generator.notation.limits import CHARACTERS
from generator.notation.matrices import MatrixParser
from generator.notation.normalize import normalized_text
from generator.notation.parser import Gap, gaps
from generator.notation.printer import entries as expressions_in
from generator.notation.printer import plain
from generator.notation.reader import read_given
from generator.notation.scalars import unlabelled
from generator.notation.trees import Node, tree_of, walk
from generator.notation.values import Kind, Multiset, Value, Vocabulary

_CALL = rf"(?<![A-Za-z_])(?:{'|'.join(FUNCTIONS)})(?= ?\()"
_CALLS = re.compile(_CALL, re.IGNORECASE)
_SECOND_ARGUMENT = re.compile(r", *([^\W\d_]\w*) *[,)]")
_DIALECT = Dialect(
    Kind.MATRIX,  # so that a comma separates arguments
    {
        "maker": rf"{_CALL}|(?:blkdiag|diag|eye|identity|zeros|ones|transpose)(?= ?[(\[])",
        "'": r"\.T\b|\^T\b",
    },
)
_MOST_CALLS = 40
_SCALAR_KINDS = (Kind.NUMBER, Kind.EXPRESSION)


def read_own_answer(kind: Kind, text: Any, names: Mapping[str, Value]) -> Value:
    """The value of an instructor's answer: text, a number, or nested lists of those.

    `names` gives the varied values, the earlier parts and the letters that may stay in the answer.
    A list among them counts as a column. Raises InputError for bad text. If the formula has no
    value for these names, the error is a `NoValue`, which is a ZeroDivisionError too.
    """
    kind = Kind(kind)
    if isinstance(text, list | tuple) and _needs_algebra(str(text), names):
        text = _list_as_text(text)
    if not isinstance(text, str) or not _needs_algebra(text, names):
        return _read_plainly(kind, text, names)
    try:
        return _read_with_algebra(kind, text, names)
    except NoValue:
        raise
    except InputError as error:
        if _CALLS.search(text):
            raise
        try:  # the matrix's name may be only a label, as in `A = 1, B = 2, C = 3`
            return _read_without_matrices(kind, text, names)
        except InputError:
            raise error from None


def formula_tree(text: Any, names: Mapping[str, Expr]) -> Node:
    """The tree of a formula as `read_own_answer` parses it, with nothing worked out.

    A call, such as `inv(A)`, is a node whose `op` is its name. Raises `Unreadable`.
    """
    text = _list_as_text(text) if isinstance(text, list | tuple) else str(text)
    tokens, parser = unlabelled(_tokens(text, names)), _UnevaluatedParser(Ambiguities())
    if has(tokens, (",", ";")) or any(x is Gap.FIRM for _, x in gaps(tokens)):
        return matrix_trees.node(parser.matrix(tokens))
    return parser.formula(tokens)


def _read_plainly(kind: Kind, text: Any, names: Mapping[str, Value]) -> Value:
    """The value of an answer in the notation that students use, with no matrix algebra."""
    try:
        value: Value = read_given(kind, text, Vocabulary(_scalars(names)))
    except InputError as error:
        cause = error.__context__
        if isinstance(cause, Unreadable) and cause.code == "division-by-zero":
            raise NoValue(str(error)) from None
        raise
    return value


def _read_without_matrices(kind: Kind, text: str, names: Mapping[str, Value]) -> Value:
    """As `_read_plainly`, but a matrix `A` is refused, and not taken for a scalar `a`."""
    stand_ins = _stand_ins(names)
    value = _read_plainly(kind, text, {**names, **stand_ins})
    if _letters({"": value}) & set(stand_ins.values()):
        raise InputError(_message(text, "A matrix stands where a number is due."))
    return value


def _stand_ins(names: Mapping[str, Value]) -> dict[str, Symbol]:
    """A placeholder symbol for each matrix or list in `names`, as the lexer knows only scalars."""
    return {name: Symbol(f"matrix {name}") for name in _matrices(names)}


def _scalars(names: Mapping[str, Value]) -> dict[str, Expr]:
    return {name: x for name, x in names.items() if isinstance(x, Expr) and not x.is_Matrix}


def _matrices(names: Mapping[str, Value]) -> dict[str, Matrix]:
    lists = {n: Matrix(x.items) for n, x in names.items() if isinstance(x, Multiset) and x}
    return lists | {n: Matrix(x) for n, x in names.items() if isinstance(x, MatrixBase)}


def _needs_algebra(text: str, names: Mapping[str, Value]) -> bool:
    """Whether the text calls one of the functions, or names a matrix."""
    if _CALLS.search(text):
        return True
    named = {tree_of(x) for name, x in _stand_ins(names).items() if name in text}
    if not named or len(text) > CHARACTERS:
        return False
    try:
        return any(token.node in named for token in _scanned(text, names))
    except Unreadable:  # reading it plainly will give the message
        return False


def _list_as_text(items: Any) -> str:
    if isinstance(items, list | tuple):
        return f"[{', '.join(map(_list_as_text, items))}]"
    return f"({items})"


def _read_with_algebra(kind: Kind, text: str, names: Mapping[str, Value]) -> Value:
    try:
        if len(text) > CHARACTERS:
            raise Unreadable("too-long", characters=CHARACTERS)
        if len(_CALLS.findall(text)) > _MOST_CALLS:
            raise Unreadable("too-complex")
        if kind in (*_SCALAR_KINDS, Kind.MATRIX) or (kind is Kind.MULTISET and "±" not in text):
            value = _value(kind, _tokens(text, names))
            _check_letters(kind, value, names)
            return value
    except Unreadable as error:
        error.text = text
        error.details["known"] = list(names)
        undefined = error.code in ("division-by-zero", "undefined")
        raise (NoValue if undefined else InputError)(_message(text, error.message())) from None
    except InputError as error:
        kept = NoValue if isinstance(error, NoValue) else InputError
        raise kept(_message(text, f"Here {error}")) from None
    return _read_without_matrices(kind, _with_calls_worked_out(text, names), names)


def _message(text: str, reason: str) -> str:
    return f"cannot work out `{printable(text[:60])}{'…' * (len(text) > 60)}`. {reason}"


def _with_calls_worked_out(text: str, names: Mapping[str, Value]) -> str:
    """The text of a range or of points, with each call replaced by its value."""
    while call := _CALLS.search(text):
        depth, end = 0, len(text)
        for bracket in re.compile(r"[()]").finditer(text, call.end()):
            depth += 1 if bracket[0] == "(" else -1
            if not depth:
                end = bracket.end()
                break
        value = plain(_read_with_algebra(Kind.EXPRESSION, text[call.start() : end], names))
        if _CALLS.search(value):
            raise InputError(_message(text, "A call in it has no simple value."))
        text = f"{text[: call.start()]}({value}){text[end:]}"
    return text


def _letters(names: Mapping[str, Value]) -> set[Symbol]:
    return {x for value in names.values() for e in expressions_in(value) for x in e.free_symbols}


def _tokens(text: str, names: Mapping[str, Value]) -> Tokens:
    """The nested tokens of the text, in which a matrix's name holds its entries."""
    stand_ins = _stand_ins(names)
    leaves = {tree_of(stand_ins[name]): _leaf(M) for name, M in _matrices(names).items()}
    return nest([x._replace(node=leaves.get(x.node, x.node)) for x in _scanned(text, names)])


def _scanned(text: str, names: Mapping[str, Value]) -> list[Token]:
    """The tokens of the text, which may also use the letter of any `subs` or `diff` in it."""
    bound = [x for x in _SECOND_ARGUMENT.findall(text) if x not in ("e", "i", "j", "pi")]
    known: dict[str, Expr] = {
        **{name: Symbol(name) for name in bound if _is_bound(name, text)},
        **{x.name: x for x in _letters(names)},
        **_scalars(names),
        **_stand_ins(names),
    }
    return scan(normalized_text(text), _DIALECT, Vocabulary(known), Ambiguities())


def _is_bound(name: str, text: str) -> bool:
    """Whether the name may be the letter of a `subs` or a `diff` in the text."""
    return bool(re.search(rf"(?is:subs|diff).*, *{re.escape(name)} *[,)]", text, re.DOTALL))


def _value(kind: Kind, tokens: Tokens) -> Value:
    """The value of the tokens as an answer of this kind."""
    parser = _Calculator(Ambiguities())
    tokens = unlabelled(tokens)
    if kind is Kind.MULTISET:
        inside = tokens[0].items if len(tokens) == 1 and tokens[0].text == "{" else tokens
        pieces = [_matrix(parser.formula(piece)) for piece in split(inside, (",", ";"))]
        return Multiset(tuple(x for piece in pieces for x in entries(piece)))
    if kind is Kind.MATRIX:
        return _matrix(matrix_trees.node(parser.matrix(tokens)))
    M = _matrix(parser.formula(tokens))
    if len(M) > 1:
        raise InputError(f'the value is a {M.rows} by {M.cols} matrix, so set kind = "matrix"')
    return entries(M)[0]


def _check_letters(kind: Kind, value: Value, names: Mapping[str, Value]) -> None:
    """Raise InputError if the value still has a letter that an answer may not contain."""
    declared = {x for x in names.values() if isinstance(x, Symbol)}
    allowed = declared if kind is Kind.NUMBER else _letters(names)
    if left := _letters({"": value}) - allowed:
        raise InputError(f"the letter `{min(x.name for x in left)}` is left without a value")


def _leaf(M: Matrix) -> Node:
    """A matrix as a tree leaf that holds its entries. A 1 by 1 matrix gives its entry's tree."""
    grid = tuple(tuple(map(tree_of, row)) for row in rows(M))
    return grid[0][0] if len(M) == 1 else matrix_trees.node(grid)


def _has_matrix(tree: Node) -> bool:
    return any(node.op == "matrix" for node in walk(tree))


def _matrix(tree: Node) -> Matrix:
    """The value of a tree whose leaves may be matrices."""
    if tree.op == "matrix":
        return from_rows([[algebra.evaluated(x) for x in row] for row in tree.value])
    if not any(node.op in ("matrix", "Abs") for node in walk(tree)):
        return algebra.scalar(algebra.evaluated(tree))
    arguments = [_matrix(x) for x in tree.args]
    if tree.op == "Abs":
        return algebra.modulus(*arguments)
    if all(len(x) == 1 for x in arguments):
        return algebra.scalar(algebra.evaluated(tree._replace(args=tuple(map(_leaf, arguments)))))
    if tree.op in ("+", "*"):
        return reduce(algebra.add if tree.op == "+" else algebra.multiply, arguments)
    if tree.op == "^":
        return algebra.power(*arguments)
    if tree.op == "/":
        raise InputError("a matrix cannot divide; multiply by its `inv`")
    raise InputError(f"`{tree.op}` takes a number, not a matrix")


class _OwnAnswerParser(MatrixParser):
    """A parser for which round brackets hold one formula, unless they plainly hold a list."""

    def group(self, token: Token) -> Node:
        listed = has(token.items, (",", ";")) or any(x is Gap.FIRM for _, x in gaps(token.items))
        if token.text == "(" and not listed:
            return self.formula(token.items, token.at)
        return super().group(token)


class _UnevaluatedParser(_OwnAnswerParser):
    """A parser that keeps calls and transposes as nodes."""

    def suffixed(self, tree: Node) -> Node:
        while self.next.kind == "'":
            tree = Node("transpose", (tree,), at=self.take().at)
        return tree

    def atom(self) -> Node:
        if self.next.kind != "maker":
            return super().atom()
        name, inside = self.take().text.lower(), self.take()
        if inside.text == "[":
            return Node(name, (self.group(inside),))
        return Node(name, tuple(self.formula(x, inside.at) for x in split(inside.items, (",",))))


class _Calculator(_OwnAnswerParser):
    """A parser that works out each call and each formula of matrices as it meets them."""

    def formula(self, tokens: Tokens, near: int | None = None) -> Node:
        tree = super().formula(tokens, near)
        return _leaf(_matrix(tree)) if _has_matrix(tree) else tree

    def atom(self) -> Node:
        name = self.next.text.lower()
        if self.next.kind != "maker" or name not in FUNCTIONS:
            return super().atom()
        at = self.take().at
        function, due = FUNCTIONS[name]
        arguments = split(self.take().items, (",",))
        if len(arguments) != due:
            raise InputError(f"`{name}` takes {due} argument{'s' * (due > 1)}")
        return _leaf(function(*(_matrix(self.formula(x, at)) for x in arguments)))
