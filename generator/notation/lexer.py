"""Splitting normalized text into tokens, and nesting the tokens by their brackets."""

import re
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

from flint import fmpq, fmpz

from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable, printable
from generator.notation.limits import BRACKETS, DIGITS
from generator.notation.names import Name, Names
from generator.notation.normalize import NormalizedText
from generator.notation.trees import INFINITY, ONE, Node
from generator.notation.values import Kind, Vocabulary


class Token(NamedTuple):
    """A number, name, operator or bracketed group, with its position `at` in the typed text.

    `kind` is "number", "name", "function", "group", "word" (unknown), a key of a dialect's phrases,
    or else the operator itself. A group's `text` is its opening bracket.
    """

    kind: str
    text: str
    at: int
    gap: int = 0  # the width of the space before it
    node: Node = ONE
    items: tuple["Token", ...] = ()


Tokens = Sequence[Token]


class Dialect:
    """The tokens of one kind of answer.

    `phrases` maps extra token kinds to patterns, which are tried before numbers, names and
    operators.
    """

    def __init__(self, kind: Kind, phrases: dict[str, str]) -> None:
        self.kind = kind
        self.kinds = {f"p{n}": name for n, name in enumerate(phrases)}
        self._phrases = tuple(phrases.values())

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """The pattern for one token. It is large, so it is compiled on first use."""
        own = "".join(f"(?P<p{n}>(?i:{phrase}))|" for n, phrase in enumerate(self._phrases))
        return re.compile(rf"(?P<space>[^\S\n]+)|{own}{_COMMON}", re.DOTALL)


_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_COMMON = (
    rf"(?P<number>(?:[0-9]+(?:\.(?![.*/^'])[0-9]*)?|\.[0-9]+){_EXPONENT})"
    r"|(?P<module>(?:np|numpy|sp|sym|sympy|math|cmath)\.(?:float64|int64|complex128|(?=[A-Za-z])))"
    r"|(?P<letters>[^\W\d_]\w*)"
    r"|(?P<operator>\*\*|\.[*/^']|[<>] =|[<>=!~:]=|=[<>]|<>|\+/-|\\[A-Za-z]+|.)"
)
_OPERATORS = {
    **{"**": "^", ".^": "^", ".*": "*", "×": "*", "./": "/", ".'": "'", "+/-": "±", "~": "≈"},
    **{"==": "=", ":=": "=", "=<": "<=", "=>": ">=", "<>": "!=", "~=": "!="},
}
_ROOTS = {"√": "sqrt", "∛": "cbrt"}
_AFTER_COMMA = re.compile(rf",([0-9]+){_EXPONENT}")
_SIGNED_EXPONENT = re.compile(r"[eE][-+]")
_COMMA_AFTER_DIGIT = re.compile(r"[0-9],")
_SPACED_NUMBERS = re.compile(r"[0-9][ \t]+-?[0-9]")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
OPERANDS = frozenset(("number", "name", "group", "word", "'", "%", "°"))

_OUTSIDE_BARS = frozenset(("<", "<=", ">", ">=", "=", "!=", "∈", ",", ";", "\n"))


def scan(
    normalized: NormalizedText, dialect: Dialect, vocabulary: Vocabulary, ambiguities: Ambiguities
) -> list[Token]:
    """The tokens of a text, without spaces and filler words."""
    text, origins = normalized
    names = Names(vocabulary.symbols, ambiguities)
    tokens: list[Token] = []
    start = gap = latex = 0
    while found := dialect.pattern.match(text, start):
        group, word, end, at = found.lastgroup or "", found[0], found.end(), origins[start]
        kind = dialect.kinds.get(group, group)
        latex += (word == "⟦") - (word == "⟧")
        if kind in ("space", "module", "filler") or word in "⟦⟧" or (latex and word == "\n"):
            gap += len(word.expandtabs(2)) if kind == "space" else kind == "filler"
            start = end
            continue
        if latex and kind != "number":
            gap = 0
        if word == "1" and (step := names.signal(text, start)):
            end = step.end
            tokens.append(_named(step, normalized, gap))
        elif kind == "number":
            word, end = _number(found, dialect.kind, vocabulary, ambiguities)
            tokens.append(Token(kind, word, at, gap, literal(word, at)))
        elif kind == "letters" and (run := names.split(text, start)):
            tokens += (_named(name, normalized, gap * (name is run[0])) for name in run)
            end = run[-1].end
        elif kind == "operator":
            tokens.append(_operator(word, at, gap))
        else:
            tokens.append(Token("word" if kind == "letters" else kind, word, at, gap))
        start, gap = end, 0
    return tokens


def _named(name: Name, normalized: NormalizedText, gap: int) -> Token:
    at = normalized.origins[name.start]
    if isinstance(name.meaning, str):
        return Token("function", name.meaning, at, gap)
    return Token("name", normalized.text[name.start : name.end], at, gap, name.meaning)


def _number(
    found: re.Match[str], kind: Kind, vocabulary: Vocabulary, ambiguities: Ambiguities
) -> tuple[str, int]:
    """The text of the number at `found`, with any decimal comma as a point, and its end index."""
    word, (start, end) = found[0], found.span()
    if comma := _decimal_comma(found.string, start, end, kind, ambiguities):
        return f"{word}.{comma[0][1:]}", comma.end()
    signed = _SIGNED_EXPONENT.search(word)
    if signed and signed[0][0] in (vocabulary.symbols or ()) and ambiguities.choose("own-e", True):
        return word[: signed.start()], start + signed.start()  # 2e-1, where e is a name
    return word, end


