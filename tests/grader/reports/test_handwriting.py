"""Scanned answers on feedback papers. The desk's browser test has them as PDFs."""

import shutil

import kalmark
from generator.sheets.markup.pictures import names_in
from tests.support.desk import desk_exam, scanned_class


def test_sources_come_with_their_pictures_and_a_lost_one_costs_only_itself(tmp_path_factory):
    exam, folder = desk_exam(tmp_path_factory), tmp_path_factory.mktemp("handwriting")
    scans = shutil.copytree(scanned_class(tmp_path_factory), folder / "scans")
    (scans / "boxes" / exam.code(0) / "1b.png").unlink()
    graded = kalmark.grade(exam.folder, scans, folder / "marks", feedback=True, engine="none")
    assert sum("the feedback for 1001 lacks the picture" in x for x in graded.notices) == 1
    feedback = folder / "marks" / "feedback"
    for student, count in (("1001", 3), ("1002", 4)):
        names = names_in((feedback / f"{student}.tex").read_text("utf-8"))
        assert len(names) == count and all((feedback / name).is_file() for name in names)
