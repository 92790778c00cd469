"""Reading multisets, and the list syntax that sets of points share: separators, labels and ±."""

import re
from collections.abc import Iterator
from itertools import pairwise, product

from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable
from generator.notation.lexer import Dialect, Token, Tokens, has, is_group, nest, scan, split
from generator.notation.limits import ORDER, Limits
from generator.notation.matrices import TRANSPOSED, WRAPPERS
from generator.notation.normalize import NormalizedText
from generator.notation.parser import ALL_GAPS, CLEAR_GAPS, Gap, Parser, gaps, split_at_gaps
from generator.notation.scalars import EQUALS, agree, is_equation
from generator.notation.trees import Node, Reading, as_typed, minus, rewritten, symbols, walk
from generator.notation.values import Kind, Multiset, Vocabulary
from generator.notation.words import (
    any_of,
    conjunction,
    keys_by_word,
    lazy_pattern,
    leading,
    lists_of,
    word,
)

SEPARATORS = frozenset((",", ";", "\n", "&", "and"))
MOST_ITEMS = 200

ORIGIN = rf"(?<![a-z]){leading('words.the')}?{any_of('words.origin')}(?![a-z])"

_NAME = r"(?<![^\W\d])[^\W\d_]{1,12}"
_INDEX = r"[*']?(?:_?[a-z]{0,2}\d{1,2}(?:[,/]_?\d){0,7}|_[a-z]{1,3})?[*']?"
_FILLERS = (
    "(?-i:(?!aT))"  # a rate times a period, as in exp(-aT), and not the word "at"
    + word("words.only", "words.at", "words.for", "answers.both")
    + rf"(?! ?\{{)|(?<![a-z]){any_of('words.equation')}\.?(?= ?\(?\d)"
)
PHRASES = {
    "filler": rf"{WRAPPERS}|{TRANSPOSED}|(?<=[\])])'|{_FILLERS}",
    "and": rf"{conjunction('words.and')}|{conjunction('words.or')}|[∨∧∪]",
    "label": rf"(?P<stem>{_NAME}){_INDEX}(?:, ?(?P=stem){_INDEX}){{0,7}}"
    r" *(?:==?|≈|:|∈| in(?= ?\{))\s*",
    "+-": r"\+-|-\+|\+ ?/ ?-",
}

_COUNTS = keys_by_word("numbers") | keys_by_word("repeats")
_REPEAT = any_of(*lists_of("repeats"))
_NUMERAL = any_of(*lists_of("numbers"))
_ITEM = any_of("nouns.counted")
_TIMES = (
    rf"(?:(?:{leading('words.for', 'words.of')}|d')?{any_of('multiplicity.before')}"
    rf" ?(?:{leading('words.of')}|[=:] ?)?(?:\d+|{_NUMERAL}|{_REPEAT})"
    rf"|(?:{_REPEAT} )?(?:\d+|{_NUMERAL})[ -]?{any_of('multiplicity.after')}"
    rf"|{leading('words.a')}?(?:{_ITEM} {_REPEAT}|{_REPEAT}(?: {_REPEAT})?(?: {_ITEM})?)"
    rf"|{_NUMERAL} {_ITEM}|{any_of('numbers.2', 'numbers.3', 'numbers.4')})(?![a-z])"
)
_MULTIPLICITY = (
    rf"[(\[] ?(?:{_TIMES}|[x×*] ?\d+|\d+ ?[x×]|m ?= ?\d+) ?[)\]]|(?<![a-z]){_TIMES}"
    r"|(?:(?:(?<=[\dij)])|(?<=[\dij)] ))[x×] ?[2-9]|(?:(?<=\d)|(?<=[\dij)] ))\([1-9]\)"
    rf"|(?<=[\dI)]): [1-9])(?= *(?:[,;}}\]\n]|{any_of('words.and')}\b|$))"
)
_COUNTLESS = word("nouns.counted", "multiplicity.before")  # `zero` and `pole` give no count
_COUNTED = re.compile(r"(?<=I): ([1-9])(?=[,}])")  # sympy's {-I: 2, I: 2}
_ORIGIN = lazy_pattern(ORIGIN, re.IGNORECASE)
_ZERO = lazy_pattern(
    rf"(^|[,;] *|{word('words.and')} ){word('numbers.0')}(?=$|[,;]| {word('words.and')})",
    re.IGNORECASE,
)
_BOTH = lazy_pattern(word("answers.both"), re.IGNORECASE)
_NUMBERED = re.compile(r"(?:\(\d+\) *){2,}")  # (1) (3), as equations are cited
_DIALECT = Dialect(Kind.MULTISET, {"times": _MULTIPLICITY, **PHRASES})


