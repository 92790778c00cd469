import re
from pathlib import Path
from zipfile import ZipFile

import pytest

from grader.reports import feedback
from kalmark import InputError
from tests.support.exams import contents
from tests.support.marking_a_class import IDA, MAX, SPARE, ZOE, changed_lock, graded
from tests.support.papers import needs_tex, overhang, page_texts

ENGINES = ["typst", pytest.param("latex", marks=needs_tex)]
WORKSHEET = Path(__file__).parent / "data" / "moodle.csv"
UNREADABLE = MAX.replace("-1/6", "(((")


def text_of(folder, student):
    """Without spaces."""
    return "".join(page_texts((folder / "out" / "feedback" / f"{student}.pdf").read_bytes()))


def source_of(folder, student):
    return (folder / "out" / "feedback" / f"{student}.tex").read_text("utf-8")


@pytest.mark.parametrize("engine", ENGINES)
def test_what_a_student_reads(tmp_path, engine):
    decided = ["00523,2a,1,,Right method.", "*,2b,void,,", "00523,,,,Come by.", "00523,3a,,-1/4,"]
    zoe = ZOE.replace("0<k<16", "0<=k<=16").replace("-1/4", "minus a quarter")
    result = graded(tmp_path, zoe, UNREADABLE, decided=decided, feedback=True, engine=engine)
    assert sorted(contents(tmp_path / "out" / "feedback")) == ["00523.pdf", "10088.pdf"]
    text, marked = text_of(tmp_path, "00523"), result.students[1]
    for words in (
        "Zoë Fictive",
        "D8Q9A",
        f"{float(marked.total):g} of {float(marked.max):g} points",
        "You typed 0<=k<=16",
        marked.parts[1].mark.feedback[:30],
        "From the examiner: Right method.",
        "From the examiner: Come by.",
        "took your answer to mean “-1/4”",
        "Set by the examiner: 1 of",
        "Not counted",
        "Routh",
        "Question 3: 2 of 2.",
    ):
        assert words.replace(" ", "") in text
    assert re.search(r"Readas0≤[k𝑘]≤16", text)
    assert "provisional" not in text
    assert "totalisprovisional" in text_of(tmp_path, "10088")


@pytest.mark.parametrize("engine", ENGINES)
def test_any_typed_text_stays_text(tmp_path, engine):
    typed = [
        r"\input{x} $ % } #panic() `a` ]",
        "😀 中 \u202e \ue0000\ue003 x\u0301\u0302 ^^5c",
        "9" * 5000,
        "(s+1)\n" * 80,
        "<< 7*7 >> */ // @a",
        "2^900/3^500",
    ]
    line = ",".join(["00362", "Y4C7Q", *(f'"{x}"' for x in typed)])
    graded(tmp_path, line, feedback=True, engine=engine, decided=[r"00362,,,,\end{paper} #x $"])
    text = text_of(tmp_path, "00362")
    for words in (typed[0], typed[4], "(s+1) ¶ (s+1)", r"\end{paper} #x $"):
        assert words.replace(" ", "") in text


@pytest.mark.parametrize("engine", ENGINES)
def test_a_very_tall_or_wide_answer_stays_on_the_page(tmp_path, engine):
    tall, wide = "[" + "1;" * 11 + "1]", "[" + " ".join(["123456789012"] * 10) + "]"
    line = IDA.replace("[1; 5; 7-k/5; k]", tall).replace("[1 -2; -2 10]", wide)
    result = graded(tmp_path, line, feedback=True, engine=engine)
    read_as = result.students[0].parts[0].mark.read_as.replace(" ", "")
    assert f"Readas{read_as}Mark" in text_of(tmp_path, "00362")
    assert overhang((tmp_path / "out" / "feedback" / "00362.pdf").read_bytes()) < 1
    assert result.notices == ()


