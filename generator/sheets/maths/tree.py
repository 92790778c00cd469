"""What a formula is made of."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias


class Role(Enum):
    LETTER = auto()
    NUMBER = auto()
    UPRIGHT = auto()  # ∞, Γ
    OPERATOR = auto()  # binary operators, relations and punctuation
    BRACKET = auto()  # of fixed size
    FUNCTION = auto()  # sin
    LIMIT = auto()  # lim, whose subscript goes below in a display
    LARGE = auto()  # ∑


@dataclass(frozen=True, slots=True)
class Atom:
    text: str
    role: Role


@dataclass(frozen=True, slots=True)
class Text:
    text: str
    font: str = "text"  # or textbf, textit, texttt


@dataclass(frozen=True, slots=True)
class Space:
    em: float


@dataclass(frozen=True, slots=True)
class Scripts:
    base: "Node"
    below: "Node | None"
    above: "Node | None"
    stacked: bool = False  # under and over the base, not beside it


@dataclass(frozen=True, slots=True)
class StackedFraction:
    top: "Node"
    bottom: "Node"
    ruled: bool = True  # a binomial coefficient is not


@dataclass(frozen=True, slots=True)
class Root:
    body: "Node"
    index: "Node | None"


@dataclass(frozen=True, slots=True)
class Fenced:
    """Between brackets that grow. Either may be empty."""

    left: str
    body: "Node"
    right: str


@dataclass(frozen=True, slots=True)
class Sized:
    """A bracket or arrow that is `scale` times its usual size or, without one, grows to fit."""

    text: str
    scale: float | None = None


@dataclass(frozen=True, slots=True)
class Decorated:
    """Under a command of one argument: an accent, a font, a style or a frame."""

    command: str
    body: "Node"


@dataclass(frozen=True, slots=True)
class Grid:
    rows: tuple[tuple["Row", ...], ...]
    columns: str = "c"  # l, c or r for each column, repeating
    kind: str = "matrix"  # or small, or lines: equations in display style
    uprights: tuple[int, ...] = ()  # rules, each after so many columns
    across: tuple[int, ...] = ()  # rules, each after so many rows


Row: TypeAlias = tuple["Node", ...]
Node: TypeAlias = (
    Atom | Text | Space | Scripts | StackedFraction | Root | Fenced | Sized | Decorated | Grid | Row
)


def is_name(node: Node | None) -> bool:
    base = node.base if isinstance(node, Scripts) else node
    return isinstance(base, Atom) and base.role in (Role.FUNCTION, Role.LIMIT)


def awaits_operand(node: Node | None) -> bool:
    """Whether a minus after it is a sign."""
    if isinstance(node, Atom):
        return node.role is Role.OPERATOR or node.text in "([{⟨"
    return node is None or isinstance(node, Space)
