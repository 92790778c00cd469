"""The tree of a formula, and the LaTeX commands and environments that it may be made of."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias


class Role(Enum):
    """The kind of an atom, which decides its font and the space around it."""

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
    """A single symbol, number or function name."""

    text: str
    role: Role


@dataclass(frozen=True, slots=True)
class Text:
    """Ordinary text inside a formula."""

    text: str
    font: str = "text"  # or textbf, textit, texttt


@dataclass(frozen=True, slots=True)
class Space:
    """A horizontal space, which may be negative."""

    em: float


@dataclass(frozen=True, slots=True)
class Scripts:
    """A base with a subscript, a superscript, or both."""

    base: "Node"
    below: "Node | None"
    above: "Node | None"
    stacked: bool = False  # under and over the base, not beside it


@dataclass(frozen=True, slots=True)
class StackedFraction:
    """A fraction or a binomial coefficient."""

    top: "Node"
    bottom: "Node"
    ruled: bool = True  # a binomial coefficient is not


@dataclass(frozen=True, slots=True)
class Root:
    """A square root or, with an index, an nth root."""

    body: "Node"
    index: "Node | None"


@dataclass(frozen=True, slots=True)
class Fenced:
    """A body between brackets that grow to its height. Either bracket may be empty."""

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
    """A body under a command of one argument: an accent, a font, a style or a frame."""

    command: str
    body: "Node"


@dataclass(frozen=True, slots=True)
class Grid:
    """Cells in rows and columns: a matrix, an array, or several lines of equations."""

    rows: tuple[tuple["Row", ...], ...]
    columns: str = "c"  # l, c or r for each column, repeating
    kind: str = "matrix"  # or small, or lines: equations in display style
    vertical_rules: tuple[int, ...] = ()  # each comes after this many columns
    horizontal_rules: tuple[int, ...] = ()  # each comes after this many rows


Row: TypeAlias = tuple["Node", ...]
Node: TypeAlias = (
    Atom | Text | Space | Scripts | StackedFraction | Root | Fenced | Sized | Decorated | Grid | Row
)


def is_function_name(node: Node | None) -> bool:
    """Whether the node is a name such as sin or lim, with or without scripts."""
    base = node.base if isinstance(node, Scripts) else node
    return isinstance(base, Atom) and base.role in (Role.FUNCTION, Role.LIMIT)


def awaits_operand(node: Node | None) -> bool:
    """Whether a minus after this node is a sign, not a subtraction. None is the start of a row."""
    if isinstance(node, Atom):
        return node.role is Role.OPERATOR or node.text in "([{⟨"
    return node is None or isinstance(node, Space)


_SYMBOLS = {
    Role.LETTER: """
        alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ
        iota ι kappa κ varkappa ϰ lambda λ mu μ nu ν xi ξ pi π varpi ϖ rho ρ varrho ϱ sigma σ
        varsigma ς tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ omega ω ell ℓ imath ı jmath ȷ
        hbar ℏ partial ∂""",
    Role.UPRIGHT: """
        Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω
        infty ∞ nabla ∇ emptyset ∅ varnothing ∅ forall ∀ exists ∃ nexists ∄ neg ¬ lnot ¬ top ⊤
        bot ⊥ angle ∠ measuredangle ∡ triangle △ square □ Box □ blacksquare ■ checkmark ✓ Re ℜ
        Im ℑ aleph ℵ prime ′ ldots … dots … dotsc … dotso … cdots ⋯ dotsb ⋯ dotsm ⋯ vdots ⋮
        ddots ⋱ % % # # & & $ $ _ _""",
    Role.OPERATOR: """
        pm ± mp ∓ times × div ÷ cdot ⋅ ast ∗ star ⋆ circ ∘ bullet ∙ diamond ⋄ oplus ⊕ ominus ⊖
        otimes ⊗ odot ⊙ cup ∪ cap ∩ sqcup ⊔ setminus ∖ smallsetminus ∖ land ∧ wedge ∧ lor ∨
        vee ∨ dagger † le ≤ leq ≤ ge ≥ geq ≥ leqslant ⩽ geqslant ⩾ ne ≠ neq ≠ ll ≪ gg ≫
        approx ≈ sim ∼ simeq ≃ cong ≅ equiv ≡ doteq ≐ triangleq ≜ propto ∝ prec ≺ succ ≻
        preceq ⪯ succeq ⪰ lesssim ≲ gtrsim ≳ lessgtr ≶ gtrless ≷ nless ≮ ngtr ≯ nleq ≰ ngeq ≱
        in ∈ notin ∉ ni ∋ subset ⊂ supset ⊃ subseteq ⊆ supseteq ⊇ subsetneq ⊊ supsetneq ⊋
        nsubseteq ⊈ perp ⟂ parallel ∥ mid ∣ nmid ∤ colon : therefore ∴ because ∵ intercal ⊺
        to → rightarrow → leftarrow ← gets ← leftrightarrow ↔ Rightarrow ⇒ Leftarrow ⇐
        Leftrightarrow ⇔ longrightarrow ⟶ longleftarrow ⟵ longleftrightarrow ⟷
        Longrightarrow ⟹ Longleftarrow ⟸ Longleftrightarrow ⟺ mapsto ↦ longmapsto ⟼
        uparrow ↑ downarrow ↓ Uparrow ⇑ Downarrow ⇓ nearrow ↗ searrow ↘ swarrow ↙ nwarrow ↖
        nrightarrow ↛ nRightarrow ⇏ rightsquigarrow ⇝ hookrightarrow ↪""",
    Role.BRACKET: r"""
        { { } } lbrace { rbrace } lbrack [ rbrack ] langle ⟨ rangle ⟩ lfloor ⌊ rfloor ⌋ lceil ⌈
        rceil ⌉ vert | lvert | rvert | | ‖ Vert ‖ lVert ‖ rVert ‖ backslash \ """,
    Role.LARGE: "sum ∑ prod ∏ int ∫ iint ∬ oint ∮ bigcup ⋃ bigcap ⋂ bigoplus ⨁ bigotimes ⨂",
}
_NAMES = {
    Role.FUNCTION: """sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos arctan exp ln log
        lg arg deg dim ker hom""",
    Role.LIMIT: "lim limsup liminf max min sup inf det gcd Pr",
}
_CHARACTERS = {
    Role.LETTER: "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ",
    Role.OPERATOR: "+=<>,;:",
    Role.UPRIGHT: ".!?@",
    Role.BRACKET: "()[]|/",
}
_SPACES = {",": 3, ":": 4, ";": 5, "!": -3, " ": 6, "\n": 6, "quad": 18, "qquad": 36, "enspace": 9}

