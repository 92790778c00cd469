"""Reading the equations of a block diagram, such as `e = r - H*y`, as its blocks and sums.

The diagram keeps the form of the equations: G*(u + d) is a summing point and then a block. A block
that is applied twice to one signal is one block, and G*u + G*d is read as G*(u + d).
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from sympy import Expr, Mul, S, Symbol

from generator.core.block_diagrams import BlockDiagram, Element
from generator.core.symbols import s
from generator.errors import InputError, located, unknown_name_error
from generator.notation import trees
from generator.notation.errors import Unreadable
from generator.notation.reader import read
from generator.notation.trees import Node
from generator.notation.values import Kind, Vocabulary

MOST_EQUATIONS = 20
_MOST_ELEMENTS = 40
_MOST_BLOCKS = 14

NAME = re.compile(r"[^\W\d_]\w{0,11}")
# A name, with any (s) or (t) after it. The e of 1e-3 is none.
WORD = re.compile(r"(?!(?<=\d)[eE][-+]?\d)([^\W\d_]\w*)(\([st]\))?")
_FUNCTIONS = ("sqrt", "pi")


def read_diagram(
    equations: Sequence[str],
    gains: Collection[str],
    input: str | None = None,
    output: str | None = None,
) -> BlockDiagram:
    """The diagram of these equations. `gains` are the names that are not signals.

    A signal with no equation is external. The input defaults to the first of those, and the
    output to the last equation's signal.
    """
    if not 0 < len(equations) <= MOST_EQUATIONS:
        raise InputError(f"`signals` needs from 1 to {MOST_EQUATIONS} equations")
    sides: dict[str, str] = {}
    for text in equations:
        name, right = _sides(text)
        if name in sides or name in (*gains, "s"):
            other = "has two equations" if name in sides else "cannot be a signal too"
            raise InputError(f"`{name}` {other}; give each signal a name of its own")
        sides[name] = right
    if input in sides:
        raise InputError(f"the input `{input}` has an equation; it must come from outside")
    builder = _DiagramBuilder(list(sides), gains, input)
    for name, right in sides.items():
        with located(f"`{name} = {right}`"):
            builder.define(name, right)
    return builder.finished(input, output or list(sides)[-1])


def _sides(text: str) -> tuple[str, str]:
    """The signal that an equation defines, and its right-hand side."""
    left, _, right = (x.strip() for x in text.partition("="))
    found = WORD.fullmatch(left)
    if not (found and NAME.fullmatch(found[1]) and right) or "=" in right:
        raise InputError(f'`{text}` must have one signal on its left, as in "e = r - H*y"')
    return found[1], right


@dataclass(frozen=True)
class _Term:
    """A signal or a sum of terms, passed through blocks in order, with a sign."""

    sign: int
    source: "str | tuple[_Term, ...]"
    blocks: tuple[Expr, ...] = ()


class _DiagramBuilder:
    """Collects the elements of a diagram, one equation at a time."""

    def __init__(self, defined: list[str], gains: Collection[str], source: str | None) -> None:
        self._gains = {*gains, "s"}
        self._known = {*defined, *self._gains, *([source] if source else [])}
        self._elements = [Element(name=name) for name in defined]
        self._named = {name: i for i, name in enumerate(defined)}
        self._definitions: dict[str, tuple[_Term, ...]] = {}
        self._made: dict[tuple[_Term, ...], int] = {}

    def define(self, name: str, text: str) -> None:
        """Read the right-hand side of a signal's equation."""
        terms = _merged(self._terms(self._tree(text)))
        first = terms[0]
        is_bare_sum = len(terms) == 1 and first.sign > 0 and not first.blocks
        self._definitions[name] = (
            first.source if is_bare_sum and not isinstance(first.source, str) else terms
        )

    def finished(self, source: str | None, output: str) -> BlockDiagram:
        """The diagram of the equations that were defined."""
        for name, terms in self._definitions.items():
            self._made.setdefault(terms, self._named[name])
        for name, terms in self._definitions.items():
            i, first = self._named[name], self._made[terms]
            element = self._element(terms) if first == i else Element((first,), (1,))
            self._elements[i] = replace(element, name=name)
        external = [str(x.name) for x in self._elements if not x.inputs]
        if not external:
            raise InputError("no signal comes from outside; the input must have no equation")
        if source is not None and source not in external:
            raise unknown_name_error("input", source, external)
        if output not in self._definitions:
            raise unknown_name_error("output", output, self._definitions)
        ends = self._named[source or external[0]], self._named[output]
        diagram = BlockDiagram(tuple(self._elements), *ends)
        if len(self._elements) > _MOST_ELEMENTS or len(diagram.gains) > _MOST_BLOCKS:
            raise InputError(
                f"a diagram can have at most {_MOST_BLOCKS} blocks, and {_MOST_ELEMENTS} signals"
            )
        return diagram

    def _tree(self, text: str) -> Node:
        """The tree of an equation's right-hand side.

        Names are parsed as placeholders, since the parser gives e and i meanings of its own.
        """
        symbols: dict[str, Expr] = {}

        def stand_in(name: str) -> str:
            symbols[key := f"q{len(symbols) + 10}"] = s if name == "s" else Symbol(name)
            return key

        def replaced(word: re.Match[str]) -> str:
            if word[1] in _FUNCTIONS and word[1] not in self._known:
                return word[0]
            return "".join(f"({stand_in(x)})" for x in self._names_in(word[1]))

        try:
            reading = read(Kind.EXPRESSION, WORD.sub(replaced, text), Vocabulary(symbols))[0]
        except Unreadable:
            raise InputError(
                "cannot read this; write a sum of signals, each times its blocks, as in r - G*H*y"
            ) from None
        return reading.typed[0] if reading.typed else trees.ZERO

    def _names_in(self, word: str) -> list[str]:
        """The known names that run together in a word such as G1G2e, or else the word itself."""
        for size in range(len(word), 0, -1):
            if word[:size] in self._known:
                if size == len(word):
                    return [word]
                if word[:size] in self._gains:
                    rest = self._names_in(word[size:])
                    if self._known.issuperset(rest):
                        return [word[:size], *rest]
        return [word]

    def _signals(self, tree: Node) -> list[str]:
        return sorted(x.name for x in trees.symbols(tree) if x.name not in self._gains)

    def _terms(self, tree: Node) -> list[_Term]:
        if tree.op == "+":
            return [term for x in tree.args for term in self._terms(x)]
        if not self._signals(tree):
            raise InputError("every term needs a signal; give a constant input a name, such as d")
        if tree.op == "symbol":
            return [_Term(1, tree.value.name)]
        factors = _factors(tree)
        carrying = [i for i, x in enumerate(factors) if self._signals(x)]
        if tree.op != "*" or len(carrying) > 1:
            names = " and ".join(f"`{x}`" for x in self._signals(tree))
            raise InputError(f"this is not linear in {names}; list every block in `blocks`")
        at = carrying[0]
        inner = _as_one(_merged(self._terms(factors[at])))
        return [_passed_through(inner, factors[:at][::-1] + factors[at + 1 :])]

    def _element(self, terms: tuple[_Term, ...]) -> Element:
        """The element whose output is this sum of terms. Those that feed it are added if new."""
        if len(terms) > 1:
            inputs = tuple(self._position((replace(x, sign=1),)) for x in terms)
            return Element(inputs, tuple(x.sign for x in terms))
        (term,) = terms
        if not term.blocks and term.sign > 0:
            return Element((self._position(terms),), (1,))
        before = self._position((_Term(1, term.source, term.blocks[:-1]),))
        gain = term.blocks[-1] if term.blocks else S.One
        return Element((before,), (1,), gain if term.sign > 0 else _negated(gain))

    def _position(self, terms: tuple[_Term, ...]) -> int:
        """The position of the element whose signal is this sum, which is added if it is new."""
        if len(terms) == 1 and not terms[0].blocks and terms[0].sign > 0:
            source = terms[0].source
            if not isinstance(source, str):
                return self._position(source)
            if source not in self._named:
                self._named[source] = self._added(Element(name=source))
            return self._named[source]
        if terms not in self._made:
            self._made[terms] = self._added(self._element(terms))
        return self._made[terms]

    def _added(self, element: Element) -> int:
        self._elements.append(element)
        return len(self._elements) - 1


