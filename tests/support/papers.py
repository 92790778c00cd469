"""Papers for the typesetting tests, and ways to look into a PDF."""

import re
import shutil
from fractions import Fraction
from io import BytesIO

import numpy as np
import pypdfium2
import pytest

from generator.notation.values import Kind
from generator.sheets.paper import Paper, PartText, QuestionText

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
ENGINES = [pytest.param("latex", marks=needs_tex), "typst"]

# One of each construct that the maths parser knows.
CONSTRUCTS = [
    r"\dot x_1 = -x_1^2 + \frac12 \bar u,\quad \hat A = TAT^{-1},\ \ddot y + \tilde z \vec v",
    r"f'(x) + g''_1(x) - h'^2 + \sqrt{2}\,\sqrt[3]{x+1} + 3.25 \cdot 10^{-3} + a/b + n!",
    r"\dfrac{1}{s+1} \tfrac{1}{2} \binom{n}{k} \left(\frac{a}{b}\right)^2 \left|x\right|",
    r"|y| \|z\|",
    r"\left.\frac{\partial f}{\partial x}\right|_{x = \bar x}",
    r"\left\{x \middle| \frac{x}{2} > 0\right\}",
    r"\bigl( x \bigr) \Big[ y \Big] \langle a, b \rangle \lfloor x \rfloor",
    r"k \in (0, 8] \cup [9, \infty)",
    r"\lim_{t \to \infty} y(t) = \sum_{k=0}^{n} a_k + \int_0^t e^{A(t-\tau)} B u(\tau)\,d\tau",
    r"\operatorname{rank} K_c = \det A + 2\sin^2(t) \cos t \ne \operatorname*{arg\,max}_k \ln k",
    r"\mathbb{R}^n\ \mathcal{L}\{y\}\ \mathbf{x}\ \boldsymbol{\lambda}\ \mathrm{d}t",
    r"\mathsf{T}\ \Delta",
    r"\overline{AB} + \underbrace{a + b}_{\text{both}} \overset{!}{=} \boxed{x = 1} \widehat{xy}",
    r"A \xrightarrow{R_2 - R_1} B \implies a \not= b \iff c \not\in S,\ 5\%,\ λ ≤ 1,\ 90^\circ",
    r"\begin{bmatrix} 1 & -2 \\[3pt] \frac{1}{2} & k \\ \end{bmatrix}",
    r"\begin{pmatrix} a \\ b \end{pmatrix}",
    r"\begin{vmatrix} 1 & 2 \\ 3 & 4 \end{vmatrix} \begin{bmatrix} 1 & 0 \end{bmatrix}^T",
    r"\left[\begin{array}{cc|r} 1 & 2 & 3 \\ \hline 40 & 50 & -600 \end{array}\right]"
    r"\left(\begin{smallmatrix} a & b \\ c & d \end{smallmatrix}\right)",
    r"u(t) = \begin{cases} 1 & \text{if $t \ge 0$} \\ -100 & \text{otherwise} \end{cases}",
    r"\begin{align*} x &= 1 + \frac{1}{2} & y &= 2 \\ &\phantom{=} - z & w &< 3 \end{align*}",
    r"a &= b \\ c + d &= e",
    r"a = b \\ c + d = e + f",
    r"\begin{bmatrix} \begin{matrix} 1 & 2 \\ 3 & 4 \end{matrix} & 0 \\"
    r" [a] & \ddots \end{bmatrix} {}^{2} x_{}",
]


def part(label="1a", prompt="Find $x$.", **fields):
    defaults = {"points": Fraction(2), "kind": Kind.NUMBER, "solution": "Work.", "answer": "$1$"}
    return PartText(label=label, prompt=prompt, **defaults | fields)


def question(number=1, statement="Let $x = 1$.", parts=None, title="Topic", **fields):
    return QuestionText(number, title, statement, tuple(parts or [part(f"{number}a")]), **fields)


def paper(*questions, title="Midterm", **fields):
    return Paper(title, questions or (question(),), **fields)


def page_texts(pdf):
    """Each page's text, without white space, on which the engines differ."""
    pages = pypdfium2.PdfDocument(BytesIO(pdf))
    return [re.sub(r"[\s\u200b]", "", page.get_textpage().get_text_range()) for page in pages]


def overhang(pdf):
    """How far, in points, any ink reaches past the left or the right margin."""
    reaches = []
    for page in pypdfium2.PdfDocument(BytesIO(pdf)):
        inked = np.flatnonzero((page.render(grayscale=True).to_numpy() < 255).any(axis=0))
        reaches.append(20 * 72 / 25.4 - min(inked[0] + 0.5, page.get_width() - inked[-1] - 0.5))
    return max(reaches)


def heights(pdf, *words):
    """How far below the top of the first page each word starts, in points."""
    page = pypdfium2.PdfDocument(BytesIO(pdf))[0]
    text = page.get_textpage()
    return [page.get_height() - text.get_charbox(text.search(x).get_next()[0])[3] for x in words]
