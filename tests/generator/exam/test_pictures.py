"""Pictures in an exam's wording, from the file to the sheets, the lock file and feedback."""

import shutil

import pytest

import kalmark
from generator.errors import InputError
from generator.exam import banks, pictures
from generator.exam.config import load
from generator.exam.lock import read_lock
from generator.exam.scaffold import write_starter_exam
from generator.sheets.markup import to_html, to_text
from generator.sheets.markup.pictures import references_in
from tests.support.exams import HEAD, exam_file, roster_file
from tests.support.marking_a_class import graded, totals
from tests.support.papers import ENGINES
from tests.support.pictures import BLUE, GREEN, MAGENTA, RED, patch_size, picture, svg


def question(text="Text.", solution="Work."):
    part = f"[[question.part]]\nask = 'Find it.'\nanswer = '2'\nsolution = '{solution}'\n"
    return f"[[question]]\ntext = '''{text}'''\n{part}"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "exam").mkdir()
    (tmp_path / "exam" / "a.png").write_bytes(picture())
    (tmp_path / "exam" / "b.png").write_bytes(picture(colour=BLUE))
    return tmp_path / "exam"


def stored_text(folder, text):
    return load(exam_file(folder, question(text))).entries[0].candidates[0].text


@pytest.mark.parametrize("engine", ENGINES)
def test_each_format_is_printed_at_its_width_and_the_lock_alone_gives_feedback(folder, engine):
    (folder / "b.jpg").write_bytes(picture("JPEG", GREEN))
    (folder / "c.pdf").write_bytes(picture("PDF", BLUE))
    (folder / "d.svg").write_bytes(svg())
    text = "![A $x_1$ & #b](a.png){width=4cm} ![](b.jpg) so ![](d.svg){width=30%}"
    exam = exam_file(folder, question(text, "![](c.pdf){width=1in}"))
    out = folder / "out"
    made = kalmark.generate(exam, out, roster=roster_file(folder, "ann"), engine=engine)
    assert not made.warnings
    sheet = (out / "sheets" / "ann.pdf").read_bytes()
    for colour, width in ((RED, 40), (GREEN, 50.8), (MAGENTA, 51)):
        assert patch_size(sheet, colour) == pytest.approx((width, width / 2), abs=1.5)
    assert len(list(out.glob("sheets/picture-*"))) == 3  # not the solution's
    assert len(list(out.glob("solutions/picture-*"))) == 4

    lock = shutil.copy(out / "exam.lock.json", folder.parent)
    shutil.rmtree(folder)
    graded(folder.parent, "ann,2", header="student,1a", exam=lock, feedback=True, engine=engine)
    feedback = (folder.parent / "out" / "feedback" / "ann.pdf").read_bytes()
    assert patch_size(feedback, BLUE) == pytest.approx((25.4, 12.7), abs=1.5)


def test_a_picture_is_stored_once_however_often_it_is_shown(folder):
    shutil.copy(folder / "a.png", folder / "copy.png")
    exam = exam_file(folder, question("![](a.png)", "![](copy.png){width=2cm}") * 2)
    kalmark.generate(exam, folder / "out", variants=3, engine="none")
    assert [x for _, x in read_lock(folder / "out").exam.layout.pictures] == [picture()]


def test_a_changed_picture_is_another_exam_unless_only_a_solution_shows_it(folder):
    exam = exam_file(folder, question("![](a.png)", "![](b.png)"))
    kalmark.generate(exam, folder / "out", variants=1, engine="none")
    (folder / "b.png").write_bytes(picture(colour=GREEN))
    [change] = kalmark.generate(exam, folder / "out", variants=1, engine="none").changes
    assert change.startswith("1a: the solution changed")
    assert picture(colour=GREEN) in dict(read_lock(folder / "out").exam.layout.pictures).values()
    (folder / "a.png").write_bytes(picture(colour=MAGENTA))
    with pytest.raises(InputError, match="the statement would show another picture"):
        kalmark.generate(exam, folder / "out", variants=1, engine="none")


def test_instructions_and_templates_can_show_pictures(folder):
    template = folder / "own" / "families" / "free-form.md.j2"
    template.parent.mkdir(parents=True)
    template.write_text("<% macro statement() %>![](b.png)<% endmacro %>")
    head = f"{HEAD}instructions = '![](a.png)'\n[layout]\ntemplates = 'own'\n"
    before = load(exam_file(folder, question(), head))
    assert len(before.setup.layout.pictures) == 2
    (folder / "a.png").write_bytes(picture(colour=GREEN))
    assert load(before.path).fingerprint != before.fingerprint


def test_options_can_be_pictures(folder):
    body = """
        [[question]]
        text = "Which is blue?"
        options = ["![](a.png)", "![](b.png)"]
        answer = "![](b.png)"
        shuffle = false
    """
    roster = roster_file(folder, "ann", "bob")
    kalmark.generate(exam_file(folder, body), folder / "e", roster=roster, engine="none")
    result = graded(folder, "ann,a", "bob,b", header="student,1a", exam=folder / "e")
    assert totals(result) == {"ann": (0, "final"), "bob": (1, "final")}