def read_multiset(
    normalized: NormalizedText, vocabulary: Vocabulary, ambiguities: Ambiguities
) -> Reading:
    """Read a list of values with repeats, such as `-1 (x2), ±3j`."""
    normalized = normalized.sub(_COUNTED, lambda found: f" (x{found[1]})").sub(
        _ORIGIN(), lambda _: "0"
    )
    normalized = normalized.sub(_ZERO(), lambda found: f"{found[1]}0")
    ambiguities.suspect |= bool(_BOTH().search(normalized.text))  # `both at -1` may count it twice
    if _NUMBERED.fullmatch(normalized.text) and ambiguities.choose("numbered", True):
        normalized = normalized.sub(re.compile(r"\)(?= *\()"), lambda _: "),")
    tokens = nest(with_plus_minus(scan(normalized, _DIALECT, vocabulary, ambiguities), ambiguities))
    trees = tuple(_items(tokens, ambiguities))
    return as_typed(Multiset(tuple(Limits().values(trees))), trees)


def with_plus_minus(tokens: list[Token], ambiguities: Ambiguities) -> list[Token]:
    """The tokens with each `+-` read as ± or as a minus sign, as `ambiguities` chooses."""

    def meaning(token: Token) -> str:
        if "/" not in token.text and not ambiguities.choose("plus-minus", True):
            return "-"
        return "±" if token.text[0] == "+" else "∓"

    return [
        token._replace(kind=meaning(token)) if token.kind == "+-" else token for token in tokens
    ]


def sign_combinations(trees: tuple[Node, ...], ambiguities: Ambiguities) -> list[tuple[Node, ...]]:
    """The trees once for each choice of their ± signs.

    Two or three ± may be independent, as `ambiguities` chooses. Any others switch together.
    """
    signs = [node for tree in trees for node in walk(tree) if node.op in ("±", "∓")]
    if not signs:
        return [trees]
    places = sorted({node.at or 0 for node in signs})
    free = 1 < len(places) <= 3 and all(node.op == "±" for node in signs)
    if free and ambiguities.choose("free-signs", True):
        ways = [dict(zip(places, way, strict=True)) for way in product("±∓", repeat=len(places))]
    else:
        ways = [dict.fromkeys(places, way) for way in "±∓"]
    return [tuple(_with_signs_chosen(tree, way) for tree in trees) for way in ways]


def _with_signs_chosen(tree: Node, way: dict[int, str]) -> Node:
    def rule(node: Node) -> Node:
        if node.op not in ("±", "∓"):
            return node
        return node.args[0] if node.op == way[node.at or 0] else minus(node.args[0])

    return rewritten(tree, rule)


def list_entries(tokens: Tokens) -> list[Tokens]:
    """The entries of a list, split at separators and labels, without a leading `eig(A) =`."""
    found = [piece for piece in split(tokens, SEPARATORS) if piece]
    for before, token in pairwise(tokens):
        if before.kind == token.kind == ",":
            raise Unreadable("missing", token.at)
    return [part for piece in found for part in _split_at_labels(_unlabelled(piece))]


def _unlabelled(piece: Tokens) -> Tokens:
    *labels, rest = split(piece, EQUALS)
    for label in labels:
        named = has(label[:1], ("word", "name", "group", "function"))
        if label and (not named or is_equation(label)):
            raise Unreadable("equation", label[0].at)
    if not rest:
        raise Unreadable("missing", piece[-1].at)
    return rest


def _split_at_labels(piece: Tokens) -> Iterator[Tokens]:
    start = 0
    for n in range(1, len(piece)):
        if piece[n].kind == "label" and piece[n - 1].kind != "label":
            # In `the poles: -1` what stands before the label is part of it.
            if any(token.kind != "word" for token in piece[start:n]):
                if not piece[n].gap:
                    raise Unreadable("equation", piece[n].at)
                yield piece[start:n]
            start = n
    yield piece[start:]


def split_labels(piece: Tokens) -> tuple[list[Token], Tokens]:
    """The labels at the start of a list entry, and the tokens after them."""
    count = next((n for n, token in enumerate(piece) if token.kind != "label"), None)
    if count is None:
        raise Unreadable("missing", piece[-1].at)
    return list(piece[:count]), piece[count:]


def label_indices(label: Token) -> list[int]:
    """The numbers in a label, such as 2 and 3 for `λ2,3 =`."""
    return [int(digits) for digits in re.findall(r"\d+", label.text)]


