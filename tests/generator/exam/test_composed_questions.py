"""Composed questions in exam files, from `generate` to marks and practice."""

import csv
import json
from fractions import Fraction

import pytest
from click.testing import CliRunner

import kalmark
from generator.errors import InputError
from generator.exam.config import load
from generator.exam.lock import read_lock
from generator.exam.points import split_alike
from generator.utils.parallel import Workers
from grader.audit import audit_exam
from grader.practice.course import load_course
from kalmark.cli import main
from kalmark.site.app import create_app
from tests.support.exams import dealt, exam_file, roster_file, rows
from tests.support.serving import Page

SYSTEM = """
[[question]]
givens = { A = "[-a 1; 0 k]", B = "[1; k+4]", C = "[1 0]", D = 1, parameter = "k" }
vary = { a = "2..7" }
"""
PAPER = (
    SYSTEM
    + """
[[question.part]]
from = "controllability.lost_for"

[[question.part]]
from = "transfer-function.G"
where = { k = -1 }

[[question.part]]
from = "step-response.final_value"
points = 3

[[question.part]]
ask = "What is the phase of $G(j)$?"
answer = "arg(subs(G, s, j))*180/pi"
unit = "deg"
tolerance = "2 deg"

[[question.part]]
kind = "manual"
ask = "Sketch the Bode plot of $G$."
grid = "bode"
height = "7cm"
rubric = { "Corner frequencies" = 2, "Slopes" = 1 }
"""
)
DRAWN = '[[question]]\nfamily = "transfer-function"\nlevel = "easy"\n'


def part(source, *lines):
    return "\n".join(["[[question.part]]", f'from = "{source}"', *lines, ""])


