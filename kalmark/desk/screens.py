"""The desk's screens as HTML. Their words are in templates/desk."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from hashlib import sha256
from pathlib import Path

from generator.errors import tolerating
from generator.sheets.markup.pictures import URL_PREFIX
from generator.sheets.wording import Wording
from generator.utils.templating import DEFAULT_TEMPLATES
from grader.batch.desk_overrides import rubric_total
from grader.batch.desk_store import DeskStep
from grader.batch.model import Status
from grader.batch.overrides import applies_to
from grader.desk import answers, identity
from grader.desk.decisions import answer_version, may_be_absent
from grader.desk.identity import IdentityKind, IdentityQuestion
from grader.desk.open_class import OpenClass
from grader.desk.papers import AnswerState, DeskPaper, has_no_key, paper_token
from grader.desk.queue import MarkingOrder, Place, Screen
from grader.desk.rubrics import rubric_lines
from grader.practice.live_reading import echo
from kalmark.desk.finish import FinishRun
from kalmark.site.pages import Pages

_STEPS_A_SCREEN = 100
_OFFERS_KEPT = 200
_PICTURE_TYPES = (".png", ".jpg")
# The end of a doubt's reason, which says how to fill in the review file.
_ADVICE = re.compile(r" (Decide|Else decide|To do without it,|Mend the|The name on it is in) .*")


@dataclass(frozen=True)
class Viewer:
    """One browser tab, and how its marker likes to work."""

    tab: str = ""
    marker: str = ""
    order: MarkingOrder = MarkingOrder.PART
    names: bool = False


class Screens:
    """Renders the screens of one open class, and knows which pictures they have shown."""

    def __init__(self, desk: OpenClass) -> None:
        self._desk = desk
        # A lock file's templates are frozen, and would soon not fit the desk's scripts.
        self.pages = Pages(replace(desk.lock.exam, templates=DEFAULT_TEMPLATES), "desk")
        self.pictures: dict[str, Path] = {}  # by name: no other file is ever served
        self._offers: dict[Hashable, list[answers.OfferedAnswer]] = {}

    def picture(self, path: str) -> str:
        """The address of a scanned picture, which does not show whose it is; "" for none."""
        if Path(path).suffix not in _PICTURE_TYPES:
            return ""
        name = sha256(path.encode(errors="replace")).hexdigest()[:20] + Path(path).suffix
        self.pictures[name] = Path(path)
        return f"scans/{name}"

    def overview(self, viewer: Viewer) -> str:
        """How far each part and each paper has come."""
        desk = self._desk
        papers = list(desk.papers.values())
        parts = {x: Counter(str(paper.states[x]) for paper in papers) for x in desk.lock.labels}
        listed = sorted(papers, key=lambda x: x.result.id) if viewer.names else papers
        return self._render("overview", viewer, parts=parts, papers=listed, **self._left())

    def finish(self, viewer: Viewer, run: FinishRun | None, options: dict[str, object]) -> str:
        """What is left, the choice of files to write, and the outcome of the last writing."""
        desk = self._desk
        doubted = {x.student for x in desk.doubts}
        statuses = Counter(
            str(Status.PROVISIONAL if x.result.id in doubted else x.result.status)
            for x in desk.papers.values()
        )
        return self._render(
            "finish",
            viewer,
            statuses=statuses,
            absent=len(desk.lock.roster.keys() - desk.counted.keys()),
            may_be_absent=may_be_absent(desk),
            out=str(desk.out),
            options=options,
            progress=run.progress if run and not run.report else None,
            report=run.report if run else None,
            is_stale=run and run.last_step != desk.store.last_step,
            **self._left(),
        )

    def answer(self, viewer: Viewer, paper: DeskPaper, label: str) -> str:
        """One answer beside its question, with the ways to settle it."""
        desk = self._desk
        paper = desk.marked(paper, paper.parts[label].question)
        part, original = paper.parts[label], paper.paper.answers[label]
        step = desk.store.step_on(subject := paper.subject(label))
        decision, is_manual = (
            step.decisions[subject] if step else None,
            has_no_key(paper.asked(label)),
        )
        wording = answers.wording_of(desk, paper, label)
        in_files = desk.sorted.decisions.on(paper.result.id, label)
        in_files = [x for x in in_files if x.decides and applies_to(x, subject.check, part.text)]
        return self._render(
            "answer",
            viewer,
            paper=paper,
            part=part,
            worth=paper.asked(label).points,
            original=original,
            picture=self.picture(original.picture),
            seen=answer_version(desk, paper, label),
            step=step and {"marker": step.marker, "time": _local_time(step)},
            decision=decision,
            desk_points=decision
            and (rubric_total(decision, desk.store) if decision.items else decision.points),
            in_file=in_files[0] if in_files else None,
            question=self._question(wording, paper, label) if wording else None,
            offers=[] if is_manual or not wording else self._offered(paper, label),
            rubric=rubric_lines(desk, paper, label) if is_manual else None,
            same=len(answers.same_answers(desk, paper, label)),
            comments=answers.earlier_comments(desk, label),
            extra_pages=len(identity.extra_pages(desk, paper.result.id)),
            left=sum(label in x.waiting for x in desk.papers.values()),
            done=sum(x.states[label] is AnswerState.DECIDED for x in desk.papers.values()),
        )

    def reading(self, paper: DeskPaper, label: str, text: str) -> str:
        """How a text that is being typed is read, and the mark that it would get."""
        wording = answers.wording_of(self._desk, paper, label)
        if not (wording and text.strip()):
            return ""
        mark, worth = answers.trial_mark(self._desk, paper, label, text), paper.asked(label).points
        read = echo(wording, paper.parts[label].name, text)
        values = {"mark": mark, "points": mark.credit * worth, "worth": worth}
        return self._render("reading", Viewer(), echo=read, **values)

    def solution(self, paper: DeskPaper, label: str) -> str:
        """The worked solution of the part's question, up to and including that part."""
        wording, part = answers.wording_of(self._desk, paper, label), paper.parts[label]
        asked = paper.variant.questions[part.question].parts
        shown = asked[: asked.index(paper.asked(label)) + 1] if wording else ()
        steps = [(x.label, wording.ask(x.name), wording.solution(x.name)) for x in shown if wording]
        return self._render("solution", Viewer(), steps=steps)

    def whole_pages(self, viewer: Viewer, paper: DeskPaper, label: str) -> str:
        """The paper's scanned pages with the answer's place outlined, and any extra paper."""
        student, geometry = paper.result.id, paper.variant.geometry
        boxes = [x for x in geometry.boxes if x.label in paper.parts] if geometry else []
        paths = identity.sheet_pages(self._desk, student)
        return self._render(
            "pages",
            viewer,
            pages={x.page: self.picture(paths[x.label]) for x in boxes if x.label in paths},
            geometry=geometry,
            boxes=boxes,
            label=label,
            extra=[self.picture(x) for x in identity.extra_pages(self._desk, student)],
        )

    def empty(self, viewer: Viewer, places: Sequence[Place]) -> str:
        """A screenful of boxes that look empty."""
        desk = self._desk
        boxes = [
            {
                "paper": (paper := desk.papers[x.token]),
                "label": x.label,
                "picture": self.picture(paper.paper.answers[x.label].picture),
                "seen": answer_version(desk, paper, x.label),
            }
            for x in places
        ]
        left = sum(len(x.looking_empty) for x in desk.papers.values())
        return self._render("empty", viewer, boxes=boxes, left=left)

    def whose(self, viewer: Viewer, question: IdentityQuestion) -> str:
        """A question of identity, with its evidence."""
        desk, doubt = self._desk, question.doubts[-1]
        suggested = identity.suggestions(desk, question)
        paper = desk.counted.get(doubt.student)
        pages = list(identity.sheet_pages(desk, doubt.student).values()) if paper else []
        if question.kind is IdentityKind.STRAY:
            people = {x: own.person.name for x, own in desk.counted.items()}
        else:
            people = {x: variant.name for x, variant in desk.lock.roster.items()}
        codes = [x.value for x in suggested if question.kind is IdentityKind.VARIANT]
        keys = [{x.label: x.key for x in desk.lock.by_code[code].parts} for code in codes]
        typed = {label: x.text for label, x in paper.answers.items() if x.text} if paper else {}
        disputed = (x for x in desk.disagreements if x.at_desk.part == question.subject.topic)
        return self._render(
            "whose",
            viewer,
            kind=str(question.kind),
            doubts=[vars(x) | {"picture": self.picture(x.picture)} for x in question.doubts],
            reason=_ADVICE.sub("", doubt.reason),
            suggestions=[replace(x, picture=self.picture(x.picture)) for x in suggested],
            name_picture=self.picture(identity.name_picture(desk, question.subject.student)),
            page=self.picture(pages[0]) if pages else "",
            people=people,
            codes=codes,
            rows=[(label, text, [x[label] for x in keys]) for label, text in typed.items()],
            disputed=[x for x in disputed if x.at_desk.student == question.subject.student],
            left=len(identity.identity_questions(desk)),
        )

    def history(self, viewer: Viewer, before: int) -> str:
        """The screen that lists the last 100 steps before step number `before`, or of all if 0."""
        desk = self._desk
        earlier = [x for x in desk.store.steps.values() if not before or x.id < before]
        rows = []
        for step in earlier[: -_STEPS_A_SCREEN - 1 : -1]:
            subject, decision = next(iter(step.decisions.items()))
            paper = desk.paper_of(desk.student_now(subject.student))
            rows.append(
                {
                    "step": step,
                    "time": _local_time(step),
                    "subject": subject,
                    "decision": decision,
                    "paper": paper if subject.topic in desk.lock.labels else None,
                }
            )
        return self._render("history", viewer, rows=rows, has_more=len(earlier) > len(rows))

    def _left(self) -> dict[str, object]:
        """The counts of all that still waits."""
        papers = self._desk.papers.values()
        return {
            "whose": len(identity.identity_questions(self._desk)),
            "empty": sum(len(x.looking_empty) for x in papers),
            "waiting": sum(len(x.waiting) for x in papers),
            "to_check": self._desk.papers_to_check(),
            "alarms": self._desk.alarms,
        }

    def _offered(self, paper: DeskPaper, label: str) -> list[answers.OfferedAnswer]:
        asked = paper.variant.questions[paper.parts[label].question].parts
        others = (paper.answers[x.label] for x in asked if x.label != label)
        key = paper.variant.code, label, paper.paper.answers[label], *others
        if key not in self._offers:
            if len(self._offers) >= _OFFERS_KEPT:
                self._offers.clear()
            self._offers[key] = answers.offered_answers(self._desk, paper, label)
        return self._offers[key]

    def _question(self, wording: Wording, paper: DeskPaper, label: str) -> dict[str, object] | None:
        """The texts of the part's question, or None if they cannot be worded, which is logged."""
        with tolerating("a question could not be worded at the desk"):
            part, is_manual = paper.parts[label], has_no_key(paper.asked(label))
            text = wording.question(part.question + 1)
            return {
                "text": text,
                "part": next(x for x in text.parts if x.label == label),
                "earlier": [paper.parts[x] for x in answers.earlier_labels(wording, paper, label)],
                "solution": wording.solution(part.name) if is_manual else "",
            }
        return None

    def _render(self, name: str, viewer: Viewer, /, **values: object) -> str:
        html = self.pages.render(name, viewer=viewer, **values)
        # Like every address of the desk, a picture's must come after the secret.
        return html.replace(f'<img src="{URL_PREFIX}', f'<img src=".{URL_PREFIX}')


def place_of(desk: OpenClass, step: DeskStep) -> Place | None:
    """The screen that shows the subject of a step that was just undone, or None."""
    subject = next(iter(step.decisions))
    for question in identity.identity_questions(desk):
        if question.subject == subject:
            return Place(Screen.WHOSE, question.token)
    token = paper_token(desk.student_now(subject.student))
    if not (paper := desk.papers.get(token)):
        return None
    if subject.topic in paper.parts and subject.topic not in paper.looking_empty:
        return Place(Screen.ANSWER, token, subject.topic)
    return Place(Screen.EMPTY) if paper.looking_empty else None


def _local_time(step: DeskStep) -> str:
    return f"{datetime.fromisoformat(step.time).astimezone():%Y-%m-%d %H:%M}"
