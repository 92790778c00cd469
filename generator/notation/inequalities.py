"""Parsing inequalities, intervals and their connectives into a tree.

The nodes are "and", "or", "," (either of those) and "not"; the relations, between two formulas;
"∈", of a variable and a set; and "interval", whose value says which ends are closed.
"""

import re
from collections.abc import Iterator

from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable
from generator.notation.lexer import (
    Dialect,
    Token,
    Tokens,
    has,
    is_group,
    nest,
    scan,
    split,
    unexpected,
)
from generator.notation.lists import sign_combinations, with_plus_minus
from generator.notation.normalize import NormalizedText
from generator.notation.parser import Parser
from generator.notation.trees import INFINITY, ZERO, Node, minus
from generator.notation.values import Kind, Vocabulary
from generator.notation.words import any_of, conjunction, is_unstable, spellings, word

RELATIONS = frozenset(("<", "<=", ">", ">=", "=", "!="))
EVERYTHING = Node("interval", (minus(INFINITY), INFINITY), (False, False))
NOTHING = Node("not", (EVERYTHING,))

_SIGNS = {
    "positive": ">",
    "negative": "<",
    "nonpositive": "<=",
    "nonnegative": ">=",
    "nonzero": "!=",
}
_PHRASES = {
    "sign": word(*(f"ranges.{name}" for name in _SIGNS)),
    ">=": word("ranges.at_least"),
    "<=": word("ranges.at_most"),
    ">": word("ranges.greater"),
    "<": word("ranges.less"),
    "!=": word("ranges.unequal") + r"|=/=|/=|!==|=!",
    "=": word("ranges.equal"),
    "∉": word("ranges.not_in"),
    "∈": word("ranges.in") + "|€",
    # `or` and `and` may run into the variable, as LaTeX's spaces are lost: k<0ork>1.
    "or": r"(?<![^\W\d])or(?![^\W\d]{2})|\|\||[∨∪]|\\/|(?<=[)\]] )\+(?= [(\[][^()]*[,;])|"
    + conjunction("words.or"),
    "and": r"(?<![^\W\d])and|&&?|[∧∩]|/\\|"
    + f"{word('words.but', 'ranges.with')}|{conjunction('words.and')}",
    "not": word("words.not") + r"|¬|[!~](?=\()",
    "∖": word("ranges.except") + r"|\\(?= ?[{(\[])",
    ":": word("ranges.such_that"),
    "between": word("ranges.between"),
    "real": word("ranges.real") + r"(?= *(?:$|[,;]))",
    "all": rf"{word('answers.all')}(?: {any_of('words.the')}(?= ))?(?: {word('ranges.real')})?"
    + rf"(?: {word('nouns.other')}(?: {word('words.of')})?)?|∀",
    "if": word("words.for"),
    "filler": word("words.only", "ranges.ignored"),
    "R+": r"(?-i:R)[_^]?(?:\+|\{\+\}|>0)(?![\w(])",
    "R-": r"(?-i:R)[_^]?(?:-|\{-\})(?! ?[\w({\[])",
    "+-": r"\+-|\+ ?/ ?-",
}
_SETS = {
    "∅": NOTHING,
    "R+": Node("interval", (ZERO, INFINITY), (False, False)),
    "R-": Node("interval", (minus(INFINITY), ZERO), (False, False)),
}
_DIALECT = Dialect(Kind.RANGE, _PHRASES)
_LOGIC = RELATIONS | {
    "and",
    "or",
    "not",
    "∈",
    "∉",
    "∖",
    "interval",
    "sign",
    "between",
    "set",
    "all",
}
_SEPARATORS = frozenset((",", ";", "\n"))
UNNAMED = Node("unnamed")


def parse_condition(
    normalized: NormalizedText, vocabulary: Vocabulary, ambiguities: Ambiguities
) -> Node:
    """The tree of a condition such as `k > 0 and k != 2` or `(0, 8]`."""
    scanned = _with_cases(scan(normalized, _DIALECT, vocabulary, ambiguities), ambiguities)
    tokens = with_plus_minus(scanned, ambiguities)
    nested = nest(_intervals(list(_with_set_symbols(tokens, vocabulary))))
    return _ConditionParser(ambiguities).parse(
        _as_list(nested) if vocabulary.lists_values else nested
    )


