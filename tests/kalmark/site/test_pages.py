"""The site as a browser with no JavaScript sees it."""

import re
from io import BytesIO

import pytest
from pypdf import PdfReader

from generator.errors import InputError
from generator.notation.values import Kind
from grader.practice.course import Address, Library, load_course, topics
from kalmark.site import problems
from kalmark.site.app import LARGEST_REQUEST, create_app
from tests.support.serving import BANK, RIGHT, SLIPPED, Page, bank_file, plain_course

OURS = "/set/course/1/1"
MOCK = "/mock/course/1?started=1000"
HOSTILE = '</textarea><script>alert(1)</script>"><img src=x> << 7 * 7 >>'
# The levels take turns, which is enough here: the families' own tests word every level.
FAMILIES = [
    (name, levels[n % len(levels)])
    for n, (name, levels) in enumerate(x for topic in topics().values() for x in topic.items())
]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    return create_app(load_course(bank_file(tmp_path_factory.mktemp("bank")))).test_client()


def press(client, button, fields=None, path=OURS):
    page = Page(client.post(path, data={**(fields or {}), "do": button}))
    assert page.status == 200
    return page


@pytest.mark.parametrize(("family", "level"), FAMILIES)
def test_each_family_is_shown_marked_hinted_and_solved(client, family, level):
    path = f"/practice/{family}/{level}/3"
    [exercise] = Library(plain_course()).sheet(Address("practice", family, 3, level))
    problem, parts = exercise.wording.problem, exercise.item.parts
    page = Page(client.get(path))
    assert page.count("part") == len(parts)
    assert not any(map(page.count, ("hint", "step", "verdict")))

    key = {x.label: problem.answer(x.name) for x in parts}
    for part in parts:
        if problem.part(part.name).kind is Kind.CHOICE:
            key[part.label] = str(problem.key(part.name))
            assert key[part.label] in page.values("value")
    for button in ("check", "hint", "solution"):
        page = press(client, button, page.fields | key, path)
    assert page.values("data-verdict") == ["correct"] * len(parts)
    assert page.count("hint") == sum(map(bool, exercise.hints.values()))
    assert page.count("key") == len(parts) < page.count("step")
    assert not re.search(r"\$|\\[a-z]", page.text)
    assert not page.values("style")  # which the Content-Security-Policy would refuse
    assert len(set(page.values("id"))) == len(page.values("id"))


def test_the_home_page_leads_to_every_family_set_and_mock(client):
    page = Page(client.get("/"))
    wanted = {f"/practice/{name}/{level}" for name, level in FAMILIES}
    wanted |= {
        f"/{'mock' if x.minutes else 'set'}/{name}" for name, x in plain_course().sets.items()
    }
    assert wanted | {"/set/course", "/mock/course"} <= set(page.values("href"))
    assert "Our <own> course" in page.text


@pytest.mark.parametrize("path", ["/practice/routh/easy", "/set/course", "/mock/midterm"])
def test_an_address_without_a_number_leads_to_a_new_one(client, path):
    places = {client.get(path).location for _ in range(3)}
    assert len(places) > 1
    assert all(re.fullmatch(rf"{path}/\d+", place) for place in places)
    assert client.get(places.pop()).status_code == 200


def test_a_slip_is_named_and_followed_through(client):
    page = press(client, "check", SLIPPED)
    assert page.values("data-verdict") == ["partial", "follow-through", "correct"]
    assert "One entry is wrong" in page.text and "your answer to 1a" in page.text


def test_only_what_was_checked_has_a_verdict_and_only_while_it_is_unchanged(client):
    page = press(client, "check 1b", RIGHT)
    assert page.values("data-verdict") == ["correct"]
    assert press(client, "hint 1a", page.fields).values("data-verdict") == ["correct"]
    assert press(client, "hint 1a", page.fields | {"1b": "5"}).values("data-verdict") == []


def test_a_solution_comes_a_step_at_a_time_and_typing_is_kept(client):
    typed = {"1a": "\n1 2\n3 4", "1b": "(5", "1c": "no"}
    page = press(client, "step 1a", typed)
    in_all = int(re.search(r"step 1 of (\d+)", page.text)[1])
    for shown in range(1, in_all):
        assert (page.count("step"), page.count("key")) == (shown, 0)
        page = press(client, "step 1a", page.fields)
    assert page.count("key") == page.count("solution") == 1
    assert typed.items() <= page.fields.items()


def test_reading_says_the_same_of_right_and_wrong(client):
    right, wrong = (press(client, "read 1b", {"only": "1b", "1b": x}).html for x in ("-12", "-13"))
    assert "<mn>12</mn>" in right
    assert right.replace("12", "13") == wrong


def test_an_unreadable_answer_is_not_called_wrong(client):
    page = press(client, "check 1b", {"1b": "1 +* 2"})
    assert page.values("data-verdict") == ["review"]
    assert "<mark>*</mark>" in page.html and "Not marked" in page.text


@pytest.mark.parametrize(
    "typed", [HOSTILE, "9^9^9", "1/(1+" * 49 + "pi" + ")" * 49, "\0\ufffe\u202e"]
)
def test_typed_text_stays_text(client, typed):
    page = press(client, "check", dict.fromkeys(("1a", "1b", "1c", "steps-1a"), typed))
    assert page.fields["1a"] == page.fields["1b"] == typed
    assert all(source.startswith("/static/") for source in page.values("src"))
    assert [tag for tag, _ in page.tags].count("script") == 1