def split_at_spaces(tokens: Tokens, separated: bool, ambiguities: Ambiguities) -> list[Tokens]:
    """The tokens split into items at their spaces. The space in `-1 +2j` need not split.

    `separated` says that the list has other separators too, so that fewer spaces split it.
    """
    found = {gap for _, gap in gaps(tokens)}
    if separated:
        return split_at_gaps(tokens, frozenset((Gap.FIRM, Gap.SIGNED)))
    if found & {Gap.NARROW, Gap.WIDE}:
        # 3 ± 2 √2 spaces its operators too, where MATLAB's rule would not.
        likely = (
            not any(token.kind in ("±", "∓", "+") and token.gap for token in tokens)
            and Gap.NARROW in found
        )
        if not ambiguities.choose("spaces", likely):
            return split_at_gaps(tokens, CLEAR_GAPS)
    return split_at_gaps(tokens, ALL_GAPS)


def _items(tokens: Tokens, ambiguities: Ambiguities) -> list[Node]:
    items: list[Node] = []
    latest: list[Node] = []
    parts = list_entries(_without_working(tokens, ambiguities))
    for n, piece in enumerate(parts):
        labels, rest = split_labels(piece)
        if len(rest) == 1 and rest[0].kind == "times":  # -1, twice
            items += latest * (_multiplicity(rest[0]) - 1)
        else:
            latest = _repeated(rest, has(tokens, SEPARATORS - {"\n"}), ambiguities)
            # λ1,2 = -1 names two eigenvalues.
            alone = n + 1 == len(parts) or parts[n + 1][0].kind == "label"
            named = sum(len(label_indices(label)) for label in labels)
            items += latest * (named // len(latest) or 1 if alone and latest else 1)
        if len(items) > MOST_ITEMS:
            raise Unreadable("too-complex", piece[0].at)
    return items


def _without_working(tokens: Tokens, ambiguities: Ambiguities) -> Tokens:
    """The tokens without working: `s = (-2 ± √-4)/2 = -1 ± j` becomes `s = -1 ± j`.

    Raises `Unreadable` if the two sides disagree.
    """
    if not has(tokens, ("=", "≈")):
        return tokens
    kept: list[Token] = []
    start = 0  # of the value that is being read
    for n, token in enumerate(tokens):
        before = _numeric_tree(kept[start:], ambiguities) if token.kind in ("=", "≈") else None
        if before:
            after = split(tokens[n + 1 :], SEPARATORS | EQUALS | {"label", "times"})[0]
            _check_agreement(
                before, Parser(ambiguities).formula(after, token.at), token, ambiguities
            )
            del kept[start:]
            continue
        kept.append(token)
        if token.kind in SEPARATORS | EQUALS | {"label"}:
            start = len(kept)
    return kept


def _numeric_tree(side: Tokens, ambiguities: Ambiguities) -> Node | None:
    """The tree of one side of an equals sign; None if it has symbols or cannot be parsed."""
    try:
        tree = Parser(ambiguities).formula(side)
    except Unreadable:
        return None
    return None if symbols(tree) else tree


def _check_agreement(before: Node, after: Node, sign: Token, ambiguities: Ambiguities) -> None:
    left, right = (
        [x for (x,) in sign_combinations((side,), ambiguities)] for side in (before, after)
    )
    Limits().values((*left, *right))
    if not all(
        any(agree(a, b) for b in ys) for xs, ys in ((left, right), (right, left)) for a in xs
    ):
        raise Unreadable("contradiction", sign.at)


def _repeated(tokens: Tokens, separated: bool, ambiguities: Ambiguities) -> list[Node]:
    """The items, each repeated by its multiplicity, as in `-1 (x2)` or `double pole at -1`."""
    counts = [_multiplicity(token) for token in tokens if token.kind == "times"]
    runs = split(tokens, ("times",))
    if len(runs) == 2 and not runs[0]:
        return _values(runs[1], ambiguities) * counts[0]
    items: list[Node] = []
    for run, count in zip(runs, [*counts, 1], strict=True):
        if run or count > 1:
            *others, last = split_at_spaces(run, separated, ambiguities)
            items += [x for cell in others for x in _values(cell, ambiguities)]
            items += _values(last, ambiguities) * count
    return items


def _values(tokens: Tokens, ambiguities: Ambiguities) -> list[Node]:
    if is_group(tokens):
        return _items(tokens[0].items, ambiguities)
    return [
        tree for (tree,) in sign_combinations((Parser(ambiguities).formula(tokens),), ambiguities)
    ]


def _multiplicity(token: Token) -> int:
    digits = re.search(r"\d+", token.text)
    words = re.findall(f"{_REPEAT}|{_NUMERAL}", re.sub(_COUNTLESS, " ", token.text.lower()))
    count = int(digits[0] if digits else _COUNTS[words[-1]] if words else 0)
    if not 1 <= count <= ORDER:
        raise Unreadable("bad-size", token.at, most=ORDER)
    return count