def _with_cases(tokens: list[Token], ambiguities: Ambiguities) -> list[Token]:
    """The tokens with `if` or `for` read as `and` between two conditions, and dropped elsewhere.

    So `k < 3 if h < 0, k < h if h > 0` is never taken for the chain k < 3h < 0.
    """
    breaks = _SEPARATORS | {"and", "or", "if", ":"}
    done: list[Token] = []
    for n, token in enumerate(tokens):
        if token.kind != "if":
            done.append(token._replace(gap=1) if n and tokens[n - 1].kind == "if" else token)
        elif all(
            has(clause, RELATIONS | {"∈", "sign"})
            for clause in (split(done, breaks)[-1], split(tokens[n + 1 :], breaks)[0])
        ):
            done.append(token._replace(kind="and"))
            ambiguities.suspect = True  # nothing says how far such a case reaches
    return done


def _as_list(tokens: Tokens) -> Tokens:
    """`k = 1 and k = 2` or `1 or 2` as a list of values. Any other condition is unchanged."""
    if not tokens or has(tokens, (_LOGIC | {":"}) - {"and", "or", "="}):
        return tokens
    if any(x.kind == "group" and (x.text == "{" or has(x.items, _LOGIC)) for x in tokens):
        return tokens
    items = tuple(x._replace(kind=",") if x.kind in ("and", "or") else x for x in tokens)
    return items if has(items, ("=",)) else (Token("group", "{", tokens[0].at, items=items),)


def _with_set_symbols(tokens: list[Token], vocabulary: Vocabulary) -> Iterator[Token]:
    """The tokens with R read as the reals and U or v as `or`, unless they are symbols.

    ∅, R+ and R- become sets too, and a comma is put between two inequalities as in k>0 k<8.
    """
    for n, token in enumerate(tokens):
        before, after = tokens[n - 1 : n], tokens[n + 1 : n + 2]
        letter = token.text if token.text not in (vocabulary.symbols or ()) else ""
        if _starts_inequality(tokens, n):
            yield Token(",", ",", token.at)
        if token.kind == "real":
            yield from (token._replace(kind="∈"), token._replace(kind="set", node=EVERYTHING))
        elif token.kind in _SETS:
            yield token._replace(kind="set", node=_SETS[token.kind])
        elif letter in ("R", "reals") and not has(before + after, RELATIONS - {"="}):
            yield token._replace(kind="set", node=EVERYTHING)
        elif letter in ("U", "u", "V", "v") and _is_union_sign(before, token, after):
            yield token._replace(kind="or")
        else:
            yield token


def _starts_inequality(tokens: list[Token], n: int) -> bool:
    """Whether token `n` starts a second inequality after only a space, as in k>0 k<8."""
    name = tokens[n]
    if not (name.kind == "name" and name.gap and has(tokens[n - 1 : n], ("number", ")"))):
        return False
    earlier = split(tokens[:n], _SEPARATORS | {"and", "or"})[-1]
    again = has(earlier, RELATIONS) and any(x.text == name.text for x in earlier)
    return again and has(tokens[n + 1 : n + 2], RELATIONS)


def _is_union_sign(before: Tokens, letter: Token, after: Tokens) -> bool:
    if has(before, ")]}[") and has(after, "([{]"):
        return True
    spaced = letter.gap and after and after[0].gap
    starts = has(after, ("number", "name", "-", "(", "[", "{", "|"))
    return bool(spaced and starts and has(before, ("number", "name", ")", "]", "}")))


def _intervals(tokens: list[Token]) -> list[Token]:
    """The tokens with each interval made one token, since its brackets need not pair: ]0, 8]."""
    done: list[Token] = []
    n = 0
    while n < len(tokens):
        token = tokens[n]
        opens = token.kind in ("(", "[", "]") and (
            not done or done[-1].kind in _LOGIC | _SEPARATORS | {":", "(", "{", "-"}
        )
        end = _interval_end(tokens, n) if opens else None
        if end is None:
            done.append(token)
        else:
            text = token.kind + tokens[end].kind
            done.append(Token("interval", text, token.at, items=nest(tokens[n + 1 : end])))
        n = (end or n) + 1
    return done


