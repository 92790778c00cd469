"""A student's way through a real `kalmark serve`, in Chromium."""

import re
import shutil
from contextlib import contextmanager
from time import time

import psutil
import pytest

from grader.practice.course import Address, Library
from tests.support.serving import RIGHT, SLIPPED, bank_file, plain_course, served

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=30_000)

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no `chromium` on the PATH")

OURS = "/set/course/1/1"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with served("--bank", bank_file(tmp_path_factory.mktemp("bank"))) as (process, url):
        yield url
        children = psutil.Process(process.pid).children()
        process.terminate()
        assert process.communicate(timeout=60) == ("", "")  # nothing was logged
        assert process.returncode == 0
        _, alive = psutil.wait_procs(children, timeout=5)
        assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@contextmanager
def opened(browser, site, **options):
    """A page that may log no error, ask no other host and get no cookie."""
    with browser.new_context(base_url=site, **options) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(60_000)
        page.on("console", lambda x: x.type == "error" and faults.append(x.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda x: x.url.startswith(site) or faults.append(x.url))
        yield page
        assert not faults and not context.cookies()


@pytest.fixture
def page(browser, site):
    with opened(browser, site) as page:
        yield page


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def answer(page, answers):
    for label, text in answers.items():
        if radio := page.query_selector(f'[type=radio][name="{label}"][value="{text}"]'):
            radio.check()
        else:
            page.get_by_label(f"Your answer to {label}").fill(text)


def test_from_a_topic_through_a_wrong_answer_to_the_solution(page):
    page.goto("/")
    page.get_by_role("link", name="Stability with a parameter, easy").click()
    page.wait_for_url(re.compile(r"/practice/routh-parameter/easy/\d+$"))
    page.goto("/practice/routh-parameter/easy/4")  # the same one in every run
    [exercise] = Library(plain_course()).sheet(Address("practice", "routh-parameter", 4, "easy"))
    last = exercise.item.parts[-1]
    field, part = page.get_by_label(f"answer to {last.label}"), page.locator(f"#part-{last.label}")

    field.fill("(100, 2*/)")
    expect(part.locator(".fault mark")).to_have_text("/")
    field.fill("(100, 200)")
    expect(part.locator(".reading math")).to_contain_text("200")
    expect(part.locator(".verdict")).to_have_count(0)
    field.press("Enter")
    expect(part.locator(".verdict")).to_contain_text("Incorrect")
    expect(page.get_by_role("status")).to_contain_text("Incorrect")
    expect(field).to_be_focused()

    button(page, f"Hint {last.label}").click()
    expect(part.locator(".hint")).to_be_focused()
    field.fill(exercise.wording.problem.answer(last.name))
    expect(part.locator(".verdict")).to_have_count(0)
    button(page, f"Check {last.label}").click()
    expect(part.locator(".verdict")).to_contain_text("Correct")

    button(page, f"Solution {last.label}").click()
    expect(part.locator(".step")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(part.locator(".step").nth(1)).to_be_focused()
    button(page, f"Show the rest {last.label}").click()
    expect(part.locator(".key")).to_be_visible()
    expect(part.locator("svg.figure")).to_be_visible()

    page.reload()
    expect(part.locator(".key")).to_be_visible()
    expect(part.locator(".verdict")).to_contain_text("Correct")
    page.get_by_role("link", name="Another like it").click()
    expect(field).to_have_value("")


def test_a_grid_of_the_students_own_size_writes_the_matrix(page):
    page.goto("/practice/controllability/medium/1")  # whose answer is larger than 2 by 2
    button(page, "Fill in a grid for 1a").click()
    expect(page.locator(".grid td")).to_have_count(4)

    page.goto(OURS)
    field = page.get_by_label("Your answer to 1a")
    field.fill("[[1, 2, 3], [4, 5, 6]]")
    button(page, "Fill in a grid for 1a").click()
    expect(page.get_by_label("Row 2, column 3")).to_have_value("6")
    page.get_by_label("Columns").fill("2")
    page.get_by_label("Row 2, column 1").fill("")
    expect(page.locator(".fault mark")).to_have_text("?")
    page.get_by_label("Row 2, column 1").fill("3 -1")
    page.get_by_label("Row 1, column 2").press("ArrowDown")
    page.get_by_label("Row 2, column 2").and_(page.locator(":focus")).fill("-8,0")
    page.keyboard.press("Enter")
    expect(page.locator(".verdict")).to_contain_text("Correct")


def test_progress_counts_first_tries_and_suggests_what_is_next(page):
    page.goto("/")
    expect(page.locator("#suggestion")).to_contain_text("Classifying a system, easy")
    library = Library(plain_course())
    for number, reason in ((1, "more"), (2, "harder"), (3, "again")):
        [exercise] = library.sheet(Address("practice", "routh-parameter", number, "easy"))
        page.goto(f"/practice/routh-parameter/easy/{number}")
        key = {x.label: exercise.wording.problem.answer(x.name) for x in exercise.item.parts}
        for label in key if reason == "again" else ():
            button(page, f"Solution {label}").click()
            expect(page.locator(f"#part-{label} .solution")).to_be_visible()
        answer(page, key)
        button(page, "Check all").click()
        expect(page.locator("#solved")).to_be_visible()
        page.goto("/")
        expect(page.locator(f"[data-reason={reason}]")).to_be_visible()
        level = "medium" if reason == "harder" else "easy"
        expect(page.locator("#suggestion")).to_contain_text(f"Stability with a parameter, {level}")
    expect(page.locator(".progress:visible")).to_have_text("3 done, 67% right first time")
    page.on("dialog", lambda dialog: dialog.accept())
    button(page, "Forget my progress").click()
    expect(page.locator(".progress:visible")).to_have_count(0)


def test_a_mock_survives_reloads_and_its_clock_speaks(page):
    page.clock.install()
    page.goto(f"/mock/course/1?started={int(time()) - 600}")
    answer(page, {"1a": SLIPPED["1a"], "1c": "yes"})
    page.get_by_label("Your answer to 1a").press("Enter")
    page.reload()
    expect(page.locator("#echo-1a .reading")).to_be_visible()
    expect(page.get_by_role("radio", name="yes")).to_be_checked()
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"^(10|9|8):\d\d left"))
    page.clock.fast_forward("05:30")
    expect(page.get_by_role("status")).to_have_text("Minutes left: 5")
    button(page, "Hide the clock").press("Enter")
    expect(page.get_by_role("timer")).to_be_hidden()
    page.clock.fast_forward("05:00")
    expect(page.get_by_role("timer")).to_contain_text("Time is up")

    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    button(page, "Hand in and see my marks").click()
    assert asked == ["Parts with no answer: 1b. Hand in anyway?"]
    answer(page, SLIPPED)
    expect(page.locator(".verdict")).to_have_count(0)
    button(page, "Hand in and see my marks").click()
    expect(page.locator("#part-1b .follow-through")).to_be_visible()
    button(page, "Solution 1a").click()
    expect(page.locator(".key")).to_be_visible()
    page.reload()
    expect(page.locator("#part-1b .follow-through")).to_be_visible()


