import re
from dataclasses import replace
from fractions import Fraction
from html.parser import HTMLParser

import pytest

from grader.batch.model import Doubt
from grader.marking import Mark, Verdict
from grader.reports.html_report import common_mistakes, report_page
from grader.reports.item_analysis import Scores, compare_cases
from tests.support.classes import REVIEW, VOID, absent, marked, of_credits, student
from tests.support.marking_a_class import IDA, MAX, ZOE, graded

SMALL = "too small"


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.attributes, self.pieces = set(), set(), []
        self.feed(re.sub(r"(?s)<style>.*?</style>", "", content.decode(), count=1))
        self.text = " ".join("".join(self.pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.pieces.append(data)


def text_of(result):
    return Page(report_page(result)).text


def test_every_run_writes_a_page_that_needs_nothing_else(tmp_path):
    lines = IDA, ZOE.replace("0<k<16", "0<=k<=16"), MAX.replace("-1/6", "(((")
    graded(tmp_path, *lines, decided=["00362,2a,0.5,,", "*,2b,void,,"])
    content = (tmp_path / "out" / "report.html").read_bytes()
    page = Page(content)
    assert "svg" in page.tags
    assert not page.tags & {"script", "link", "img"}
    assert not page.attributes & {"src", "href"}
    assert not re.search(rb"https?:|@import", content)
    for words in ("4 students: 2 final, 1 provisional, 1 absent", "1 overridden", "void", SMALL):
        assert words in page.text
    assert re.search(r"1 of 3 1b endpoint included", page.text)
    assert re.search(r"10088 ?Max Madeup 3a \(\(\(", page.text)


@pytest.mark.parametrize(
    ("students", "words"),
    [
        ([], "no marked paper has an answer"),
        ([absent(1)], "1 student: 1 absent"),
        ([student(1, [1, 0, 1, 0, 1, 0])], "With 1 paper,"),
        ([student(n, [1] * 6) for n in range(40)], "No answer was marked wrong"),
        ([student(n, [0] * 6) for n in range(40)], "alpha cannot be computed"),
        ([student(n, [REVIEW] * 6) for n in range(4)], "4 in review"),
        ([student(n, [VOID] * 6) for n in range(4)], "every part is void"),
        ([student(n, [n % 2, 1, *[VOID] * 4]) for n in range(9)], "alpha cannot be computed"),
        ([student(n, [1] * 6, case="ab"[n % 2]) for n in range(20)], "No case could be tested"),
        ([student(n, [n % 2] * 6) for n in range(4)], "alpha is"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_odd_classes(students, words):
    text = text_of(marked(students))
    assert words in text
    assert not re.search(r"\b(nan|inf|None)\b", text)


def test_small_classes_are_called_small_and_get_no_verdict_on_a_part():
    backwards = [[1 - n % 2, *[n % 2] * 5] for n in range(30)]
    small, large = text_of(of_credits(backwards[:29])), text_of(of_credits(backwards))
    assert (SMALL in small, "check the key" in small) == (True, False)
    assert (SMALL in large, "check the key" in large) == (False, True)


def test_users_text_stays_text():
    evil = '</td><script>alert(1)</script><img src="x"><< 7*7 >>'
    wrong = Mark(Verdict.INCORRECT, feedback=evil, code=evil)
    students = [student(n, [wrong, n % 2, 1, 1, 1, 1], case=evil + "ab"[n % 2]) for n in range(12)]
    doubt = Doubt(evil, "1a", evil, name=evil, answer=evil + "\ud800")
    result = marked(students, doubts=(doubt,), alarms=(evil,), notices=(evil,))
    exam = replace(result.lock.exam, title=evil, course=evil)
    page = Page(report_page(replace(result, lock=replace(result.lock, exam=exam))))
    assert not page.tags & {"script", "img"}
    assert page.text.count(evil) >= 12
    assert "Check these before releasing" in page.text


def test_mistakes_are_counted_where_they_were_made():
    def wrong(code, words, **fields):
        return Mark(Verdict.PARTIAL, Fraction(1, 2), feedback=words, code=code, **fields)

    firsts = [
        *[wrong("sign", "From 1a. Signs.", carried=("1a",))] * 2,
        wrong("sign", "Signs."),
        wrong("transpose", "Turned."),
        wrong("not-carried", "Earlier."),
        wrong("", "Wrong."),
        Mark(Verdict.FOLLOW_THROUGH, Fraction(1), code="sign"),
        Mark(Verdict.REVIEW, code="sign"),
    ]
    no = Mark(Verdict.INCORRECT, read_as="no", feedback="Wrong.")
    students = [student(n, [1, x, 1, 1, no if n < 2 else 1, 1]) for n, x in enumerate(firsts)]
    found = common_mistakes(Scores.of(marked(students)))
    assert [(x.label, x.code or x.option, x.sentence, x.students, x.out_of) for x in found] == [
        ("1b", "sign", "Signs.", 3, 8),
        ("2c", "no", "Wrong.", 2, 8),
        ("1b", "transpose", "Turned.", 1, 8),
    ]


def test_a_drawn_concepts_options_are_counted_by_their_words_and_their_question():
    def chose(n, text, options, letter):
        made = student(n, [Mark(Verdict.INCORRECT, read_as=letter), 1, 1, 1, 1, 1])
        first, *rest = made.variant.questions
        parts = (replace(first.parts[0], options=("a", "b")), first.parts[1])
        item = replace(first, parts=parts, givens={"text": text, "options": options}, level="easy")
        return replace(made, variant=replace(made.variant, questions=(item, *rest)))

    students = [
        chose(0, "Is it *so*?", ["$x^2$", "no"], "a"),
        chose(1, "Is it *so*?", ["no", "$x^2$"], "b"),
        chose(2, "Or not?", ["$x^2$", "no"], "a"),
    ]
    found = common_mistakes(Scores.of(marked(students)))
    assert [(x.title, x.option, x.students, x.out_of) for x in found] == [
        ("Is it so?", "x²", 2, 2),
        ("Or not?", "x²", 1, 1),
    ]


def test_a_harder_case_is_named():
    rows = [([n % 3 / 4 + n % 2 / 2] * 2 + [n % 5 / 4] * 4, "ab"[n % 2]) for n in range(60)]
    text = text_of(marked(student(n, row, case=case) for n, (row, case) in enumerate(rows)))
    assert (
        "question 1, students who had a scored lower than others of the same ability, by 50%"
        in text
    )


def test_variants_that_a_class_shares_are_compared():
    students = [student(n, [n % 2, n % 3 / 2, 1, 1, 1, 1], varied={"a": n % 2}) for n in range(20)]
    shared = [
        replace(x, variant=replace(x.variant, code="AB"[n % 2])) for n, x in enumerate(students)
    ]
    assert compare_cases(Scores.of(marked(students))) == []
    found = compare_cases(Scores.of(marked(shared)))
    assert [(x.question, x.name[0], x.stands_out) for x in found] == [(1, "A", 1), (1, "B", 1)]


def test_the_page_does_not_grow_with_the_class():
    def size(count):
        doubts = tuple(Doubt(f"s{n}", "1a", "why") for n in range(count))
        students = (student(n, [n % 3 / 2] * 6) for n in range(count))
        return len(report_page(marked(students, doubts=doubts, notices=("note",) * count)))

    assert size(1000) < 1.05 * size(100)
