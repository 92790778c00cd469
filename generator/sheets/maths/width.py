"""A generous estimate of a formula's width, so that only long ones need to be measured."""

from itertools import zip_longest

from generator.sheets.maths.tree import (
    Atom,
    Fenced,
    Grid,
    Marked,
    Node,
    Quotient,
    Role,
    Root,
    Scripts,
    Space,
    Text,
)

_LONGEST_PIECE = 16.0  # ems that a line can take unbroken, wherever it starts
_ILLEGIBLE = 250.0
_BEYOND_TEX = 1200.0  # whose boxes end at 16,383 points


def width(node: Node | None) -> float:
    """In ems."""
    match node:
        case Atom(text, Role.NUMBER):
            return 0.55 * len(text)
        case Atom(text, Role.OPERATOR | Role.LARGE):
            return 2.5 if text in "⟶⟵⟷⟹⟸⟺⟼" else 1.6 if text > "\u2000" else 1.4
        case Atom(text) | Text(text):
            return sum(0.65 if "a" <= c <= "z" and c not in "mw" else 1.1 for c in text)
        case tuple():
            return sum(map(width, node))
        case Scripts(base, below, above):
            return width(base) + 0.8 * max(width(below), width(above))
        case Quotient(top, bottom, ruled):
            return max(width(top), width(bottom)) + (0.4 if ruled else 2)
        case Fenced(body=body) | Root(body=body):
            return width(body) + 2
        case Marked(body=body):
            return 1.2 * width(body) if node.command.startswith(("math", "bo")) else width(body)
        case Grid(rows):
            return sum(max(map(width, column)) + 1 for column in zip_longest(*rows))
        case Space(em):
            return max(em, 0)
    return 0 if node is None else 1


def is_bulky(node: Node) -> bool:
    """Whether it has a long piece that cannot break across lines."""
    return _longest_piece(node) > _LONGEST_PIECE


def is_endless(node: Node) -> bool:
    """Whether it would shrink past reading, as a student's number of 1,000 digits would."""
    return _longest_piece(node) > _ILLEGIBLE or width(node) > _BEYOND_TEX


def _longest_piece(node: Node) -> float:
    match node:
        case tuple():
            return max(map(_longest_piece, node), default=0)
        case Marked("displaystyle", body):
            return _longest_piece(body)
    return width(node)