def test_a_bank_has_pictures_in_its_own_folder_and_unused_ones_are_not_stored(folder):
    named = (question(f"![]({x}.png)").replace("]]\n", f"]]\nname = '{x}'\n", 1) for x in "ab")
    exam_file(folder, "".join(named), name="bank.toml")
    exam = load(exam_file(folder.parent, "[[question]]\nuse = 'exam/bank.toml:b'"))
    assert [content for _, content in exam.setup.layout.pictures] == [picture(colour=BLUE)]


def test_a_new_exam_gets_its_built_in_banks_pictures(folder, tmp_path, monkeypatch):
    (folder / "img").mkdir()
    (folder / "a.png").rename(folder / "img" / "a.png")
    exam_file(folder, question("![](img/a.png)"), name="story.toml")
    monkeypatch.setattr(banks, "BUILT_IN", folder)
    exam, _ = write_starter_exam(tmp_path / "new", "story")
    assert [content for _, content in load(exam).setup.layout.pictures] == [picture()]

    exam.unlink()
    (tmp_path / "new" / "img" / "a.png").write_bytes(b"mine")
    with pytest.raises(InputError, match="is not the bank's picture"):
        write_starter_exam(tmp_path / "new", "story")


@pytest.mark.parametrize(
    "written",
    ["my plant (1).png", "<my plant (1).png>", "my%20plant%20(1).png", '.\\my plant (1).png "Tip"'],
)
def test_a_name_may_be_written_as_editors_write_it(folder, written):
    (folder / "a.png").rename(folder / "my plant (1).png")
    [shown] = references_in(stored_text(folder, f"![On $[0, 1)$, for $5]({written})"))
    assert (shown.width, shown.caption) == (50.8, "On $[0, 1)$, for $5")


@pytest.mark.parametrize("text", ["`![](x.png)`", "$n![a](b)$", r"\![](x.png)", "Look![1]"])
def test_code_and_maths_hold_no_pictures(folder, text):
    assert stored_text(folder, text) == text


def test_a_large_picture_is_scaled_down_to_the_page(folder):
    (folder / "a.png").write_bytes(picture(size=(1000, 2000)))
    usual, wide = references_in(stored_text(folder, "![](a.png) ![](a.png){width=100%}"))
    assert (usual.width, usual.height, wide.width, wide.height) == (45, 90, 100, 200)


def test_a_caption_stays_text(folder):
    text = stored_text(folder, '![The "<b>" plant](a.png)')
    assert "<b>" not in to_html(text) and 'alt="The “&lt;b&gt;” plant"' in to_html(text)
    assert to_text(text) == "[picture: The “<b>” plant]"


def test_wording_from_an_earlier_lock_file_stays_as_it_was_printed():
    assert to_html("![](x.png)") == "<p>![](x.png)</p>"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("![](aa.png)", "question 1: key `text`: picture `aa.png`: no file `aa.png`; did you mean"),
        ("![](img/a.png)", "there is no file"),
        ("![]()", "name is missing"),
        ("![](../outside.png)", "outside this file's folder"),
        ("![](%2E%2E/outside.png)", "outside this file's folder"),
        ("![](https://example.invalid/a.png)", "nothing is downloaded"),
        ("![](exam.toml)", "not a PNG, JPEG, PDF or SVG"),
        ("![](a<< k >>.png)", "not filled in"),
        ("![](a.png){height=3cm}", "is not a width"),
        ("![](a.png){width=6}", "is not a width"),
        ("![](a.png){width=30cm}", "from 3 mm to 170 mm"),
        ("![](a.png", "not a whole picture"),
    ],
)
def test_a_bad_picture_is_refused(folder, text, message):
    (folder.parent / "outside.png").write_bytes(picture())
    with pytest.raises(InputError, match=message):
        stored_text(folder, text)


def test_a_link_out_of_the_folder_is_refused(folder):
    (folder.parent / "outside.png").write_bytes(picture())
    try:
        (folder / "link.png").symlink_to(folder.parent / "outside.png")
    except OSError:
        pytest.skip("this system makes no links")
    with pytest.raises(InputError, match="outside this file's folder"):
        stored_text(folder, "![](link.png)")


def test_the_size_limits(folder, monkeypatch):
    (folder / "big.png").write_bytes(picture() + bytes(pictures.LARGEST_FILE))
    with pytest.raises(InputError, match="over 2 MB"):
        stored_text(folder, "![](big.png)")
    monkeypatch.setattr(pictures, "LARGEST_TOTAL", len(picture()) + 1)
    with pytest.raises(InputError, match="MB together"):
        stored_text(folder, "![](a.png) ![](b.png)")


def test_a_title_has_no_picture(folder):
    with pytest.raises(InputError, match="plain text"):
        load(exam_file(folder, question().replace("text =", "title = '![](a.png)'\ntext =")))