SYMBOLS = {
    f"\\{name}": Atom(text, role)
    for role, pairs in _SYMBOLS.items()
    for name, text in zip(pairs.split()[::2], pairs.split()[1::2], strict=True)
}
# The first command for each character beyond ASCII, since λ may be typed for \lambda.
COMMAND_FOR = {a.text: name for name, a in reversed(SYMBOLS.items()) if not a.text.isascii()}

# The node for each token that takes no argument.
LEAVES: dict[str, Node] = {
    **SYMBOLS,
    **{text: SYMBOLS[name] for text, name in COMMAND_FOR.items()},
    **{f"\\{name}": Atom(name, role) for role, names in _NAMES.items() for name in names.split()},
    **{text: Atom(text, role) for role, texts in _CHARACTERS.items() for text in texts},
    **{f"\\{name}": Space(round(mu / 18, 3)) for name, mu in _SPACES.items()},
    **{
        f"\\{name}": (Space(0.278), Atom(arrow, Role.OPERATOR), Space(0.278))
        for name, arrow in (("implies", "⟹"), ("impliedby", "⟸"), ("iff", "⟺"))
    },
    **dict.fromkeys("-−", Atom("−", Role.OPERATOR)),
    "*": Atom("∗", Role.OPERATOR),
    "·": Atom("⋅", Role.OPERATOR),
    "°": Atom("°", Role.UPRIGHT),
    "~": Space(0.333),
    r"\bmod": (Space(0.1), Atom("mod", Role.FUNCTION), Space(0.1)),
    **dict.fromkeys((r"\nonumber", r"\notag", r"\allowbreak", r"\mathstrut"), ()),
}

