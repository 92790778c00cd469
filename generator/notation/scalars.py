"""A number or an expression, with whatever label and working stand before it."""

import re

from generator.core.precision import precision
from generator.notation.balls import Evaluation
from generator.notation.doubts import Doubts
from generator.notation.grammar import Grammar
from generator.notation.limits import Limits
from generator.notation.spelling import Source
from generator.notation.tokens import Dialect, Tokens, has, nest, scan, split, unexpected
from generator.notation.trees import Node, symbols, walk
from generator.notation.typed import Reading, as_typed
from generator.notation.unreadable import Unreadable
from generator.notation.values import Kind, Vocabulary

EQUALS = frozenset(("=", "≈", ":"))

_DIALECT = Dialect(Kind.EXPRESSION, {"or": r"(?<![a-z])(?:or|and)(?![a-z])"})
_NOT_IN_A_LABEL = frozenset((",", ";", "or", "<", "<=", ">", ">=", "!="))
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([, '])\d{3}(?:\1\d{3})*(?:\.\d+)?$")
_NUMERALS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_SMALL_NUMBER = re.compile(f"^(?:{'|'.join(_NUMERALS)})$", re.IGNORECASE | re.ASCII)
_ALSO_IN_DECIMALS = re.compile(r"(?<=[\dπ)]) \([≈~=]? ?(-?\d*[.,]\d+)\)$")  # 3/4 (0.75)
_PRINTED_FRACTION = re.compile(r"^(?:(.*=)\s*\n)?(.+)\n *[-─]{3,}\s*\n(.+)$")  # as MATLAB's tf
_MIXED = re.compile(r"(?<![\w./^*)])(\d+) (\d+/\d+)$")


def read_number(source: Source, vocabulary: Vocabulary, doubts: Doubts) -> Reading:
    source = source.sub(_SMALL_NUMBER, lambda found: str(_NUMERALS.index(found[0].lower())))
    source = source.sub(_ALSO_IN_DECIMALS, lambda found: f"={found[1]}")
    if found := _THOUSANDS.match(source.text):
        certain = found[1] != "," or source.text.count(",") > 1 or "." in source.text
        if certain or doubts.choose("thousands", False):
            source = source.sub(re.compile(found[1]), lambda _: "")
    source = source.sub(_MIXED, lambda found: f"({found[1]}+{found[2]})")
    if vocabulary.symbols is None:
        vocabulary = Vocabulary({})
    return read_expression(source, vocabulary, doubts)


def read_expression(source: Source, vocabulary: Vocabulary, doubts: Doubts) -> Reading:
    source = source.sub(_PRINTED_FRACTION, lambda found: f"({found[2]})/({found[3]})")
    tokens = nest(scan(source, _DIALECT, vocabulary, doubts))
    trees = (_answer(tokens, doubts),)
    return as_typed(Limits().values(trees)[0], trees)


def unlabelled(tokens: Tokens) -> Tokens:
    """What follows the last equals sign. Two labelled answers are not one."""
    *labels, answer = split(tokens, EQUALS)
    for token in (token for label in labels for token in label):
        if token.kind in _NOT_IN_A_LABEL:
            raise unexpected(token)
    return answer


def _answer(tokens: Tokens, doubts: Doubts) -> Node:
    signs = [token for token in tokens if token.kind in EQUALS]
    last = Grammar(doubts).formula(unlabelled(tokens), signs[-1].at if signs else None)
    if not signs:
        return last
    side = split(tokens, EQUALS)[-2]
    before = _if_readable(side, doubts)
    if before is None:
        return last
    if not symbols(before, last) and not any(x.kind == "name" for x in side[:1] if len(side) == 1):
        if not _near(before, last):
            raise Unreadable("contradiction", signs[-1].at)
        # 1/3 = 0.3 holds the exact answer, and then a rough one.
        rounded = any(node.op == "decimal" for node in walk(last))
        return before if rounded and doubts.choose("before-rounding", False) else last
    if _is_equation(side, last) and symbols(before):
        return before
    if side[0].kind == "number" and symbols(before) and not symbols(last):
        raise Unreadable("equation", signs[-1].at)
    return last


def _is_equation(left: Tokens, right: Node) -> bool:
    """A characteristic polynomial is often set equal to zero; G(s) = 0 is a label."""
    if right.op != "number" or right.value != 0:
        return False
    inside = [item for token in left for item in token.items[1:]]
    return has(left[1:], ("+", "-", "^")) or has(inside, ("+", "-"))


def _if_readable(tokens: Tokens, doubts: Doubts) -> Node | None:
    try:
        tree = Grammar(doubts).formula(tokens)
        Limits().size(tree)
    except Unreadable:
        return None
    return tree


def _near(a: Node, b: Node) -> bool:
    Limits().size(b)
    with precision():
        ball = Evaluation()
        return not abs(ball(a) - ball(b)) > abs(ball(a)) / 3
