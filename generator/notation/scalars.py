"""Reading a number or an expression, with any label and working that stand before it."""

import re
from itertools import pairwise

from flint import acb, arb

from generator.core.precision import precision
from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable
from generator.notation.interval_eval import BallEvaluator
from generator.notation.lexer import Dialect, Token, Tokens, has, nest, scan, split, unexpected
from generator.notation.limits import Limits
from generator.notation.normalize import NormalizedText
from generator.notation.parser import Parser
from generator.notation.trees import Node, Reading, as_typed, decimals, symbols
from generator.notation.values import Kind, Vocabulary
from generator.notation.words import spellings, word

EQUALS = frozenset(("=", "≈", ":"))

_DIALECT = Dialect(Kind.EXPRESSION, {"or": word("words.or", "words.and")})
_NOT_IN_A_LABEL = frozenset((",", ";", "or", "<", "<=", ">", ">=", "!="))
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([, '_.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$")
_ALSO_IN_DECIMALS = re.compile(r"(?<=[\dπ)]) \([≈~=]? ?(-?\d*[.,]\d+)\)$")  # 3/4 (0.75)
_PRINTED_FRACTION = re.compile(r"^(?:(.*=)\s*)?(.+)\n *[-─]{3,}\s*\n(.+)$")  # as MATLAB's tf
_STEPS = 4  # of working that are checked, before the last two
_MIXED = re.compile(r"(?<![\w./^*)])(\d+) (\d+/\d+)$")


def read_number(
    normalized: NormalizedText, vocabulary: Vocabulary, ambiguities: Ambiguities
) -> Reading:
    """Read a number, which may have thousands separators or be a mixed number such as 2 1/4."""
    normalized = normalized.sub(_ALSO_IN_DECIMALS, lambda found: f"={found[1]}")
    if found := _THOUSANDS.match(normalized.text):
        certain = found[1] not in ",." or len(re.findall("[,.]", normalized.text)) > 1
        if certain or (found[1] == "," and ambiguities.choose("thousands", False)):
            normalized = normalized.sub(re.compile(re.escape(found[1])), lambda _: "")
    normalized = normalized.sub(_MIXED, lambda found: f"({found[1]}+{found[2]})")
    if vocabulary.symbols is None:
        vocabulary = Vocabulary({})
    return read_expression(normalized, vocabulary, ambiguities)


def read_expression(
    normalized: NormalizedText, vocabulary: Vocabulary, ambiguities: Ambiguities
) -> Reading:
    """Read a formula, such as `G(s) = 1/(s + 2)`."""
    normalized = normalized.sub(_PRINTED_FRACTION, lambda found: f"({found[2]})/({found[3]})")
    tokens = nest(scan(normalized, _DIALECT, vocabulary, ambiguities))
    trees = (_answer(tokens, ambiguities),)
    return as_typed(Limits().values(trees)[0], trees)


def unlabelled(tokens: Tokens) -> Tokens:
    """The tokens after the last `=`, `≈` or `:`. Raises `Unreadable` for two labelled answers."""
    *labels, answer = split(tokens, EQUALS)
    for token in (token for label in labels for token in label):
        if token.kind in _NOT_IN_A_LABEL:
            raise unexpected(token)
    return answer


def is_equation(side: Tokens) -> bool:
    """Whether the left side of an equals sign is a formula in one unknown, such as 2x or x + 1.

    Labels such as y(0), Y(s)/U(s) and x^* are not.
    """
    unknowns = {x.text for x in _flattened(side) if x.kind == "word" or x.node.op == "symbol"}
    if len(unknowns) != 1 or len(min(unknowns)) > 2:
        return False
    return has(side, ("number", "function")) or has(side[:1], ("-",)) or side[0].text == "("


def _is_condition(side: Tokens) -> bool:
    """Whether the left side of an equals sign is a value and a condition, as in `2 for k = 1`."""
    return has(side[:1], ("number", "-")) and any(x.text in spellings("words.for") for x in side)


def _flattened(tokens: Tokens) -> list[Token]:
    return [x for token in tokens for x in (token, *_flattened(token.items))]


def _answer(tokens: Tokens, ambiguities: Ambiguities) -> Node:
    """The tree of the answer among labels and working that are joined by equals signs."""
    signs = [token for token in tokens if token.kind in EQUALS]
    last = Parser(ambiguities).formula(unlabelled(tokens), signs[-1].at if signs else None)
    if not signs:
        return last
    *sides, side, after = split(tokens, EQUALS)
    sign, before = signs[-1], _tree_or_none(side, ambiguities)
    unsolved = not sides and sign.kind == "=" and is_equation(side) and not symbols(last)
    if before is None:
        if unsolved or _is_condition(side):
            raise Unreadable("equation", sign.at)
        return last
    # In d^2 = 4k the left side may name what is asked for, or still have to be solved for d.
    ambiguities.suspect |= not sides and is_equation(side) and not symbols(before) & symbols(last)
    if not symbols(before, last) and not _is_a_name(side):
        earlier = (_tree_or_none(x, ambiguities) for x in sides[-_STEPS:] if not _is_a_name(x))
        return _answer_of_chain(
            [*(x for x in earlier if x and not symbols(x)), before, last], sign, ambiguities
        )
    if sign.kind == ":" and side[0].kind in ("number", "group") and not after[0].gap:
        raise unexpected(sign)  # 6:(s + 1) may be a quotient
    return _answer_of_equation(side, before, sign, last, ambiguities, unsolved=unsolved)


def _answer_of_equation(
    side: Tokens, before: Node, sign: Token, last: Node, ambiguities: Ambiguities, *, unsolved: bool
) -> Node:
    """The side of `before = last` that is the answer. `side` holds the tokens of `before`.

    Raises `Unreadable` for an equation that is still to be solved, such as 3x = 6.
    """
    if sign.kind == "≈" and decimals(last) and ambiguities.choose("before-rounding", False):
        return before
    if _is_set_to_zero(side, last) and symbols(before):
        return before
    scaled = side[0].kind == "number" and symbols(before) and not symbols(last)
    if (unsolved or scaled) and not agree(before, last):
        raise Unreadable("equation", sign.at)
    return last


def _answer_of_chain(chain: list[Node], sign: Token, ambiguities: Ambiguities) -> Node:
    """The answer in a chain of numbers that are said to be equal; `sign` is before the last.

    It is the last, or an earlier one that the last rounds. Raises `Unreadable` if they disagree.
    """
    *_, before, last = chain
    whole = sign.kind == "≈" and last.op == "number" and last.value != 0
    if whole and agree(before, last._replace(op="decimal", digits=len(str(abs(last.value))))):
        return before  # 100/3 ≈ 33
    if not all(agree(a, b) for a, b in pairwise(chain)):
        raise Unreadable("contradiction", sign.at)
    # 1/3 = 0.3 holds the exact answer, and then a rough one.
    exact = [x for x in chain if not decimals(x)] or [before]
    return exact[-1] if decimals(last) and ambiguities.choose("before-rounding", False) else last


def _is_set_to_zero(left: Tokens, right: Node) -> bool:
    """Whether this is a polynomial set equal to zero, and not a label as in G(s) = 0."""
    if right.op != "number" or right.value != 0:
        return False
    inside = [item for token in left for item in token.items[1:]]
    return has(left[1:], ("+", "-", "^")) or has(inside, ("+", "-"))


def _tree_or_none(tokens: Tokens, ambiguities: Ambiguities) -> Node | None:
    try:
        tree = Parser(ambiguities).formula(tokens)
        Limits().size(tree)
    except Unreadable:
        return None
    return tree


def _is_a_name(side: Tokens) -> bool:
    return len(side) == 1 and side[0].kind == "name"


def agree(a: Node, b: Node) -> bool:
    """Whether two trees have the same value, allowing for rounding in their decimals.

    A decimal may be off by a unit in its last digit, or by 0.5% if that is more. Symbols are tried
    at one point only.
    """
    Limits().size(b)
    with precision():
        rough = {id(x): _rounding_ball(x) for tree in (a, b) for x in decimals(tree)}
        ball = BallEvaluator(decimals=rough)
        return bool(ball(a).overlaps(ball(b)))


def _rounding_ball(x: Node) -> acb:
    """The values that a typed decimal may stand for.

    The ball is never finer than 0.5%, since working is often done with rounded values.
    """
    size = abs(arb(x.value))
    if not x.value:
        return acb(0)
    first = (size.log() / arb(10).log() + 1e-30).mid().floor()
    return acb(arb(x.value, (arb(10) ** (first + 1 - x.digits)).max(size / 200)))