# Each accent's mark, and its function in Typst.
ACCENTS = {
    "hat": ("ˆ", "hat"),
    "widehat": ("\u0302", "hat"),
    "tilde": ("˜", "tilde"),
    "widetilde": ("\u0303", "tilde"),
    "bar": ("¯", "macron"),
    "dot": ("˙", "dot"),
    "ddot": ("¨", "dot.double"),
    "dddot": ("\u20db", "dot.triple"),
    "check": ("ˇ", "caron"),
    "breve": ("˘", "breve"),
    "vec": ("\u20d7", "arrow"),
    "mathring": ("˚", "circle"),
    "overline": ("\u0305", "overline"),
    "underline": ("\u0332", "underline"),
    "overbrace": ("⏞", "overbrace"),
    "underbrace": ("⏟", "underbrace"),
}
# Each font's name in Unicode's mathematical alphabets, and its functions in Typst.
FONTS = {
    "mathrm": ("", "upright"),
    "mathit": ("ITALIC", "italic"),
    "mathbf": ("BOLD", "bold upright"),
    "boldsymbol": ("BOLD ITALIC", "bold"),
    "mathbb": ("DOUBLE-STRUCK", "bb"),
    "mathcal": ("SCRIPT", "cal"),
    "mathfrak": ("FRAKTUR", "frak"),
    "mathsf": ("SANS-SERIF", "sans upright"),
    "mathtt": ("MONOSPACE", "mono"),
}
FRAMES = ("boxed", "phantom", "hphantom", "vphantom", "mathrel", "mathbin", "mathop", "mathord")
STYLES = ("displaystyle", "textstyle", "scriptstyle")
TEXTS = {
    **dict.fromkeys(("text", "textrm", "textnormal", "textup", "mbox"), "text"),
    **{name: name for name in ("textbf", "textit", "texttt")},
    "emph": "textit",
}
# For each fraction command, whether it draws a bar, and the style that it forces.
QUOTIENTS = {
    "frac": (True, ""),
    "dfrac": (True, "displaystyle"),
    "cfrac": (True, "displaystyle"),
    "tfrac": (True, "textstyle"),
    "binom": (False, ""),
    "dbinom": (False, "displaystyle"),
    "tbinom": (False, "textstyle"),
}
SIZES = {
    name + side: scale
    for name, scale in (("big", 1.2), ("Big", 1.8), ("bigg", 2.4), ("Bigg", 3.0))
    for side in ("", "l", "r", "m")
}
ARROWS = {"xrightarrow": "→", "xleftarrow": "←"}

# Each environment's brackets, columns and kind of grid.
ENVIRONMENTS = {
    "matrix": ("", "", "c", "matrix"),
    "bmatrix": ("[", "]", "c", "matrix"),
    "pmatrix": ("(", ")", "c", "matrix"),
    "Bmatrix": ("{", "}", "c", "matrix"),
    "vmatrix": ("|", "|", "c", "matrix"),
    "Vmatrix": ("‖", "‖", "c", "matrix"),
    "smallmatrix": ("", "", "c", "small"),
    "array": ("", "", "c", "matrix"),
    "cases": ("{", "", "l", "matrix"),
    **dict.fromkeys(("aligned", "align", "align*", "split"), ("", "", "rl", "lines")),
    **dict.fromkeys(("gathered", "gather", "gather*"), ("", "", "c", "lines")),
}
