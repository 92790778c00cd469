from dataclasses import replace
from fractions import Fraction

import pytest

from generator.errors import InputError
from generator.exam.config import load
from generator.exam.scaffold import copy_templates
from tests.support.exams import HEAD, SHORT, dealt, exam_file

Q = '[[question]]\nfamily = "routh-parameter"\n'
OWN = '[[question]]\nfamily = "controllability"\n'
IN_A = OWN + 'givens = { A = "[a]", B = "[1]" }\n'
PART = '[[question]]\n[[question.part]]\nask = "Find it."\n'


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (
            Q + '[[question]]\nfamily = "routh-parametre"',
            "question 2: no family `routh-parametre`; did you mean `routh-parameter`?",
        ),
        (Q + "pionts = 3", "question 1: no key `pionts`; did you mean `points`?"),
        (Q + 'level = "hardest"', "no level `hardest`; did you mean `hard`?"),
        (Q + "points = 0", "question 1: key `points`: this must be greater than 0"),
        (Q + 'points = "many"', "key `points`: 'many' is not a number"),
        (Q + "points = nan", "key `points`: nan is not a number"),
        (Q + "points = 0.125", "two decimals at most"),
        (Q + 'parts = ["stable_rang"]', "key `parts`: no part `stable_rang`; did you mean"),
        (Q + "parts = { stable_range = -1 }", "key `parts`: this must be greater than 0"),
        (Q + "parts = []", "name one or more parts"),
        (Q + 'ask = { range = "Find it." }', "key `ask`: no part `range`"),
        (Q + 'seed = "x"', "the key `seed` belongs at the top of the file"),
        (Q + 'vary = { a = "1..3" }', "`vary` needs `givens`"),
        (Q + "shuffle = false", "the key `shuffle` does not go with a drawn question"),
        (Q + 'tolerance = "1%"', "the key `tolerance` belongs under [marking]"),
        (Q + 'imaginary_unit = "i"', "belongs under [conventions]"),
        (Q + "[layout]\npoints = 3", "the key `points` belongs under [[question]]"),
        (Q + "[marking]\ntolerance = 1", 'from 0 to 20%; write one per cent as "1%"'),
        (Q + "points = 2,5", "write a decimal with a point"),
        ('layout = "letter"\n' + Q, "write [layout] on a line of its own"),
        ("format = 0\n" + Q, "this must be 1"),
        ('[[question]]\npool = "routh"', "`routh` is a family, not a bank"),
        (OWN + 'A = "[1]"', 'write givens = { A = "..." }'),
        (IN_A + "vary = { a = 1..5 }", "put a run in quotes"),
        (IN_A + 'vary = { a = "1-5" }', "`1-5` is not a run"),
        (IN_A + 'vary = { a = "1...5" }', "`1...5` is not a run"),
        (IN_A + 'vary = { a = "1,2" }', "`1,2` is not a run"),
        (IN_A + 'vary = { a = "0.1..0.5" }', "give a smaller step"),
        (IN_A + 'vary = { a = "1..5", z = "1..5" }', "`z` is used nowhere"),
        (IN_A + 'vary = { a = 1, Kc = 2 }\ntext = "$<< Kc >>$"', "is the family's own `Kc`"),
        (IN_A + 'vary = { a = "1..2" }\ncount = 3', "`count` is 3, but it has only 2 different"),
        (
            Q + 'givens = { polynomial = "s + k", parameter = "k" }\nvary = { k = "1..3" }',
            "`k` is the parameter",
        ),
        (Q + "points =\xa03", "no-break or hidden space"),
        (PART + 'answer = 1\noptions = ["x", "<< a >>"]', "key `options`: `<< a >>` is not filled"),
        (PART + "answer = 1\noptions = ['x', '\\alpha']", "key `options`: `\\alpha` would be"),
        (PART + 'answer = "[1 2]"', "set its `kind`"),
        (PART + 'answer = "1/s"', 'set kind = "expression"'),
        (PART + 'answer = 1\nname = "sqrt"', "the name `sqrt` is taken"),
        (PART + "answer = 1\npoints = 0.333", "use two decimals at most"),
        (Q + 'text = "Find $\\frac{1}{2}$"', "put text with LaTeX in 'single quotes'"),
        (Q + 'text = "Find $\\tau$"', "put text with LaTeX in 'single quotes'"),
        (Q + 'text = "Find $\\dot x$"', "put text with backslashes in 'single quotes'"),
        (Q + "level = “easy”", "replace the curly quotes"),
        ('[question]\nfamily = "routh"', "start each question with [[question]]"),
        ("", "there are no questions"),
        ("[[question]]\npoints = 2", "question 1: say what to ask"),
        ("tolerance = 0.01\n" + Q, "the key `tolerance` belongs under [marking]"),
        ("format = 2\n" + Q, "upgrade Kalmark"),
        (Q + "[marking]\nfollow_through = 2", "[marking]: key `follow_through`"),
        (Q + '[layout]\npaper = "leter"', "no choice `leter`; did you mean `letter`?"),
        (Q + '[layout]\nlogo = "exam.toml"', "is not a PNG or JPEG"),
        (Q + '[layout]\ntemplates = "mine"', "there is no folder `mine`"),
        (Q + '[conventions]\ncompanon = "first-row"', "did you mean `companion`?"),
        (Q + '[conventions]\nimaginary_unit = "k"', 'write "j" or "i"'),
        (OWN + 'case = "uncontrolable"', "did you mean `uncontrollable`?"),
        (OWN + "order = 7", "is not drawn with order 7"),
        (OWN + 'givens = { A = "[1 2]", B = "[1]" }', "A is 1 by 2, but must be square"),
        (OWN + 'givens = { A = "[1]" }', "needs the given `B`"),
        (OWN + 'givens = { A = "[a]", B = "[1]" }', "question 1: given `A`"),
        (OWN + 'givens = { A = "[1]", B = "[1]" }\nparts = ["lost_for"]', "no part `lost_for`"),
        (OWN + 'parts = ["lost_for"]', 'no part `lost_for`; leave it out, or set level = "hard"'),
        ('[[question]]\n[[question.part]]\nask = "Why?"', "part 1: the key `answer` is missing"),
    ],
)
def test_a_mistake_gets_its_place_and_cure(tmp_path, body, said):
    with pytest.raises(InputError) as caught:
        dealt(tmp_path, body)
    assert str(caught.value).startswith(str(tmp_path / "exam.toml"))
    assert said in str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_file_saved_by_notepad_is_the_same_exam(tmp_path, encoding):
    head = HEAD + 'instructions = """Perché?\nDue ore."""\n'
    plain = load(exam_file(tmp_path, head=head))
    plain.path.write_bytes((head + SHORT).replace("\n", "\r\n").encode(encoding))
    assert load(plain.path) == plain