def _operator(word: str, at: int, gap: int) -> Token:
    if word in _ROOTS:
        return Token("function", _ROOTS[word], at, gap)
    if word == "∞":
        return Token("name", word, at, gap, INFINITY)
    return Token(_OPERATORS.get(word, word.replace(" ", "")), word, at, gap)


def literal(word: str, at: int) -> Node:
    """The tree leaf for a typed integer or decimal, such as `12` or `1.5e-3`."""
    if word.isdigit():
        return Node("number", (), fmpq(int(word)), at=at)
    mantissa, _, exponent = word.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    shift = int(exponent or 0) - len(fraction)
    if abs(shift) > DIGITS:
        raise Unreadable("too-large", at, digits=DIGITS)
    digits = (whole + fraction).lstrip("0")
    return Node("decimal", (), fmpz(digits or 0) * fmpq(10) ** shift, len(digits), at)


def _decimal_comma(
    text: str, start: int, end: int, kind: Kind, ambiguities: Ambiguities
) -> re.Match[str] | None:
    """The match of `,75` in 0,75 if the comma at `end` is read as a decimal point; else None."""
    rest = _AFTER_COMMA.match(text, end)
    if rest is None or not text[start:end].isdigit() or text.startswith(".", rest.end()):
        return None
    if kind in (Kind.NUMBER, Kind.EXPRESSION) or (rest[1][0] == "0" and len(rest[1]) > 1):
        return rest
    if kind is Kind.RANGE:
        bracketed = text[:start].rstrip("+- ").endswith(("(", "[", "]", "{"))
        return rest if ambiguities.choose("comma", ";" in text or not bracketed, start) else None
    # No one uses both decimal signs, and 1,0 is two numbers unless others show the habit.
    chained = _AFTER_COMMA.match(text, rest.end()) or _COMMA_AFTER_DIGIT.search(text[:start][-2:])
    zero = rest[1] == "0" and (chained or not re.search(r"[0-9],0*[1-9]|;", text))
    if zero or re.search(r"\.[0-9]", text) or (chained and kind is Kind.MATRIX):
        return None
    likely = not chained and (
        _SPACED_NUMBERS.search(text) or (kind is Kind.MULTISET and ";" in text)
    )
    return rest if ambiguities.choose("comma", bool(likely), start if chained else None) else None


def nest(tokens: Tokens) -> tuple[Token, ...]:
    """The tokens with each pair of brackets or of modulus bars made into one group token."""
    levels: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind in _CLOSERS:
            if len(levels) > BRACKETS:
                raise Unreadable("too-deep", token.at, levels=BRACKETS)
            levels.append([token])
        elif token.kind not in (")", "]", "}"):
            levels[-1].append(token)
        elif len(levels) == 1:
            raise Unreadable("unopened", token.at, found=token.text)
        else:
            opener, *items = levels.pop()
            if _CLOSERS[opener.kind] != token.kind:
                raise Unreadable(
                    "mismatched", token.at, found=token.text, due=_CLOSERS[opener.kind]
                )
            levels[-1].append(
                Token("group", opener.kind, opener.at, opener.gap, ONE, _with_bars_grouped(items))
            )
    if len(levels) > 1:
        opener = levels[-1][0]
        raise Unreadable("unclosed", opener.at, found=opener.text, due=_CLOSERS[opener.kind])
    return _with_bars_grouped(levels[0])


def _with_bars_grouped(tokens: list[Token]) -> tuple[Token, ...]:
    done: list[Token] = []
    opened: list[int] = []
    for n, token in enumerate(tokens):
        if token.kind == "|" and opened and done[-1].kind in OPERANDS:
            start = opened.pop()
            bar, *items = done[start:]
            done[start:] = [Token("group", "|", bar.at, bar.gap, ONE, tuple(items))]
            continue
        # A bar with space on both sides, after a value, is a divider.
        divides = (
            token.gap and has(done[-1:], OPERANDS) and any(x.gap for x in tokens[n + 1 : n + 2])
        )
        if token.kind == "|" and not divides:
            opened.append(len(done))
            if len(opened) > BRACKETS:
                raise Unreadable("too-deep", token.at, levels=BRACKETS)
        elif token.kind in _OUTSIDE_BARS:
            opened.clear()
        done.append(token)
    return tuple(done)


def split(tokens: Tokens, separators: Collection[str]) -> list[Tokens]:
    """The runs of tokens between separators of the given kinds, including empty runs."""
    pieces: list[Tokens] = []
    start = 0
    for n, token in enumerate(tokens):
        if token.kind in separators:
            pieces.append(tokens[start:n])
            start = n + 1
    return [*pieces, tokens[start:]]


def has(tokens: Tokens, kinds: Collection[str]) -> bool:
    """Whether any of the tokens is of one of these kinds."""
    return any(token.kind in kinds for token in tokens)


def is_group(tokens: Tokens) -> bool:
    """Whether the tokens are exactly one bracketed group, other than a modulus."""
    return len(tokens) == 1 and tokens[0].kind == "group" and tokens[0].text != "|"


def unexpected(token: Token) -> Unreadable:
    """The error to raise for a token that cannot stand where it does."""
    found = printable(token.text[:20])
    if token.kind == "word":
        return Unreadable("unknown-symbol", token.at, found=found, known=())
    if token.kind in (",", ";", "and", "or"):
        return Unreadable("several-values", token.at)
    return Unreadable("unexpected", token.at, found=found)