def test_a_mock_gives_nothing_away_whatever_is_pressed(client):
    for button in ("check", "hint", "solution", "step 1a", "read"):
        for piece in ({}, {"only": "1a"}):
            page = press(client, button, RIGHT | piece | {"hint-1a": "1", "steps-1a": "9"}, MOCK)
            assert page.count("reading")
            assert not any(map(page.count, ("verdict", "hint", "step")))


def test_a_mock_keeps_its_clock_and_is_marked_at_the_end(client, monkeypatch):
    monkeypatch.setattr(problems, "time", lambda: 1000)
    assert Page(client.get("/mock/course/1")).count("part") == 0
    assert client.post("/mock/course/1", data={"do": "start"}).location == MOCK
    monkeypatch.setattr(problems, "time", lambda: 1300)
    assert Page(client.get(MOCK)).values("data-left") == ["900"]

    page = press(client, "hand-in", RIGHT | {"1b": "(("}, MOCK)
    assert page.values("data-verdict") == ["correct", "review", "correct"]
    assert "a person would look at 1b" in page.text and not page.count("step")
    monkeypatch.setattr(problems, "time", lambda: 9000)
    page = press(client, "solution 1b", page.fields, MOCK)
    assert "3 of 4 points You took 5 minutes of the 20" in page.text
    assert page.count("key") == 1


def test_a_set_is_listed_and_printed_with_its_solutions(client):
    assert OURS in Page(client.get("/set/course/1")).values("href")
    response = client.get("/set/course/1.pdf")
    assert response.headers["Content-Disposition"] == 'attachment; filename="course-1.pdf"'
    first, *_, last = (page.extract_text() for page in PdfReader(BytesIO(response.data)).pages)
    assert "Our <own> course (practice no. 1)" in first and "Worked solutions" not in first
    assert "Worked solutions" in last


def test_an_answer_file_is_read_back(client):
    def upload(data, name="<b>.csv"):
        return Page(client.post("/preview", data={"file": (BytesIO(data), name)}))

    page = upload(b"student,1a,1b,1c\n<i>,[1 2; 3 4],(1+,\n")
    assert page.count("reading") == page.count("fault") == 1
    assert "<mtable" in page.html and "1 answer cannot be read" in page.text
    assert not {"b", "i"} & {tag for tag, _ in page.tags}
    refused = upload(b"%PDF-1.7\0\0", "sheet.pdf")
    assert refused.status == 422 and "sheet.pdf" in refused.text
    assert client.post("/preview").status_code == 400


@pytest.mark.parametrize(
    "path",
    [
        "/practice/nothing/easy/1",
        "/practice/routh/extreme",
        "/practice/routh/easy/0",
        "/practice/routh/easy/1000000.pdf",
        "/set/course/1/0",
        "/set/course/1/2",
        "/set/ours.toml/1",
        "/mock/lecture/1",
        "/mock/course/1.pdf",
        "/static/1/..%2Fbase.html.j2",
        "/static/1/base.html.j2",
    ],
)
def test_what_is_not_on_offer_is_not_found(client, path):
    page = Page(client.get(path))
    assert page.status == 404 and "There is no such page" in page.text


@pytest.mark.parametrize("path", ["/", "/help", "/preview", OURS, MOCK, "/nothing", "/set/course"])
def test_every_response_is_guarded_and_sets_no_cookie(client, path):
    headers = client.get(path).headers
    assert headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert headers["Cache-Control"] == "no-store" and "Set-Cookie" not in headers


def test_bad_requests_are_refused(client):
    assert client.post(OURS, data={"1a": "1" * LARGEST_REQUEST}).status_code == 413
    assert client.post(OURS, data={"only": "9z"}).status_code == 400
    assert client.delete(OURS).status_code == 405


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:8000", 200),
        ("127.0.0.1", 200),
        ("[::1]:80", 200),
        ("school.example", 421),
        ("127.0.0.1.school.example:8000", 421),
    ],
)
def test_on_loopback_only_loopback_names_are_answered(client, host, status):
    assert client.get("/help", headers={"Host": host}).status_code == status


def test_a_public_site_answers_to_any_name():
    public = create_app(plain_course(), loopback=False).test_client()
    assert public.get("/help", headers={"Host": "school.example"}).status_code == 200


def test_an_instructor_may_reword_a_page_and_is_told_of_a_slip(tmp_path):
    (tmp_path / "words/site").mkdir(parents=True)
    own = tmp_path / "words/site/help.html.j2"
    bank = bank_file(tmp_path, 'course = "A & B"' + BANK + '[layout]\ntemplates = "words"')
    own.write_text("<p>Aiuto per << course >></p>")
    assert (
        create_app(load_course(bank)).test_client().get("/help").text
        == "<p>Aiuto per A &amp; B</p>"
    )
    own.write_text("\n<% if %>")
    with pytest.raises(InputError, match=r"site/help\.html\.j2, line 2"):
        create_app(load_course(bank))
