"""Pictures on the practice site."""

from grader.practice.course import load_course
from kalmark.site.app import create_app
from tests.support.pictures import picture
from tests.support.serving import Page, bank_file

BANK = """
[[question]]
family = "routh"
before = "![The plant](plant.png)"

[[question]]
family = "routh"
"""


def test_a_picture_is_served_unless_its_question_is_withheld(tmp_path):
    (tmp_path / "plant.png").write_bytes(picture())
    client = create_app(load_course(bank_file(tmp_path, BANK))).test_client()
    page = Page(client.get("/set/course/1/1"))
    [source] = (x["src"] for tag, x in page.tags if tag == "img" and x["alt"] == "The plant")
    response = client.get(source)
    assert (response.data, response.mimetype) == (picture(), "image/png")
    assert client.get("/pictures/plant.png").status_code == 404

    real_exam = load_course(bank_file(tmp_path, f'seed = "secret"\n{BANK}'))
    assert create_app(real_exam).test_client().get(source).status_code == 404
