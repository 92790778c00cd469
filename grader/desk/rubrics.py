"""A manual part's rubric at the desk: the exam's items, and those that markers have added."""

from dataclasses import dataclass

from generator.sheets.markup import to_text
from generator.sheets.paper import Markdown
from generator.sheets.rubric import rubric_points
from grader.batch.desk_store import RUBRIC, RubricItem, Subject, current_items
from grader.batch.model import check_digest
from grader.desk.answers import wording_of
from grader.desk.open_class import OpenClass
from grader.desk.papers import DeskPaper

ADDED = "+"  # starts the ID of an item that a marker added


@dataclass(frozen=True)
class RubricLine:
    """One item of a rubric, as it stands for one answer."""

    item: RubricItem
    shown: Markdown  # empty for a marker's own, whose text is plain
    is_ticked: bool
    papers: int  # how many have it ticked
    version: int


def rubric_lines(desk: OpenClass, paper: DeskPaper, label: str) -> list[RubricLine]:
    """The exam's items for this part, then the added ones in the order that they were added."""
    asked, wording = paper.asked(label), wording_of(desk, paper, label)
    manual = wording.problem.part(asked.name).manual if wording else None
    items, shown = {}, {}
    for text, points in rubric_points(manual, asked.points) if manual and manual.rubric else ():
        key = check_digest(label, text, str(points))
        items[key], shown[key] = RubricItem(key, label, to_text(text, inline=True), points), text
    added = (x.items[0] for _, x in sorted(desk.decisions(RUBRIC).items()))
    items |= {x.id: x for x in added if x.label == label and x.id.startswith(ADDED)}
    decision = desk.store.decision_on(paper.subject(label))
    ticked = {x.id: x for x in decision.items} if decision else {}
    items |= ticked  # with any that the rubric has since lost, since they still count
    uses = [item.id for x in desk.decisions(label).values() for item in x.items]
    return [
        RubricLine(
            x,
            shown.get(x.id, ""),
            x.id in ticked,
            uses.count(x.id),
            desk.store.version(Subject(RUBRIC, "", x.id)),
        )
        for x in current_items(desk.store, list(items.values()))
    ]
