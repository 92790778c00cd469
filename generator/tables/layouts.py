"""Which platform wrote a table, told by its structure so that the language matters little."""

import re
from collections.abc import Sequence
from itertools import pairwise

from generator.tables.headers import folded, translated
from generator.tables.table import Table

CANVAS_ASSIGNMENT = re.compile(r"(.*) \((\d+)\)", re.DOTALL)

_DATE_AND_TIME = re.compile(r"\d+[-/.]\d+[-/.]\d+.*\d:\d\d")
_NUMBERED = re.compile(r"(\D+?)\s(\d{1,3}\w?)")


def is_microsoft_form(table: Table) -> bool:
    """Microsoft Forms starts with a counter headed `ID`, a start time and a completion time."""
    names = list(map(folded, table.header))
    if not translated("forms.start_time").isdisjoint(names):
        return True
    times = [row.get(n)[:80] for row in table.rows[:50] for n in (1, 2)]
    return names[:1] == ["id"] and bool(times) and all(map(_DATE_AND_TIME.match, times))


def is_canvas_quiz(header: Sequence[str]) -> bool:
    """Canvas's Student Analysis heads each question `ID: text`, and the next column its points."""
    names = set(map(folded, header))
    if {"sectionid", "submitted"} <= names or {"ncorrect", "nincorrect"} <= names:
        return True
    return any(
        re.match(r"\d+: ", question) and re.fullmatch(r"\d+([.,]\d+)?", points)
        for question, points in pairwise(header[4:])
    )


def canvas_id_column(header: Sequence[str]) -> int | None:
    """Where a Canvas export has Canvas's own ID for each student. None for any other table."""
    names = list(map(folded, header))
    has_section = not translated("canvas.section").isdisjoint(names)
    is_gradebook = has_section and (
        "student" in names
        or any(map(mentions_sis, header))
        or any(map(CANVAS_ASSIGNMENT.fullmatch, header))
    )
    if "id" in names and (is_gradebook or (has_section and "sectionid" in names)):
        return names.index("id")
    # An anonymous survey starts with the section, having no name and no ID.
    if is_canvas_quiz(header) and names[0] not in translated("canvas.section"):
        return 1 if names[1] == "id" or any(map(mentions_sis, header[2:3])) else None
    return None


def mentions_sis(name: str) -> bool:
    """Whether a header has the word SIS, Canvas's term for the campus's own records."""
    return "sis" in re.split(r"[\W_]", name.casefold())


def is_moodle_report(header: Sequence[str]) -> bool:
    """Moodle's quiz reports have numbered columns after a state, a name or `Grade/10.00`."""
    has_grade = any(re.fullmatch(r"[^\d/]+/\d+([.,]\d+)?", name) for name in header)
    usual = translated("submissions.state", "people.first_name")
    if any(number_after(name, "moodle.response") for name in header):
        return has_grade or not usual.isdisjoint(map(folded, header))
    # With a word that we know before its numbers, it is a table that someone made.
    known = translated(
        *(f"submissions.{x}" for x in ("question", "answer", "part", "before_label"))
    )
    is_unknown = known.isdisjoint(folded(x[1]) for x in map(_NUMBERED.fullmatch, header) if x)
    return has_grade and is_unknown and bool(_NUMBERED.fullmatch(header[-1]))


def number_after(name: str, words: str) -> str | None:
    """The number in a header such as `Response 2`, if its word is in the list `words`."""
    found = _NUMBERED.fullmatch(name[:80])
    return found[2] if found and folded(found[1]) in translated(words) else None