def test_a_paper_is_generated_marked_extended_and_corrected(tmp_path):
    exam, out = exam_file(tmp_path, PAPER), tmp_path / "out"
    kalmark.generate(exam, out, roster=roster_file(tmp_path, "s1", "s2"), engine="none")
    printed = read_lock(out).variants
    assert [x.points for x in printed[0].parts] == [2, 4, 3, 1, 3]

    right, slipped = rows(out / "key.csv")
    a = int(printed[1].questions[0].varied["a"])
    slipped |= {"1b": f"(s+4)/((s+1)(s+{a}))", "1c": f"4/{a}"}  # without D
    with (tmp_path / "answers.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([right, right.values(), slipped.values()])
    kalmark.grade(out, tmp_path / "answers.csv", tmp_path / "marks")
    assert [row["total"] for row in rows(tmp_path / "marks/marks.csv")] == ["10", "8"]

    kalmark.generate(exam, out, roster=roster_file(tmp_path, "s1", "s2", "late"), engine="none")
    assert read_lock(out).variants[:2] == printed
    assert len({v.questions[0].varied["a"] for v in read_lock(out).variants}) == 3

    exam_file(tmp_path, PAPER.replace("*180/pi", "*180/pi + 360"))
    kalmark.generate(exam, out, roster=tmp_path / "roster.csv", engine="none")
    assert [x.keys for x in read_lock(out).corrections] == [("1d",)]
    exam_file(tmp_path, PAPER.replace("k = -1", "k = -9"))
    with pytest.raises(InputError, match="part 1b was"):
        kalmark.generate(exam, out, roster=tmp_path / "roster.csv", engine="none")


def test_the_paper_is_solved_audited_and_practised(tmp_path):
    exam = exam_file(tmp_path, PAPER)
    [solved] = json.loads(CliRunner().invoke(main, ["solve", str(exam), "--json"]).stdout)
    assert list(solved["solutions"]) == ["lost_for", "G", "final_value", "part4", "part5"]
    assert "a" not in solved["givens"]["A"]

    [result] = audit_exam(load(exam), 3, Workers())
    assert (result.failures, result.distinct) == (0, 1)

    client = create_app(load_course(exam_file(tmp_path, PAPER, head=""))).test_client()
    page = Page(client.get("/set/course/1/1"))
    assert page.count("part") == 5
    for button in ("hint", "solution"):
        page = Page(client.post("/set/course/1/1", data=page.fields | {"1a": "-4", "do": button}))
    assert page.count("hint") == 3 and "Corner frequencies" in page.text


def test_a_corrected_answer_that_shifts_the_deal_keeps_the_printed_systems(tmp_path):
    def generate(answer, system=SYSTEM):
        body = system.replace("2..7", "2..5") + G + OWN.replace('"1"', f'"{answer}"')
        kalmark.generate(exam_file(tmp_path, body), tmp_path / "out", variants=3, engine="none")
        return [v.questions[0] for v in read_lock(tmp_path / "out").variants]

    skipped = dealt(tmp_path, SYSTEM.replace("2..7", "2..5") + G)[1].sheets[0][0].varied["a"]
    before, after = generate(f"1/(a - {skipped})"), generate("1/a")
    assert [x.givens["A"] for x in after] == [x.givens["A"] for x in before]
    assert [x.parts[1].key for x in after] == [f"1/{x.varied['a']}" for x in before]
    with pytest.raises(InputError, match="the statement was"):
        generate("1/a", SYSTEM.replace("[1 0]", "[2 0]"))


def test_further_parts_leave_a_familys_draws_alone(tmp_path):
    _, alone = dealt(tmp_path, DRAWN, 3)
    more = part("step-response.y") + part("transfer-function.poles", 'tolerance = "5%"')
    exam, deal = dealt(tmp_path, DRAWN + more, 3)
    for (plain,), (item,) in zip(alone.sheets, deal.sheets, strict=True):
        assert plain.givens.items() <= item.givens.items() and plain.case == item.case
        assert list(item.labels) == ["G", "poles", "zeros", "y"]
    wording = item.wording(exam.setup)
    assert wording.statement() == plain.wording(exam.setup).statement()
    assert "within 5%" in wording.ask("poles")


def test_a_family_with_its_own_givens_takes_further_parts_and_givens(tmp_path):
    body = (
        SYSTEM.replace("D = 1", 'value = -1, x0 = "[1; 0]", u = 0') + 'family = "full-analysis"\n'
    )
    body += 'parts = ["G"]\n' + part("step-response.y")
    exam, deal = dealt(tmp_path, body + part("trajectory.zero_input", 'where = { k = "value" }'))
    wording = deal.sheets[0][0].wording(exam.setup)
    assert wording.parts == ("G", "y_2", "zero_input")
    assert all(wording.ask(x).startswith("Let $k = -1$.") for x in wording.parts)


def test_a_free_form_answer_may_use_matrices(tmp_path):
    body = """
    [[question]]
    [[question.part]]
    name = "M"
    ask = "?"
    kind = "matrix"
    answer = "[1 2; 3 4]"
    [[question.part]]
    ask = "?"
    answer = "det(M)"
    """
    exam, deal = dealt(tmp_path, body)
    assert deal.sheets[0][0].wording(exam.setup).problem.answers["part2"] == "-2"


@pytest.mark.parametrize(
    ("total", "weights", "points"),
    [
        (10, [3, 2, 2, 3, 3], [2.5, 1.25, 1.25, 2.5, 2.5]),
        (7, [2, 2, 4], [1.75, 1.75, 3.5]),
        (6, [2, 2, 3], [1.5, 1.5, 3]),
        (10, [1, 1, 1], [3.33, 3.33, 3.34]),
        (1.3, [0.3, 1], [0.3, 1]),
    ],
)
def test_like_parts_get_like_points(total, weights, points):
    shares = split_alike(Fraction(str(total)), [Fraction(str(x)) for x in weights])
    assert list(map(float, shares)) == points


G = part("transfer-function.G", "where = { k = -1 }")
OWN = '[[question.part]]\nask = "?"\nanswer = "1"\n'


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (SYSTEM + part("G"), "key `from`: write FAMILY.PART"),
        (SYSTEM + part("transfer.G"), "no family `transfer`"),
        (SYSTEM + part("transfer-function.pole"), "did you mean `poles`"),
        (SYSTEM + G + "answer = 1", "`answer` does not go with a family's part"),
        (SYSTEM + G + 'family = "routh"', "names its family in `from`"),
        (SYSTEM + G + 'source = "routh.rhp"', "no key `source`"),
        (SYSTEM + G + G, "asks the same as `G`"),
        (SYSTEM + G + 'name = "A"', "the name `A` is taken"),
        (SYSTEM + G.replace("k =", "h ="), "no parameter or constant `h`"),
        (SYSTEM + G.replace("k =", "a ="), "`a` is in `vary`"),
        (SYSTEM + G.replace("-1", '"j"'), "not a real number"),
        (SYSTEM.replace("D = 1", 'assume = "k > 0"') + G, "contradicts `assume`"),
        (SYSTEM.replace("D = 1", "d = 1") + G, "no part uses `d`; did you mean `D`"),
        (SYSTEM.replace("D = 1", 'x0 = "[1; 1]"') + G, "no part uses `x0`"),
        (SYSTEM.replace("D = 1", "parts = 1") + G, "`parts` is a key of the question"),
        (SYSTEM.replace('a = "2..7"', 'a = 2, k = "1..3"') + G, "`k` is declared a letter"),
        (SYSTEM + 'level = "easy"\n' + G, "`level` does not go with a composed question"),
        (SYSTEM + part("step-response.y"), "`step-response` needs the given `G`"),
        (SYSTEM + G + part("step-response.y", "where = { k = 2 }"), "`G` is for k = -1"),
        (SYSTEM + G + part("step-response.y", 'givens = { g = "G" }'), "did you mean `G`"),
        (SYSTEM + G + part("step-response.y", 'givens = { G = "2H" }'), "G`: cannot read `2H`"),
        (SYSTEM + G + part("step-response.y", 'givens = { G = "s^3 G" }'), "more zeros than"),
        (SYSTEM + G + part("step-response.plot"), "have no part `plot`"),
        (SYSTEM + G + 'givens = { parameter = "h" }', "belongs in the question's `givens`"),
        (SYSTEM + G + OWN + "givens = { G = 1 }", "add `from`"),
        ("[[question]]\n" + OWN + "where = { k = 1 }", "`givens`, which are missing"),
        (SYSTEM + G + OWN.replace('"1"', '"2s"'), 'set kind = "expression"'),
        (SYSTEM + G + 'grid = "axes"', "only for a part that a person marks"),
        (SYSTEM + G + OWN + 'tolerance = "2 deg"', 'add unit = "deg"'),
        (SYSTEM + G + OWN + 'tolerance = "much"', "is not a tolerance"),
        (SYSTEM + G + "tolerance = 0.1", "has letters in it"),
        (SYSTEM + G + OWN + "wrap = true", "`wrap` is for one angle"),
        (SYSTEM + G + part("step-response.overshoot", 'unit = "dB"'), "key is in %"),
        (SYSTEM + G + part("observability.observable", "tolerance = 1"), "a choice has no"),
        (DRAWN + part("routh.rhp"), "`routh` needs the given `polynomial`"),
    ],
    ids=lambda x: "" if "\n" in x else x,
)
def test_a_wrong_key_is_refused_with_its_remedy(tmp_path, body, message):
    with pytest.raises(InputError, match=message):
        dealt(tmp_path, body.replace('"2..7"', "2"))