@pytest.mark.parametrize(
    "course", ["Управление".encode("cp1251"), "控制理论".encode("gbk"), "più ".encode() + b"\xe8"]
)
def test_an_encoding_that_would_be_garbled_is_refused(tmp_path, course):
    path = exam_file(tmp_path)
    path.write_bytes(HEAD.encode() + b'course = "' + course + b'"\n' + SHORT.encode())
    with pytest.raises(InputError, match="line 3: this is not UTF-8"):
        load(path)


def test_settings(tmp_path):
    body = """
        [conventions]
        change_of_variables = "x = T x̂"
        [marking]
        tolerance = "1%"
        follow_through = 0.8
        [layout]
        paper = "Letter"
    """
    setup = load(exam_file(tmp_path, SHORT + body, HEAD + "date = 2027-04-14\n")).setup
    assert setup.conventions.change_of_variables == "x = Tx_hat"
    assert setup.marking.tolerance == Fraction(1, 100)
    assert setup.marking.follow_through == Fraction(4, 5)
    assert (setup.layout.paper, setup.date) == ("letter", "2027-04-14")


def test_the_fingerprint_follows_what_is_printed(tmp_path):
    def fingerprint(body, head=HEAD):
        return load(exam_file(tmp_path, body, head)).fingerprint

    assert fingerprint(SHORT) == fingerprint(f"# a comment\n{SHORT}[marking]\nround_to = 1")
    assert fingerprint(SHORT) != fingerprint(SHORT.replace("4", "5"))
    assert fingerprint(SHORT) != fingerprint(SHORT, HEAD.replace("a test", "another"))
    first, second = "first_column = 1", "stable_range = 1"
    assert fingerprint(f"{SHORT}parts = {{{first}, {second}}}") != fingerprint(
        f"{SHORT}parts = {{{second}, {first}}}"
    )


@pytest.mark.parametrize(
    "line",
    [
        'use = "../secret.toml:q"',
        'pool = "link.toml"',
        'family = "routh"\n[layout]\nlogo = "../secret.toml"',
        'family = "routh"\n[layout]\ntemplates = ".."',
        'family = "routh"\n[layout]\ntemplates = "linked"',
    ],
)
def test_a_file_cannot_name_one_outside_its_folder(tmp_path, line):
    secret = exam_file(tmp_path, SHORT + 'name = "q"', name="secret.toml")
    path = exam_file(tmp_path / "exam", f"[[question]]\n{line}")
    (path.parent / "link.toml").symlink_to(secret)
    (path.parent / "linked/shared").mkdir(parents=True)
    (path.parent / "linked/shared/words.md.j2").symlink_to(secret)
    with pytest.raises(InputError, match="outside this file's folder"):
        load(path)


def test_own_templates_override_ours_file_by_file(tmp_path):
    copy_templates(tmp_path / "mine")
    own = tmp_path / "mine/families/free-form.md.j2"
    own.write_text(own.read_text().replace("Problem", "Esercizio"))
    assert copy_templates(tmp_path / "mine")[0] == 0
    body = """
        [layout]
        templates = "mine"
        [[question]]
        part = [{ ask = "Quanto?", answer = 1 }]
    """
    exam, deal = dealt(tmp_path, body)
    assert [name for name, _ in exam.setup.templates.overrides] == ["families/free-form.md.j2"]
    (item,) = deal.sheets[0]
    assert item.wording(exam.setup).title() == "Esercizio"
    assert (
        item.wording(replace(exam.setup, templates=type(exam.setup.templates)())).title()
        == "Problem"
    )
