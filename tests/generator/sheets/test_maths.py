from random import Random
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from generator.errors import InputError
from generator.sheets.maths import to_breakable_mathml, to_latex, to_mathml, to_plain, to_typst
from generator.sheets.maths.parser import parse
from tests.support.papers import CONSTRUCTS

TARGETS = (to_latex, to_typst, to_mathml, to_breakable_mathml, to_plain)


@pytest.mark.parametrize(
    ("latex", "named"),
    [
        (r"\input{notes}", r"`\input`"),
        (r"\write18{x}", r"`\write`"),
        (r"\def\x{1}", r"`\def`"),
        (r"\csname input\endcsname", r"`\csname`"),
        (r"^^5cinput", "`^^`"),
        (r"\text{^^5cinput}", "`^`"),
        (r"\text{\input{notes}}", r"`\input`"),
        (r"\text{$\input{notes}$}", r"`\input`"),
        (r"\operatorname{\input}", "plain word"),
        (r"\not\input", r"`\not`"),
        (r"\left\input x \right.", r"`\input`"),
        (r"\begin{input}\end{input}", "environment `input`"),
        (r"\begin{bmatirx}1\end{bmatirx}", "did you mean `bmatrix`"),
        (r"\begin{array}{@{\input{notes}}c}1\end{array}", "columns of an array"),
        (r"\begin{array}{c}1&2\end{array}", "more cells"),
        (r"\begin{matrix}1\\[\input x]2\end{matrix}", "not a length"),
        (r"\hspace{\input x}", "not a length"),
        (r"\begin{bmatrix}1\end{pmatrix}", r"`\end{bmatrix}` is missing"),
        (r"\frac{1}{2", "`}` is missing"),
        (r"x} y {", "`}` is out of place"),
        (r"\left( x", r"`\right` is missing"),
        ("x^2^3", "double script"),
        ("5% x", r"write `\%`"),
        ("#panic()", r"write `\#`"),
        ("x\\", "not allowed"),
        ("x\x00", "not allowed"),
        ("{" * 500, "too deeply"),
    ],
)
@pytest.mark.parametrize("target", TARGETS)
def test_every_target_refuses_the_same_and_names_it(target, latex, named):
    with pytest.raises(InputError) as refusal:
        target(latex)
    assert named in str(refusal.value).partition("`: ")[2]


PIECES = [*"{}[]^_&$'x2-|. ", "\\\\", r"\frac", r"\left", r"\right", r"\text", r"\sqrt", r"\hat"]


@given(st.lists(st.sampled_from(PIECES), max_size=8).map(" ".join))
def test_any_jumble_is_converted_or_refused_by_all_targets_alike(latex):
    def accepts(target):
        try:
            return isinstance(target(latex), str)
        except InputError:
            return False

    assert len({accepts(target) for target in TARGETS}) == 1


ARITY = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "munder": 2, "mover": 2, "msubsup": 3}


@pytest.mark.parametrize("latex", CONSTRUCTS)
def test_mathml_is_well_formed_and_needs_no_inline_style(latex):
    for element in ElementTree.fromstring(to_mathml(latex, True)).iter():
        assert "style" not in element.attrib
        assert len(element) == ARITY.get(element.tag, len(element))


def test_mathml_stretches_only_the_brackets_that_latex_does():
    root = ElementTree.fromstring(to_mathml(r"(x) \begin{bmatrix} 1 \\ 2 \end{bmatrix}"))
    stretchy = {mo.text: mo.get("stretchy") for mo in root.iter("mo")}
    assert stretchy == {"(": "false", ")": "false", "[": "true", "]": "true"}


def test_mathml_has_unicodes_alphabets_and_escapes_text():
    root = ElementTree.fromstring(to_mathml(r"\mathbb{R}\mathcal{LA}\mathbf{x1}\text{<b>}"))
    assert "".join(root.itertext()) == "ℝℒ𝒜𝐱𝟏<b>"


def test_long_inline_mathml_can_break_and_loses_nothing():
    latex = " + ".join(f"x_{{{i}}}" for i in range(12))
    pieces = to_breakable_mathml(latex).split("<wbr>")
    texts = ["".join(ElementTree.fromstring(piece).itertext()) for piece in pieces]
    assert texts == [f"x{i}+" for i in range(11)] + ["x11"]


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"\frac{s + 1}{s^{2} + 2}", "(s + 1)/(s² + 2)"),
        (r"\frac{1}{2 s}", "1/(2s)"),
        (r"\frac12 x - \frac{3}{4}", "(1/2)x - 3/4"),
        (r"\frac{\frac{1}{2}}{3}", "(1/2)/3"),
        (r"x^23", "x²3"),
        (r"e^{-2 t} \sin(t)", "e^(-2t)sin(t)"),
        (r"\sqrt{2} x + \sqrt{2 x}", "√2 x + √(2x)"),
        (r"\dot x_1 = -x_1", "ẋ₁ = -x₁"),
        (r"\begin{bmatrix} 1 & -2 \\ 3 & 4 \end{bmatrix}^{-1}", "[1 -2; 3 4]⁻¹"),
        (r"\begin{bmatrix} s + 1 & -2 \end{bmatrix}", "[s + 1, -2]"),
        (r"\begin{aligned} ab &= 1 \\ &- 2 \end{aligned}", "ab = 1\n   - 2"),
    ],
)
def test_plain_text_has_the_brackets_that_its_meaning_needs(latex, plain):
    assert to_plain(latex) == plain


def test_a_plain_matrix_is_parsed_and_refused_as_any_other_is():
    def outcome(latex):
        try:
            return parse(latex)
        except InputError as error:
            return str(error).partition("`: ")[2]

    draw, refused = Random(1), 0
    pieces = ["1", "-", "12", " ", "s", "x_{1}", "^{2}", " + ", "&", " & ", r" \\ ", r"\\ "]
    for _ in range(400):
        rest = "".join(draw.choices(pieces, k=draw.randint(1, 9))) + r"\end{bmatrix}^T"
        # With a space before its name, the matrix is read token by token.
        plain = outcome(r"A \begin{bmatrix} " + rest)
        assert plain == outcome(r"A \begin {bmatrix} " + rest), rest
        refused += isinstance(plain, str)
    assert 0 < refused < 100