def _interval_end(tokens: list[Token], start: int) -> int | None:
    """The index of the bracket that closes an interval opened at `start`; None if it is not one."""
    depth = commas = 0
    for n in range(start + 1, len(tokens)):
        kind = tokens[n].kind
        if kind in _LOGIC or (depth and kind in _SEPARATORS) or depth > 8:
            return None
        if not depth and kind in (")", "]", "["):
            return n if commas == 1 else None
        depth += (kind in ("(", "[", "{")) - (kind in (")", "]", "}"))
        commas += kind in _SEPARATORS
    return None


class _ConditionParser:
    """A recursive-descent parser of conditions, from commas down to single relations."""

    def __init__(self, ambiguities: Ambiguities) -> None:
        self._doubts = ambiguities

    def parse(self, tokens: Tokens) -> Node:
        """The tree of conditions separated by commas, after any label."""
        if has(tokens, (":",)):  # a label, or {k : k > 0}
            head, *between, tokens = split(tokens, (":",))
            for token in (x for label in (head, *between) for x in label):
                if token.kind == "word" and is_unstable(token.text):  # it labels the other range
                    raise unexpected(token)
            if any(has(x, _LOGIC) for x in between):  # each label has a range of its own
                raise Unreadable("several-values")
            if has(head, _LOGIC):
                return Node("and", (self.parse(head), self.parse(tokens)))
        parts: list[Node] = []
        for piece in split(self._with_exceptions_grouped(tokens), _SEPARATORS):
            if piece[:1] and piece[0].kind in ("or", "and") and parts:  # k < 0, or k > 1
                parts[-1] = Node(piece[0].kind, (parts[-1], self._disjunction(piece[1:])))
            elif parts and parts[-1].op in ("=", "!=") and not self._is_logical(piece):
                last = parts[-1]  # k = 1, 2
                parts.append(self._relation(last.op, last.args[0], self._formula(piece)))
            else:
                parts.append(self._disjunction(piece))
        return _joined(",", parts)

    def _with_exceptions_grouped(self, tokens: Tokens) -> Tokens:
        """The tokens with the values in `except 1, 2 and 3` grouped as one set."""
        last = split(tokens, ("∖",))[-1]
        values = [x._replace(kind=",") if x.kind in ("and", "or") else x for x in last]
        if (
            len(last) == len(tokens)
            or not last
            or self._is_logical(values[:1])
            or self._is_logical(values)
        ):
            return tokens
        return [*tokens[: -len(last)], Token("group", "{", last[0].at, items=tuple(values))]

    def _disjunction(self, tokens: Tokens) -> Node:
        return _joined("or", [self._conjunction(piece) for piece in split(tokens, ("or", "|"))])

    def _conjunction(self, tokens: Tokens) -> Node:
        pieces = split(tokens, ("and",))
        parts: list[Node] = []
        while pieces:
            piece = pieces.pop(0)
            if has(piece, ("between",)) and pieces:
                *_, low = split(piece, ("between",))
                ends = self._formula(low), self._formula(pieces.pop(0))
                parts.append(Node("interval", ends, (False, False), at=piece[0].at))
            else:
                parts.append(self._difference(piece))
        # (0, 1) and (2, 3) lists two intervals; ∩ would have said otherwise.
        worded = all(x.text.lower() in spellings("words.and") for x in tokens if x.kind == "and")
        listing = worded and not any(x.op != "interval" for x in parts)
        return _joined("," if listing else "and", parts)

    def _difference(self, tokens: Tokens) -> Node:
        cuts = [
            n
            for n, x in enumerate(tokens)
            if x.kind == "∖" or (x.kind == "-" and n and tokens[n - 1].kind in ("set", "interval"))
        ]
        if not cuts:
            return self._simple(tokens)
        kept, rest = tokens[: cuts[0]], tokens[cuts[0] + 1 :]
        if len(cuts) > 8:
            raise Unreadable("too-complex", tokens[cuts[8]].at)
        left_out = [
            self._simple(piece) if self._is_logical(piece) else self._members(piece)
            for piece in split(rest, ("∖",))
        ]
        return Node("and", (self._simple(kept), Node("not", (_joined("or", left_out),))))

    def _simple(self, tokens: Tokens) -> Node:
        if not tokens:
            raise Unreadable("missing-condition")
        first, last = tokens[0], tokens[-1]
        if first.kind == "not" and not has(tokens[1:], ("not",)):
            return Node("not", (self._simple(tokens[1:]),))
        if first.kind == "all" and not has(tokens[1:], ("all",)):
            bare = len(tokens) == 1 or (len(tokens) == 2 and last.kind == "name")
            return EVERYTHING if bare else self._simple(tokens[1:])
        if has(tokens, ("sign",)) and len(tokens) <= 2:
            sign = next(x.text for x in tokens if x.kind == "sign")
            subject = [x for x in tokens if x.kind != "sign"]
            relation = next(
                _SIGNS[x] for x in _SIGNS if re.fullmatch(any_of(f"ranges.{x}"), sign, re.I)
            )
            return Node(relation, (self._formula(subject) if subject else UNNAMED, ZERO))
        if _is_membership(tokens) and self._is_logical(tokens[2:]):
            member = Node("∈", (self._formula([first]), self._simple(tokens[2:])))
            return Node("not", (member,)) if tokens[1].kind == "∉" else member
        if has(tokens, RELATIONS):
            return self._chain(tokens)
        if len(tokens) == 1 and first.kind == "set":
            return first.node
        if len(tokens) == 1 and first.kind == "interval":
            low, high = (self._formula(x, first.at) for x in split(first.items, _SEPARATORS))
            return Node(
                "interval", (low, high), (first.text[0] == "[", first.text[1] == "]"), at=first.at
            )
        if is_group(tokens) and self._is_logical(tokens):
            return self._bracketed(first)
        self._formula(tokens)
        raise Unreadable("bare-number", first.at)

    def _bracketed(self, group: Token) -> Node:
        such_that = group.text == "{"
        items = [x._replace(kind=":") if x.kind == "|" and such_that else x for x in group.items]
        if not items:
            return NOTHING
        return self.parse(items) if self._is_logical(items) else self._members(items)

    def _members(self, tokens: Tokens) -> Node:
        values = [self._formula(piece) for piece in split(tokens, _SEPARATORS)]
        return _joined("or", [self._relation("=", UNNAMED, value) for value in values])

    def _chain(self, tokens: Tokens) -> Node:
        relations = [token for token in tokens if token.kind in RELATIONS]
        sides = split(tokens, RELATIONS)
        if len(sides) == 2 and not sides[0]:  # > 0
            trees = [UNNAMED, self._formula(sides[1], relations[0].at)]
        else:
            nearby = zip(sides, [relations[0], *relations], strict=True)
            trees = [self._formula(side, near.at) for side, near in nearby]
        links = zip(relations, trees, trees[1:], strict=False)
        return _joined("and", [self._relation(r.kind, a, b) for r, a, b in links])

    def _relation(self, relation: str, left: Node, right: Node) -> Node:
        ways = sign_combinations((left, right), self._doubts)
        if len(ways) > 1 and relation not in ("=", "!="):
            raise Unreadable("several-values")
        return _joined("or" if relation == "=" else "and", [Node(relation, way) for way in ways])

    def _formula(self, tokens: Tokens, near: int | None = None) -> Node:
        return Parser(self._doubts).formula(tokens, near)

    def _is_logical(self, tokens: Tokens) -> bool:
        """Whether the tokens state a condition or a set, and not a value."""
        if is_group(tokens):
            return tokens[0].text == "{" or self._is_logical(tokens[0].items)
        return has(tokens, _LOGIC) or any(
            x.text == "(" and self._is_logical([x]) for x in tokens if x.kind == "group"
        )


def _is_membership(tokens: Tokens) -> bool:
    """Whether the tokens start with `k ∈`, `k ∉` or the label `k =`."""
    signs = ("∈", "∉", "=")
    return (
        has(tokens[:1], ("name", "word")) and has(tokens[1:2], signs) and not has(tokens[2:], signs)
    )


def _joined(op: str, parts: list[Node]) -> Node:
    return parts[0] if len(parts) == 1 else Node(op, tuple(parts))
