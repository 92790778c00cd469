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

BULKY = 16.0  # a line can take this much unbroken, wherever it starts
_ILLEGIBLE = 250.0
_BEYOND_TEX = 1200.0  # whose boxes end at 16,383 points

_CHARACTERS = {
    **dict.fromkeys("()[]|/.,;!0123456789", 0.5),
    **dict.fromkeys("abcdefghijklnopqrstuvxyz ", 0.62),
    **dict.fromkeys("+−=<>", 1.35),
    **dict.fromkeys("⟶⟵⟷⟹⟸⟺⟼", 2.5),
}


@dataclass(frozen=True)
class TypesetSize:
    whole: float
    longest: float  # of the pieces between which a line can break

    @property
    def is_bulky(self) -> bool:
        return self.longest > BULKY

    @property
    def is_endless(self) -> bool:
        """It would shrink past reading, as a student's number of 1,000 digits would."""
        return self.longest > _ILLEGIBLE or self.whole > _BEYOND_TEX


@lru_cache(maxsize=4096)
def size(latex: str) -> TypesetSize:
    widths = [width(piece) for piece in pieces(parse(latex))]
    return TypesetSize(sum(widths), max(widths, default=0))


def pieces(formula: Node) -> Row:
    """Those between which a line can break."""
    match formula:
        case (Decorated("displaystyle", tuple() as row),) | (tuple() as row):
            return row
    return (formula,)


def width(node: Node | None) -> float:
    if isinstance(node, Atom):  # by far the commonest, and `match` is slow
        return _CHARACTERS.get(node.text) or _word(node)
    if isinstance(node, tuple):
        return sum(map(width, node))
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
            return _letters(text)
        case Space(em):
            return max(em, 0)
    return 0 if node is None else 1


def _word(atom: Atom) -> float:
    if atom.role is Role.NUMBER:
        return 0.5 * len(atom.text)
    return _letters(atom.text) + 0.5 * (atom.role is not Role.LETTER)


def _letters(text: str) -> float:
    return sum(_CHARACTERS.get(character, 1.1) for character in text)
