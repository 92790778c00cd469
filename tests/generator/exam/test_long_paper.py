"""The built-in bank `long-paper`: four long exercises, each on one system."""

import csv

import kalmark


def test_its_key_earns_every_point_that_needs_no_person(tmp_path):
    kalmark.generate("long-paper", tmp_path / "exam", variants=2, engine="none")
    kalmark.grade(tmp_path / "exam", tmp_path / "exam/key.csv", tmp_path / "marks")
    with (tmp_path / "marks/marks.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [(row["total"], row["status"]) for row in rows] == [("52", "provisional")] * 2
    sheet = next((tmp_path / "exam").rglob("*.tex")).read_text(encoding="utf-8")
    assert "are real parameters" in sheet and "is a real parameter" not in sheet
