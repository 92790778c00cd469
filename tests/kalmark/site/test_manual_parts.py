"""Parts that a person marks, as a student practises them."""

import pytest

from grader.practice.course import load_course
from kalmark.site.app import create_app
from tests.support.manual_parts import BODY
from tests.support.serving import Page, bank_file


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    bank = bank_file(tmp_path_factory.mktemp("bank"), f"minutes = 10\n{BODY}")
    return create_app(load_course(bank)).test_client()


def test_the_solution_and_rubric_are_shown_on_request(client):
    assert "Slopes" not in client.get("/set/course/1/1").text
    page = Page(client.post("/set/course/1/1", data={"do": "solution 1b", "1b": "It falls ("}))
    assert "beyond the corner" in page.text and "Slopes (2 points)" in page.text
    assert "Next step" not in page.text and not page.count("fault")
    assert page.fields["1b"] == "It falls ("


def test_a_mock_exam_hides_them_and_leaves_the_part_unmarked(client):
    path = "/mock/course/1?started=1000"
    assert "Slopes" not in client.post(path, data={"do": "solution 1b"}).text
    page = Page(client.post(path, data={"do": "hand-in", "1a": "1/4", "1c": "5/4"}))
    assert page.values("data-verdict") == ["correct", "review", "correct"]
    assert "a person would look at 1b" in page.text
