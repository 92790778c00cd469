import re

import pytest

from generator.errors import InputError
from generator.sheets import markup
from generator.sheets.figures import FIGURES

ROUTH = "| | | |\n|-|-|-|\n| $s^2$ | $1$ | $|k|$ |\n| $s^1$ | $12$ | |"
TARGETS = (markup.to_latex, markup.to_typst, markup.to_html, markup.to_text)


def outline(markdown, **options):
    """The HTML, with each formula as M."""
    return re.sub("<math.*?</math>", "M", markup.to_html(markdown, **options)).replace("\n", "")


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        ("So\n$$x$$\nand $y$.", '<p>So</p><div class="display">M</div><p>and M.</p>'),
        ("So\n$$\n- x\n$$", '<p>So</p><div class="display">M</div>'),
        (r"So \(x\): \[y\]", '<p>So M:</p><div class="display">M</div>'),
        ("**$a*b$** and $c*d$", "<p><strong>M</strong> and M</p>"),
        (r"$\text{if $x$}$", "<p>M</p>"),
        (r"`$x$` \$1", "<p><code>$x$</code> $1</p>"),
        ("It costs $5 or $6.", "<p>It costs $5 or $6.</p>"),
        ("3. $x$", '<ol class="items" start="3"><li><p>M</p></li></ol>'),
        ("<script>x</script>", "<p>&lt;script&gt;x&lt;/script&gt;</p>"),
        ("[a](b) ![c](d)", "<p>[a](b) ![c](d)</p>"),
        ("\ue0000\ue003 $x$", "<p>0 M</p>"),
        ("", ""),
    ],
)
def test_markdown(markdown, html):
    assert outline(markdown) == html


def test_a_phrase_has_no_blocks():
    assert outline("1. a\n\n$$x$$", inline=True) == "1. a M"


def test_a_table_without_a_header_is_a_routh_table():
    assert '<table class="routh"><tbody><tr><td>M</td><td>M</td><td>M</td></tr>' in outline(ROUTH)
    assert r"\begin{grid}{C|CC}" in markup.to_latex(ROUTH)
    assert markup.to_typst(ROUTH).startswith("#routh(")
    assert markup.to_text(ROUTH) == "    s²  |  1   |k|\n    s¹  |  12"
    assert '<th class="right">a</th>' in outline("| a |\n|-:|\n| 1 |")


def test_adjacent_figures_sit_side_by_side():
    figure = FIGURES["plant"]("tank", alt="A tank")
    html = markup.to_html(f"{figure}\n\n{figure}\n\nText.\n\n{figure}")
    assert [row.count("<svg") for row in html.split("<p>Text.</p>")] == [2, 1]
    assert html.count('class="figures"') == 2
    assert markup.to_text(f"Text.\n\n{figure}") == "Text."


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("markdown", [r"$\input x$", r"- $$\input x$$", "|a|\n|-|\n|$\\input x$|"])
def test_maths_is_vetted_wherever_it_stands(target, markdown):
    with pytest.raises(InputError, match=r"`\\input` is not allowed"):
        target(markdown)


@pytest.mark.parametrize(
    "steps",
    [
        ["First.", "Second."],
        ["It gives\n\n$$x = 1,$$\n\nso it is.", "Next."],
        ["See this.\n\n$$x$$", "Next\n$$y$$"],
        ["Each:\n\n- a\n\n- b", "Next."],
        [f"The table:\n\n{ROUTH}", "Next."],
        ["A\n$$\n\nx\n\n$$", "$$y$$"],
        [],
    ],
)
def test_steps_never_part_a_sentence_from_its_display(steps):
    assert markup.steps("\n\n".join(steps)) == steps


def test_the_font_has_a_maths_table_and_the_stylesheet_names_it():
    assert b"MATH" in markup.maths_font().read_bytes()[:512]
    assert '"Kalmark Maths"' in markup.stylesheet()
