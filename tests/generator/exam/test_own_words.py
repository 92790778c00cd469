"""An instructor's wording and templates: a slip is found before printing, and nothing is run."""

import pytest

import kalmark
from generator.errors import InputError
from generator.exam.config import load
from generator.utils.templating import BUILT_IN
from tests.support.exams import HEAD, exam_file

OWN = """[[question]]
family = "controllability"
givens = { A = "[0 1; -a -2]", B = "[0; 1]" }
vary = { a = ["1/2"] }
"""
TEMPLATES = '[layout]\ntemplates = "mine"\n'


def generated(folder, body, head=HEAD):
    return kalmark.generate(
        exam_file(folder, body, head), folder / "out", variants=1, engine="none"
    )


def with_template(folder, name, text):
    (folder / "mine" / name).parent.mkdir(parents=True)
    (folder / "mine" / name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("text = 'It is $<< Z >>$.'", "key `text`: .*'Z' is undefined"),
        ("text = 'A mass of << a >> kg.'", r"key `text`: `\\frac` would be printed as it stands"),
        (r"before = '\textbf{Note}'", r"key `before`: `\\textbf` would be printed"),
        ("after = 'Use {{ a }}.'", "key `after`: .* write << a >>"),
        (r"ask = { rank = '$\foo$' }", r"key `ask` of `rank`: .*`\\foo` is not allowed"),
    ],
)
def test_a_slip_in_own_words_names_its_question_and_key(tmp_path, line, said):
    with pytest.raises(InputError, match=f"exam.toml: question 1: {said}"):
        generated(tmp_path, OWN + line)


def test_maths_code_and_prices_pass(tmp_path):
    text = r"text = 'For \$5, $<< A >>$ and \(\alpha\) are in `C:\data`. \[ \beta \]'"
    assert generated(tmp_path, OWN + text).variants == 1


def test_instructions_are_proofread(tmp_path):
    with pytest.raises(InputError, match=r"key `instructions`: .* would be printed"):
        load(exam_file(tmp_path, head=HEAD + "instructions = '\\emph{Closed book}'\n"))


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("sentences/marking.txt.j2", "endblock", "endblok", r"marking.txt.j2, line \d+: .*endblok"),
        ("sentences/reading.txt.j2", "<< column", "<< colonna", r"line \d+: no value `colonna`"),
        ("sentences/marking.txt.j2", "block incorrect", "block errato", "no block `errato`"),
        ("shared/mistakes.md.j2", "<% macro ", "<% macro mio_", "is missing or renamed"),
        ("shared/mistakes.md.j2", "<% endmacro", "<< oops >><% endmacro", "no value `oops`"),
        ("families/routh.md.j2", "<% endmacro", "<< 1 | sgn >><% endmacro", "filter named 'sgn'"),
        ("families/routh.md.j2", "<% endmacro %>", "", r"families/routh.md.j2, line \d+"),
        ("report/report.html.j2", "<% endif %>", "", r"report/report.html.j2, line \d+"),
    ],
)
def test_a_broken_template_never_reaches_the_lock_file(tmp_path, name, old, new, said):
    with_template(tmp_path, name, (BUILT_IN / name).read_text("utf-8").replace(old, new, 1))
    with pytest.raises(InputError, match=said):
        load(exam_file(tmp_path, TEMPLATES + OWN))


@pytest.mark.parametrize(
    "name", ["families/rout.md.j2", "families/routh.md", "families/routh.md.j2.txt"]
)
def test_a_misnamed_template_is_not_passed_over(tmp_path, name):
    with_template(tmp_path, name, "Ciao")
    with pytest.raises(InputError, match=r"`families/routh\.md\.j2`"):
        load(exam_file(tmp_path, TEMPLATES + OWN))


def test_translated_options_are_printed_and_may_be_typed(tmp_path):
    name = "shared/answers.md.j2"
    italian = (BUILT_IN / name).read_text("utf-8").replace(': "yes"', ': "certamente"')
    with_template(tmp_path, name, italian)
    out = generated(tmp_path, TEMPLATES + OWN).folder
    assert "certamente" in next(out.glob("sheets/*.tex")).read_text("utf-8")
    (tmp_path / "a.csv").write_text((out / "key.csv").read_text().replace("yes", "Certamente"))
    (student,) = kalmark.grade(out, tmp_path / "a.csv", tmp_path / "marks").students
    assert student.total == student.max


def test_a_report_template_that_fails_does_not_hold_up_the_marks(tmp_path):
    with_template(tmp_path, "report/report.html.j2", "<< studenti >>")
    out = generated(tmp_path, TEMPLATES + OWN).folder
    graded = kalmark.grade(out, out / "key.csv", tmp_path / "marks")
    assert "report/report.html.j2, line 1: 'studenti' is undefined" in graded.notices[-1]
    assert "Midterm" in (tmp_path / "marks/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    "use",
    [
        "s < (X,)",
        "A == {'a': X}",
        "(X,) in A",
        "[s, (X,)] | sum",
        "[a, (X,)] | sort",
        "[A].index((X,))",
        "A.subs(X, 1)",
        "A ** X",
        "X | expanded",
    ],
)
def test_wording_cannot_hand_sympy_text_to_run(tmp_path, use):
    code = f"open({str(tmp_path / 'marker')!r}, 'w').close()"
    with pytest.raises(InputError, match="key `text`"):
        generated(tmp_path, f"{OWN}text = '''<% set X = \"{code}\" %>$<< {use} >>$'''")
    assert not (tmp_path / "marker").exists()
