"""What the desk refuses. All requests go to a Flask test client, and no socket is opened."""

import re

import pytest

from kalmark.desk.app import OWN_HEADER
from kalmark.site.app import create_app
from tests.support.desk import SECRET, Tab, desk_client, desk_exam, place_of, scanned_class
from tests.support.serving import plain_course


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    exam, scans = desk_exam(tmp_path_factory), scanned_class(tmp_path_factory)
    with desk_client(exam.folder, [scans], tmp_path_factory.mktemp("marks")) as client:
        yield client


def test_every_page_and_picture_needs_the_secret(client):
    home = client.get(f"/{SECRET}/")
    assert home.headers["Referrer-Policy"] == "no-referrer" and "Set-Cookie" not in home.headers
    paths = [*re.findall(r'(?:src|href)="\./(.*?)"', home.text), ""]
    paths += Tab(client).go(place_of("1001", "1a")).page.values("src")
    assert any(x.startswith("scans/") for x in paths) and len(paths) > 4
    for path in paths:
        assert client.get(f"/{SECRET}/{path}").status_code == 200
        for start in ("", "/0123abce", f"/{SECRET[:-1]}", "/é"):
            refused = client.get(f"{start}/{path}")
            assert refused.status_code == 403 and SECRET not in refused.text
    assert client.post("/do", headers={OWN_HEADER: "1"}).status_code == 403


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({OWN_HEADER: "1", "Origin": "http://localhost"}, 200),
        ({"Origin": "http://localhost"}, 403),  # as a plain form sends it
        ({OWN_HEADER: "1", "Origin": "http://localhost:8000"}, 403),  # the practice site's
        ({OWN_HEADER: "1", "Origin": "null"}, 403),
        ({OWN_HEADER: "1", "Host": "elsewhere.invalid"}, 421),
    ],
)
def test_only_the_desks_own_page_may_act(client, headers, status):
    assert client.post(f"/{SECRET}/do", data={"do": "show"}, headers=headers).status_code == status


def test_another_site_may_link_to_the_desk_but_not_embed_it(client):
    for destination, status in (("document", 200), ("iframe", 403), ("image", 403)):
        headers = {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": destination}
        assert client.get(f"/{SECRET}/", headers=headers).status_code == status


def test_only_pictures_that_a_screen_showed_are_served(client):
    for name in ("scans.json", "..%2Fscans.json", "1a.png"):
        assert client.get(f"/{SECRET}/scans/{name}").status_code == 404


@pytest.mark.parametrize("place", ["answer/x/y", "answer//", "whose/x", "history/x", "x/y/z/w"])
def test_a_stale_address_leads_somewhere(client, place):
    assert Tab(client).go(place).page.count("heading") == 1


def test_the_practice_site_has_none_of_the_desk():
    site = create_app(plain_course()).test_client()
    assert site.get("/static/any/desk.js").status_code == 404
    assert "connect-src 'self'" in site.get("/").headers["Content-Security-Policy"]
