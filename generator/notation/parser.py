"""The parser of one formula, by recursive descent, and MATLAB's rule for spaces between formulas.

Written by hand, not for a parser generator: how far an unbracketed denominator, exponent or
argument reaches depends on spaces, on the problem's names and on the reading being tried, which
no LALR table expresses, and an Earley forest would be unbounded. It also lets each fault be named.

    sum      = product {sign product}
    product  = signed {"*" signed | "/" signed {factor}? | factor}
    signed   = {sign} factor
    factor   = atom ["^" exponent] {"%" | "°"}
    atom     = number | name | group | function ["^" exponent] argument | "\frac" group group
"""

from collections.abc import Iterator
from enum import Enum
from itertools import pairwise

from generator.core.precision import precision
from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable
from generator.notation.interval_eval import BallEvaluator
from generator.notation.lexer import OPERANDS, Token, Tokens, literal, unexpected
from generator.notation.limits import BRACKETS, Limits
from generator.notation.names import INVERSES, RAMP
from generator.notation.trees import (
    HALF,
    ONE,
    PI,
    STEP,
    E,
    J,
    Node,
    call,
    minus,
    number,
    over,
    plus,
    power,
    symbols,
    times,
    walk,
)

SIGNS = frozenset(("+", "-", "±", "∓"))
STARTERS = frozenset(("number", "name", "group", "function", "word", "\\frac", "maker"))

_END = Token("end", "", 0)
_TIGHT = ("sqrt", "cbrt", "log")  # √2t is first read as √2·t, but sin 2t as sin(2t)


