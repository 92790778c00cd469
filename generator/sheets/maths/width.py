"""A generous estimate of a formula's width in ems, so that only long ones need measuring."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest

from generator.sheets.maths.parser import parse
from generator.sheets.maths.tree import (
    Atom,
    Decorated,
    Fenced,
    Grid,
    Node,
    Role,
    Root,
    Row,
    Scripts,
    Space,
    StackedFraction,
    Text,
)

BULKY = 16.0  # ems; an unbreakable piece up to this wide always fits on a line
_ILLEGIBLE = 250.0
_TEX_LIMIT = 1200.0  # ems; a TeX box can be at most 16,383 points wide

_CHARACTERS = {
    **dict.fromkeys("()[]|/.,;!0123456789", 0.5),
    **dict.fromkeys("abcdefghijklnopqrstuvxyz ", 0.62),
    **dict.fromkeys("+−=<>", 1.35),
    **dict.fromkeys("⟶⟵⟷⟹⟸⟺⟼", 2.5),
}


@dataclass(frozen=True)
class TypesetSize:
    """The estimated width of a formula and of its widest unbreakable piece, in ems."""

    whole: float
    longest: float  # of the pieces between which a line can break

    @property
    def is_bulky(self) -> bool:
        """Whether some unbreakable piece may be too wide for its line, and so needs measuring."""
        return self.longest > BULKY

    @property
    def is_too_wide(self) -> bool:
        """Whether the formula is too wide to shrink legibly, as a number of 1,000 digits is."""
        return self.longest > _ILLEGIBLE or self.whole > _TEX_LIMIT


@lru_cache(maxsize=4096)
def size(latex: str) -> TypesetSize:
    """The estimated size of a LaTeX formula once it is typeset."""
    widths = [width(piece) for piece in pieces(parse(latex))]
    return TypesetSize(sum(widths), max(widths, default=0))


def pieces(formula: Node) -> Row:
    """The top-level items of a formula, between which a line can break."""
    match formula:
        case (Decorated("displaystyle", tuple() as row),) | (tuple() as row):
            return row
    return (formula,)


def width(node: Node | None) -> float:
    """A generous estimate of the node's width in ems; 0 for None."""
    if isinstance(node, Atom):  # by far the commonest, and `match` is slow
        return _CHARACTERS.get(node.text) or _atom_width(node)
    if isinstance(node, tuple):
        return width(node[0]) if len(node) == 1 else sum(map(width, node))
    match node:
        case Scripts(base, below, above):
            return width(base) + 0.85 * max(width(below), width(above))
        case Grid(rows):
            return sum(max(map(width, column)) + 1 for column in zip_longest(*rows))
        case Fenced(body=body) | Root(body=body):
            return width(body) + 1.7
        case StackedFraction(top, bottom, ruled):
            return max(width(top), width(bottom)) + (0.4 if ruled else 2)
        case Decorated(command, body):
            return width(body) * (1.25 if command.startswith(("math", "bo")) else 1)
        case Text(text):
            return _text_width(text)
        case Space(em):
            return max(em, 0)
    return 0 if node is None else 1


def _atom_width(atom: Atom) -> float:
    if atom.role is Role.NUMBER:
        return 0.5 * len(atom.text)
    return _text_width(atom.text) + 0.5 * (atom.role is not Role.LETTER)


def _text_width(text: str) -> float:
    return sum(_CHARACTERS.get(character, 1.1) for character in text)
