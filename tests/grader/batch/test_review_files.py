"""The review as a workbook, and the CSV file after a spreadsheet that splits at semicolons."""

import csv
import io
from zipfile import ZipFile

import pytest
from python_calamine import CalamineWorkbook

import kalmark
from generator.tables.writer import csv_bytes, workbook_bytes
from tests.support.exams import rows
from tests.support.marking_a_class import IDA, ZOE, graded, totals

DOUBTFUL = IDA.replace("-1/5", "=1;(("), ZOE.replace("-1/4", "05-Jan")


def cells(path):
    return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()


def decide(out, suffix, row, column, text):
    """Save review.csv or review.xlsx with one more cell filled in."""
    table = [list(map(str, x)) for x in cells(out / "review.xlsx")]
    for x in table[1:]:
        x[9:12] = [""] * 3
    table[row][table[0].index(column)] = text
    content = csv_bytes(table) if suffix == "csv" else workbook_bytes({"review": table})
    (out / f"review.{suffix}").write_bytes(content)
    return content


def test_the_workbook_has_the_same_rows_as_text_under_a_frozen_header(tmp_path):
    graded(tmp_path, *DOUBTFUL)
    header, *body = cells(tmp_path / "out/review.xlsx")
    listed = rows(tmp_path / "out/review.csv")
    assert header == list(listed[0])
    assert [(x[0], x[-1]) for x in body] == [(x["student"], x["check"]) for x in listed]
    with ZipFile(tmp_path / "out/review.xlsx") as book:
        sheet = book.read("xl/worksheets/sheet1.xml")
    assert b'state="frozen"' in sheet and b"<f>" not in sheet


def test_decisions_in_both_files_are_applied_and_kept(tmp_path):
    out = graded(tmp_path, *DOUBTFUL).review_file.parent
    saved = [decide(out, "csv", 1, "points", "1"), decide(out, "xlsx", 2, "decision", "-1/4")]
    for _ in range(2):
        assert totals(graded(tmp_path, *DOUBTFUL)) == {
            "00362": (9, "final"),
            "00523": (10, "final"),
        }
    assert [(out / name).read_bytes() for name in ("review.csv", "review.xlsx")] == saved


def test_the_untouched_twin_of_an_edited_file_makes_way(tmp_path):
    out = graded(tmp_path, *DOUBTFUL).review_file.parent
    decide(out, "xlsx", 1, "points", "1")
    graded(tmp_path, *DOUBTFUL)
    names = sorted(path.name for path in out.glob("review*"))
    assert names == ["review-2.csv", "review-2.xlsx", "review.xlsx"]


@pytest.mark.parametrize(("column", "text"), [("points", "2"), ("comment", "Other words.")])
def test_files_that_disagree_are_refused(tmp_path, column, text):
    out = graded(tmp_path, *DOUBTFUL).review_file.parent
    decide(out, "csv", 1, column, "1")
    decide(out, "xlsx", 1, column, text)
    with pytest.raises(kalmark.InputError, match=r"xlsx, line 2: .* disagrees with .*csv, line 2"):
        graded(tmp_path, *DOUBTFUL)


def through_spreadsheet(path, saved_as, beside=None):
    """Open the file by splitting at semicolons, type `beside` the first row, and save it."""
    grid = [line.split(";") for line in path.read_text("utf-8-sig").splitlines()]
    grid[1] += [beside] if beside else []
    grid = [row + [""] * (max(map(len, grid)) - len(row)) for row in grid]
    if saved_as == "xlsx":
        path.unlink()
        path.with_suffix(".xlsx").write_bytes(workbook_bytes({"review": grid}))
        return
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=saved_as).writerows(grid)
    path.write_bytes(buffer.getvalue().encode())


@pytest.mark.parametrize("saved_as", [";", ",", "\t", "xlsx"])
@pytest.mark.parametrize("lines", [DOUBTFUL, DOUBTFUL[1:]])
def test_a_file_that_was_opened_as_one_column_is_put_together(tmp_path, saved_as, lines):
    review = graded(tmp_path, *lines).review_file
    decide(review.parent, "csv", len(lines), "points", "1.5")
    through_spreadsheet(review, saved_as)
    result = graded(tmp_path, *lines)
    assert totals(result)["00523"] == (9.5, "final")
    assert any("put together again" in notice for notice in result.notices)


@pytest.mark.parametrize("saved_as", [";", "xlsx"])
def test_what_was_typed_beside_that_column_is_not_guessed_at(tmp_path, saved_as):
    through_spreadsheet(graded(tmp_path, *DOUBTFUL).review_file, saved_as, beside="2")
    with pytest.raises(kalmark.InputError, match=r"line 2: .* in one column.*Move the file out"):
        graded(tmp_path, *DOUBTFUL)