class Parser:
    """Parses the tokens of one formula into a tree, by the grammar above."""

    def __init__(self, ambiguities: Ambiguities) -> None:
        self.ambiguities = ambiguities
        self._ahead: list[Token] = [_END]  # reversed
        self._last = _END
        self._depth = 0

    def formula(self, tokens: Tokens, near: int | None = None) -> Node:
        """The tree of the tokens. With no tokens, raises `Unreadable` at position `near`."""
        if not tokens:
            raise Unreadable("missing", near)
        if len(tokens) == 1 and tokens[0].kind in ("number", "name"):
            return tokens[0].node
        outer = self._ahead, self._last
        self._ahead = [_END, *(token for token in reversed(tokens) if token.kind != "\n")]
        tree = self._sum()
        if self.next is not _END:
            raise unexpected(self.next)
        self._ahead, self._last = outer
        return tree

    @property
    def next(self) -> Token:
        """The next token, which is not consumed."""
        return self._ahead[-1]

    def take(self) -> Token:
        """Consume and return the next token."""
        if self.next is _END:
            raise Unreadable("unfinished", self._last.at, found=self._last.text)
        self._last = self._ahead.pop()
        return self._last

    def group(self, token: Token) -> Node:
        """The tree of a bracketed group or a modulus."""
        inside = self.formula(token.items, token.at)
        return call("Abs", inside, token.at) if token.text == "|" else inside

    def is_scalar(self, token: Token) -> bool:
        """Whether the token can start a scalar factor in a denominator, exponent or argument."""
        return token.kind in STARTERS

    def _sum(self) -> Node:
        terms = [self._product()]
        while self.next.kind in SIGNS:
            terms.append(self._product())
        return plus(*terms)

    def _product(self) -> Node:
        signs = self._signs()
        factors = [self._factor()]
        while True:
            if self.next.kind == "*":
                self.take()
                factors.append(_signed(self._signs(), self._factor()))
            elif self.next.kind == "/":
                at = self.take().at
                factors.append(over(self._denominator(), at))
            elif self.next.kind in STARTERS:
                factors.append(self._implicit_factor())
            else:
                return _signed(signs, times(*factors))

    def _signs(self) -> list[Token]:
        signs = []
        while self.next.kind in SIGNS:
            signs.append(self.take())
        if len(signs) > 3:
            raise unexpected(signs[3])
        return signs

    def _implicit_factor(self) -> Node:
        """Parse a factor with no `*` before it. `j2` and `(s+1)2` are allowed; `s 2` is not."""
        after_value = self._last.kind in ("number", "name") and self._last.node is not J
        if self.next.kind == "number" and after_value:
            code = "missing-operator" if self.next.gap else "bad-number"
            raise Unreadable(code, self.next.at)
        return self._factor()

    def _denominator(self) -> Node:
        named = self.next.kind == "name" and self.next.node.op != "constant"
        factors = [_signed(self._signs(), self._factor())]
        if self.is_scalar(self.next):
            likely = (named or bool(symbols(factors[0]))) and not self._at_function()
            if self.ambiguities.choose(f"denominator-{likely}", likely, self.next.at):
                factors.append(self._implicit_factor())
                while self.is_scalar(self.next) and not self._at_function():
                    factors.append(self._implicit_factor())
        return times(*factors)

    def _at_function(self) -> bool:
        token = self.next
        return token.node is E or (token.kind == "function" and token.text != "sqrt")

    def _factor(self) -> Node:
        self._depth += 1
        if self._depth > BRACKETS + 2:
            raise Unreadable("too-deep", self.next.at, levels=BRACKETS)
        tree = self.suffixed(self.atom())
        if self.next.kind == "^":
            at = self.take().at
            exponent = self._exponent(tree)
            real = _has_real_root(tree, exponent) and self.ambiguities.choose("real-root", False)
            tree = minus(power(minus(tree), exponent, at)) if real else power(tree, exponent, at)
        if self.next.kind == "°":
            self.take()
            tree = times(tree, PI, number(1, 180))
        elif self.next.kind == "%" and not symbols(tree) and self._ahead[-2].kind not in STARTERS:
            self.take()
            tree = times(tree, number(1, 100))
        self._depth -= 1
        return tree

    def suffixed(self, tree: Node) -> Node:
        """The tree with any postfix operators applied. Only matrices have one, the transpose."""
        return tree

    def atom(self) -> Node:
        """Parse a number, a name, a group, a function call or a LaTeX fraction."""
        token = self.take()
        if token.kind in ("number", "name"):
            return token.node
        if token.kind == "group":
            return self.group(token)
        if token.kind == "function":
            return self._function(token)
        if token.kind == "\\frac":
            return times(self._latex_argument(), over(self._latex_argument(), token.at))
        raise unexpected(token)

    def _latex_argument(self) -> Node:
        """Parse a LaTeX argument, which is a group or one character: \\frac13 is a third."""
        token = self.next
        if token.kind == "number" and token.text.isdigit() and len(token.text) > 1:
            rest = token.text[1:]
            self._ahead[-1] = Token("number", rest, token.at + 1, 0, literal(rest, token.at + 1))
            return literal(token.text[0], token.at)
        if token.kind not in ("number", "name", "group"):
            raise unexpected(self.take())
        return self.atom()

    def _exponent(self, base: Node) -> Node:
        signs = self._signs()
        first = self.next
        exponent = self._factor()
        if base is E or (base.op in ("number", "decimal") and base.value != 10):
            # e^(-2)t ends at its bracket, but many write e^((-1+2j)t) as e^(-1+2j)t.
            compound = first.text == "(" and any(x.kind in ("+", "-", "/") for x in first.items[1:])
            if first.kind != "group" or signs or (compound and not symbols(exponent)):
                likely = base is E and (first.kind != "group" or bool(signs))
                exponent = self._unbracketed(exponent, "exponent", likely, divided=base is E)
        if first.text == "1" and base is not E:
            exponent = self._divided(exponent, "exponent")
        return _signed(signs, exponent)

    def _unbracketed(self, first: Node, topic: str, likely: bool, *, divided: bool) -> Node:
        """Parse the rest of an exponent or argument that has no brackets: -2t, jωt, √3t/2.

        `first` is its first factor. Whether more belong to it is the ambiguity `topic`, with the
        default `likely`. With `divided`, it may also extend over a `/`.
        """
        factors = [first]
        if self._continues(factors) and self.ambiguities.choose(topic, likely, self.next.at):
            while self._continues(factors):
                factors.append(self._implicit_factor())
        if divided and self.next.kind == "/" and not self.next.gap:
            factors = [self._divided(times(*factors), topic)]
            while self._continues(factors) and not symbols(*factors):
                factors.append(self._implicit_factor())
        return times(*factors)

    def _divided(self, top: Node, topic: str) -> Node:
        if self.next.kind != "/" or self._ahead[-2].kind not in ("number", "name", "function"):
            return top
        if not self.ambiguities.choose(f"{topic}-divided", False, self.next.at):
            return top
        at = self.take().at
        return times(top, over(self._factor(), at))

    def _continues(self, factors: list[Node]) -> bool:
        token = self.next
        if not self.is_scalar(token) or self._at_function():
            return False
        found = symbols(*factors)
        if not found:
            return token.kind != "number" or self._last.node is J
        if token.kind != "name":
            return False
        if token.node is J:
            return not token.gap
        return all(x.name != "t" for x in found) and (token.text == "t" or not token.gap)

    def _function(self, token: Token) -> Node:
        name, raised = token.text, None
        if self.next.kind == "^":
            self.take()
            raised = _signed(self._signs(), self.atom())
            if raised.op == "number" and raised.value == -1 and name in INVERSES:
                name, raised = INVERSES[name], None
        index = over(number(3)) if name == "cbrt" else HALF
        if name == "sqrt" and self.next.text == "[" and self._ahead[-2].text == "{":
            index = over(self.group(self.take()), token.at)
        tree = _applied(name, self._argument(token), index, token.at)
        return tree if raised is None else power(tree, raised, token.at)

    def _argument(self, function: Token) -> Node:
        if self.next.kind == "group":
            return self.group(self.take())
        if self.next.kind not in STARTERS and self.next.kind != "-":
            raise Unreadable("no-argument", function.at)
        signs, tight = self._signs(), function.text in _TIGHT
        raised = not tight and self.next.kind == "name" and self._ahead[-2].kind == "^"
        if raised and self.ambiguities.choose("raised-function", False):  # sin x^2 as (sin x)^2
            return _signed(signs, self.atom())
        first = self._factor()
        if tight and (self.next.gap or self.next.kind != "name"):
            return _signed(signs, first)
        return _signed(
            signs, self._unbracketed(first, f"argument-{tight}", not tight, divided=not tight)
        )