def test_a_spare_has_its_own_solution_and_its_writers_name(tmp_path):
    graded(tmp_path, f"00362,{SPARE}", feedback=True, engine="none", marking={"round_to": 7})
    source = source_of(tmp_path, "00362")
    assert "A6K7E" in source
    assert "Ida Invented" in source
    assert re.search(r"\\answer\{Answer\}\{.*0 ?< ?k ?< ?9", source)
    assert "rounded" not in source  # full marks stay full
    graded(tmp_path, UNREADABLE, feedback=True, engine="none", marking={"round_to": 7})
    assert "rounded" in source_of(tmp_path, "10088")


def test_one_paper_that_cannot_be_set_stops_no_other(tmp_path):
    def lose_a_family(body):
        body["variants"][0]["questions"][0]["family"] = "gone"

    exam = changed_lock(tmp_path, lose_a_family)
    result = graded(tmp_path, IDA, ZOE, exam=exam, feedback=True, engine="none")
    assert list(contents(tmp_path / "out" / "feedback")) == ["00523.tex"]
    assert any("no feedback for 00362" in notice for notice in result.notices)


def test_a_reading_that_cannot_be_set_as_maths_is_shown_as_text(tmp_path, monkeypatch):
    monkeypatch.setattr(feedback, "_typeset_reading", lambda *_: r"$\nosuchcommand$")
    result = graded(tmp_path, IDA, feedback=True, engine="none")
    assert re.search(r"\\entry\{Read as\}\{\\texttt\{-1/5", source_of(tmp_path, "00362"))
    assert result.notices == ()


def test_earlier_files_do_not_pass_for_current_ones(tmp_path):
    out = tmp_path / "out"
    graded(tmp_path, IDA, ZOE, feedback=True, engine="none", moodle=True)
    (out / "feedback" / "my notes.txt").write_text("mine")
    graded(tmp_path, IDA, feedback=True, engine="none", moodle=True)
    assert sorted(contents(out / "feedback")) == ["00362.tex", "my notes.txt"]
    (out / "feedback" / "my notes.txt").unlink()
    result = graded(tmp_path, IDA)
    assert not (out / "feedback").exists()
    assert not (out / "moodle-grades.csv").exists()
    moved = ["feedback/00362.tex", "feedback/00523.tex", "moodle-grades.csv"]
    assert sorted(contents(out / "outdated")) == moved
    assert any("moved to outdated/" in notice for notice in result.notices)
    assert not list(out.glob(".kalmark-unfinished*"))


@pytest.mark.parametrize("again", [{}, {"feedback": True, "engine": "none"}])
def test_a_run_that_fails_leaves_the_earlier_files(tmp_path, again):
    graded(tmp_path, IDA, ZOE, feedback=True, engine="none")
    (tmp_path / "out" / "marks.csv").unlink()
    (tmp_path / "out" / "marks.csv").mkdir()
    before = contents(tmp_path / "out")
    with pytest.raises(InputError, match="cannot be written"):
        graded(tmp_path, IDA.replace("-1/5", "77"), **again)
    assert contents(tmp_path / "out") == before
    assert not list((tmp_path / "out").glob(".kalmark-unfinished*"))


def test_moodles_zip_has_the_released_papers_under_the_worksheets_numbers(tmp_path):
    graded(tmp_path, IDA, ZOE, UNREADABLE, feedback=True, engine="typst", gradebook=WORKSHEET)
    with ZipFile(tmp_path / "out" / "moodle-feedback.zip") as archive:
        found = {name: archive.read(name) for name in archive.namelist()}
    papers = contents(tmp_path / "out" / "feedback")
    assert found == {
        "Ida the Invented_701_assignsubmission_file_feedback.pdf": papers["00362.pdf"],
        "Zoë Fictive_702_assignsubmission_file_feedback.pdf": papers["00523.pdf"],
    }


def test_jobs_change_no_file_and_progress_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(feedback, "_PAPERS_A_BATCH", 1)
    told, made = [], []
    for jobs in (1, 2):
        options = {"feedback": True, "engine": "none", "progress": lambda *x: told.append(x)}
        graded(tmp_path / str(jobs), IDA, ZOE, jobs=jobs, **options)
        made.append(contents(tmp_path / str(jobs) / "out" / "feedback"))
    assert made[0] == made[1] != {}
    assert told.count(("Typesetting feedback", 2, 2)) == 2