def test_it_all_works_without_javascript(browser, site):
    with opened(browser, site, java_script_enabled=False) as page:
        page.goto(OURS)
        answer(page, RIGHT)
        page.get_by_label("Your answer to 1b").press("Enter")
        expect(page.locator(".verdict.correct")).to_have_count(3)
        button(page, "Hint 1a").click()
        expect(page.locator(".hint")).to_be_visible()
        button(page, "Solution 1a").click()
        expect(page.locator(".step")).to_have_count(1)
        expect(page.locator(".verdict.correct")).to_have_count(3)


def test_a_phone_shows_all_the_givens_with_tall_brackets_in_our_font(browser, site):
    with opened(browser, site, viewport={"width": 360, "height": 700}) as page:
        for path in ("/", "/help", "/preview", "/practice/kalman/hard/2"):
            page.goto(path)
            assert page.evaluate("document.documentElement.scrollWidth") == 360
        fonts = page.evaluate("document.fonts.ready.then((all) => [...all].map((x) => x.status))")
        assert fonts == ["loaded"]
        givens = page.locator(".display").first
        assert givens.evaluate("(x) => x.scrollWidth <= x.clientWidth")
        bracket, rows = (givens.locator(x).first.bounding_box() for x in ("mo:text('[')", "mtable"))
        assert bracket["height"] > 0.9 * rows["height"] > 60


def test_files_go_up_and_come_down(page):
    page.goto("/preview")
    file = {"name": "mine.csv", "mimeType": "text/csv", "buffer": b"student,1a\ns1,sqrt(2)\n"}
    page.get_by_label("Your answer file").set_input_files(file)
    button(page, "Show how it is read").click()
    expect(page.locator(".reading msqrt")).to_be_visible()
    page.goto(OURS)
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF with solutions").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")