def _applied(name: str, argument: Node, index: Node, at: int) -> Node:
    if name in ("sqrt", "cbrt"):
        if _has_real_root(argument, index):
            return minus(_applied(name, minus(argument), index, at))
        return Node("^", (argument, index), at=at)
    if name == RAMP:
        return times(argument, call(STEP, argument, at))
    if name in ("log10", "log2"):
        return times(call("log", argument, at), over(call("log", number(int(name[3:])))))
    return call(name, argument, at)


def _has_real_root(base: Node, exponent: Node) -> bool:
    """Whether base^exponent is an odd root of a negative number, such as (-8)^(1/3)."""
    if exponent.op == "*" and len(exponent.args) == 2 and exponent.args[0][:3] == ONE[:3]:
        exponent = exponent.args[1]
    index = exponent.args[0] if exponent.op == "/" else ONE
    if index.op != "number" or index.value < 3 or not index.value.p % 2 or symbols(base):
        return False
    if any(node.op in ("±", "∓", "matrix") for node in walk(base)):  # not one number
        return False
    Limits().size(base)
    with precision():
        value = BallEvaluator()(base)
    return bool(value.imag.is_zero() and value.real < 0)


def _signed(signs: list[Token], tree: Node) -> Node:
    for sign in reversed(signs):
        if sign.kind == "-":
            tree = minus(tree)
        elif sign.kind != "+":
            tree = Node(sign.kind, (tree,), at=sign.at)
    return tree


class Gap(Enum):
    """The kinds of space between two tokens, by how surely they separate two entries."""

    FIRM = "firm"  # no formula could span it: 1 2
    SIGNED = "signed"  # between plain numbers, where one hardly would: 1 -2
    WIDE = "wide"  # several spaces, as in printed columns
    NARROW = "narrow"  # 2 k, or k -1


ALL_GAPS = frozenset(Gap)
CLEAR_GAPS = frozenset((Gap.FIRM, Gap.SIGNED, Gap.WIDE))


def gaps(tokens: Tokens) -> Iterator[tuple[int, Gap]]:
    """Each space that could separate two entries: the index of the token after it, and its kind."""
    for n, (before, token) in enumerate(pairwise(tokens), 1):
        if not token.gap or before.kind not in OPERANDS or _awaits_argument(tokens, n):
            continue
        loose = Gap.WIDE if token.gap > 1 else Gap.NARROW
        if token.kind == "number":
            yield n, loose if before.node is J else Gap.FIRM
        elif token.kind in STARTERS:
            yield n, loose
        elif token.kind in SIGNS and n + 1 < len(tokens) and not tokens[n + 1].gap:
            plain = before.kind == "number" and _is_plain_number(tokens[n + 1 : n + 5])
            if token.kind in ("+", "-") and not _is_padded_complex(tokens[n - 1 : n + 3]):
                yield n, Gap.SIGNED if plain and token.kind == "-" else loose


def split_at_gaps(tokens: Tokens, at: frozenset[Gap]) -> list[Tokens]:
    """The tokens split at each space of the given kinds."""
    cuts = [0, *(n for n, gap in gaps(tokens) if gap in at), len(tokens)]
    return [tokens[start:end] for start, end in pairwise(cuts)]


def _awaits_argument(tokens: Tokens, n: int) -> bool:
    """Whether token `n` is an argument that is still due, as in sin^2 t or \\frac{1} {2}."""
    kinds = [token.kind for token in tokens[max(0, n - 3) : n]]
    return kinds[:2] == ["function", "^"] or kinds[-2:] == ["\\frac", "group"]


def _is_padded_complex(tokens: Tokens) -> bool:
    """Whether the tokens are one complex number as numpy pads it: -2. +0.j."""
    real, _, imaginary, *unit = tokens
    return real.node.op == imaginary.node.op == "decimal" and [x.text for x in unit] == ["j"]


def _is_plain_number(tokens: Tokens) -> bool:
    """Whether the tokens start with a complete entry such as 2 or 1/2."""
    if [token.kind for token in tokens[1:3]] == ["/", "number"]:
        tokens = tokens[2:]
    return tokens[0].kind == "number" and (len(tokens) == 1 or tokens[1].gap > 0)