def _factors(tree: Node) -> list[Node]:
    return [x for arg in tree.args for x in _factors(arg)] if tree.op == "*" else [tree]


def _as_one(terms: tuple[_Term, ...]) -> _Term:
    return terms[0] if len(terms) == 1 else _Term(1, terms)


def _passed_through(term: _Term, factors: list[Node]) -> _Term:
    """The term after its signal has gone through these factors, as blocks in series.

    A factor that is a sum of names, such as G1 + G2, becomes blocks in parallel.
    """
    for i, x in enumerate(factors):
        if x.op == "+" and trees.symbols(x) and s not in trees.symbols(x):
            before = _passed_through(term, factors[:i])
            ways = (_passed_through(replace(before, sign=1), _factors(y)[::-1]) for y in x.args)
            return _passed_through(_Term(before.sign, tuple(ways)), factors[i + 1 :])
    sign, blocks = _blocks(factors)
    return _Term(sign * term.sign, term.source, term.blocks + blocks)


def _blocks(factors: list[Node]) -> tuple[int, tuple[Expr, ...]]:
    """The sign of a product, and its blocks: one for each name, and one for all the rest."""
    named = [x.value for x in factors if x.op == "symbol" and x.value != s]
    others = [x for x in factors if not (x.op == "symbol" and x.value != s)]
    rest = trees.uncancelled(Node("*", tuple(others))) if others else S.One
    if not rest.is_rational_function(*rest.free_symbols) or rest.has(S.ImaginaryUnit):
        raise InputError("a gain must be a real ratio of polynomials")
    sign = -1 if rest.as_coeff_Mul()[0].is_negative else 1
    rest = rest if sign > 0 else _negated(rest)
    return sign, (*named, *([] if rest == 1 else [rest]))


def _negated(gain: Expr) -> Expr:
    """-gain, without cancelling any factor that its numerator and denominator share."""
    if not gain.is_Mul:
        return -gain
    number, *rest = gain.args if gain.args[0].is_Number else (S.One, *gain.args)
    return Mul(*([] if number == -1 else [-number]), *rest, evaluate=False)


def _merged(terms: list[_Term]) -> tuple[_Term, ...]:
    """The terms, with a named block that ends several of them taken out as a common factor."""
    groups: dict[object, list[_Term]] = {}
    for i, term in enumerate(terms):
        last = term.blocks[-1] if term.blocks else S.One
        groups.setdefault(last if last.is_Symbol else i, []).append(term)
    return tuple(_factored(group) if len(group) > 1 else group[0] for group in groups.values())


def _factored(terms: list[_Term]) -> _Term:
    """One term for several that end in the same block: G*u + G*d as G*(u + d)."""
    first = terms[0]
    inner = _as_one(_merged([_Term(x.sign * first.sign, x.source, x.blocks[:-1]) for x in terms]))
    return _Term(first.sign * inner.sign, inner.source, inner.blocks + first.blocks[-1:])
