"""What the desk does with each form that a tab sends, and which screen comes next."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from werkzeug.datastructures import MultiDict

from generator.errors import InputError
from generator.utils.formatting import decimal
from grader.batch.desk_store import DecidedMeanwhile
from grader.batch.overrides import IGNORE
from grader.desk import decisions, queue
from grader.desk.decisions import AnswerEntry
from grader.desk.identity import IdentityKind
from grader.desk.papers import AnswerState
from grader.desk.queue import MarkingOrder, Place, Screen
from kalmark.desk.screens import Viewer, place_of
from kalmark.desk.session import DeskSession, ShownScreen

_LONGEST_NAME = 60
_LONGEST_TEXT = 4_000


@dataclass(frozen=True)
class DeskAction:
    """One request from a tab. Its form's `do` says what it asks for."""

    session: DeskSession
    form: MultiDict[str, str]

    def run(self) -> ShownScreen:
        """Carry it out. Raises InputError, having stored nothing, if it makes no sense."""
        actions: dict[str, Callable[[], ShownScreen]] = {
            "show": lambda: self.session.show(self._viewer, self._place),
            "next": lambda: self.session.show_next(self._viewer, self._place),
            "step": self._step,
            "read": self._piece,
            "solution": self._piece,
            "pages": self._piece,
            "choose": lambda: self._decide(AnswerEntry(text=self._field("value"))),
            "award": lambda: self._decide(AnswerEntry(points=self._field("value"))),
            "type": lambda: self._decide(AnswerEntry(text=self._required("text"))),
            "points": lambda: self._decide(AnswerEntry(points=self._required("points"))),
            "tick": self._tick,
            "comment": lambda: self._decide(AnswerEntry()),
            "rubric": self._change_rubric,
            "empty": self._confirm_empty,
            "whose": self._identify,
            "absent": self._mark_absent,
            "undo": self._undo,
            "write": self._write,
        }
        if (action := actions.get(self._field("do"))) is None:
            raise InputError(self._say("unknown"))
        try:
            return action()
        except DecidedMeanwhile:
            self.session.desk.catch_up()
            shown = self.session.show(self._viewer, self._place)
            return replace(shown, warning=self._say("meanwhile"))

    @property
    def _viewer(self) -> Viewer:
        order = MarkingOrder.PAPER if self._field("order") == "paper" else MarkingOrder.PART
        marker = " ".join(self._field("marker").split())[:_LONGEST_NAME]
        return Viewer(self._field("tab"), marker, order, bool(self._field("names")))

    @property
    def _marker(self) -> str:
        if not self._viewer.marker:
            raise InputError(self._say("no-name"))
        return self._viewer.marker

    @property
    def _place(self) -> Place:
        return Place.of(self._field("place"))

    def _field(self, name: str) -> str:
        if len(text := self.form.get(name, "")) > _LONGEST_TEXT:
            raise InputError(self._say("too-long", longest=_LONGEST_TEXT))
        return text

    def _required(self, name: str) -> str:
        if not self._field(name).strip():
            raise InputError(self._say(f"no-{name}"))
        return self._field(name)

    def _say(self, code: str, **values: object) -> str:
        return self.session.desk.lock.exam.templates.sentence("desk", code, **values)

    def _step(self) -> ShownScreen:
        step = -1 if self._field("value") == "-1" else 1
        place = queue.adjacent(self.session.desk, self._place, self._viewer.order, step)
        return self.session.show(self._viewer, place)

    def _piece(self) -> ShownScreen:
        """A piece of an answer's screen: the live reading, the solution, or the whole pages."""
        paper, label = self.session.paper_at(self._place), self._place.label
        screens = self.session.screens
        if self._field("do") == "read":
            return ShownScreen("", screens.reading(paper, label, self._field("text")))
        if self._field("do") == "solution":
            return ShownScreen("", screens.solution(paper, label))
        return ShownScreen("", screens.whole_pages(self._viewer, paper, label))

    def _tick(self) -> ShownScreen:
        if not (items := self.form.getlist("item")):
            raise InputError(self._say("no-item"))
        return self._decide(AnswerEntry(items=items))

    def _decide(self, entry: AnswerEntry) -> ShownScreen:
        """Store the entry. Stay on the answer if it still waits, or only a comment was made."""
        session, place, is_comment = self.session, self._place, entry == AnswerEntry()
        entry = replace(entry, comment=self._field("comment"), alone=bool(self._field("alone")))
        paper, seen = session.paper_at(place), self._field("seen")
        count = decisions.decide_answer(session.desk, self._marker, paper, place.label, seen, entry)
        paper = session.paper_at(place)
        part, is_waiting = paper.parts[place.label], place.label in paper.waiting
        if is_comment or is_waiting:
            said = self._say("commented" if is_comment else "still-waiting")
            return replace(session.show(self._viewer, place), said=said)
        said = self._say(
            "held" if paper.states[place.label] is AnswerState.HELD else "decided",
            label=part.label,
            verdict=str(part.verdict),
            points=decimal(part.points, 2),
            most=decimal(part.max, 2),
            count=count,
        )
        return replace(session.show_next(self._viewer, place), said=said)

    def _change_rubric(self) -> ShownScreen:
        session, place, form = self.session, self._place, self.form
        rows = zip(*map(form.getlist, ("id", "version", "was", "worth")), strict=False)
        points = {
            item: (worth, int(version))
            for item, version, was, worth in rows
            if worth != was and version.isdecimal()
        }
        added = self._field("new-text"), self._field("new-worth")
        paper = session.paper_at(place)
        decisions.change_rubric(session.desk, self._marker, paper, place.label, points, added)
        count = len({x for item in points for x in session.desk.holders(item)})
        said = self._say("rubric", count=count) if points or added[0].strip() else ""
        return replace(session.show(self._viewer, place), said=said)

    def _confirm_empty(self) -> ShownScreen:
        session, form = self.session, self.form
        shown = zip(map(Place.of, form.getlist("box")), form.getlist("seen"), strict=False)
        boxes = [(session.paper_at(place), place.label, seen) for place, seen in shown]
        written = {n for n in range(len(boxes)) if str(n) in form.getlist("written")}
        if boxes:
            decisions.decide_empty(session.desk, self._marker, boxes, written)
        said = self._say("blank", count=len(boxes) - len(written), written=len(written))
        return replace(session.show_next(self._viewer, Place(Screen.OVERVIEW)), said=said)

    def _identify(self) -> ShownScreen:
        desk, value = self.session.desk, self._field("value") or self._required("who").strip()
        if not (question := self.session.question_at(self._place)):
            raise DecidedMeanwhile
        decisions.decide_identity(desk, self._marker, question, value)
        decision = desk.store.decision_on(question.subject)
        if question.kind is IdentityKind.STRAY and value != IGNORE and decision:
            paper = desk.paper_of(desk.student_now(decision.owner))
            if paper and AnswerState.DECIDED in paper.states.values():
                first = Place(Screen.ANSWER, paper.token, desk.lock.labels[0])
                return replace(
                    self.session.show(self._viewer, first), warning=self._say("late-page")
                )
        shown = self.session.show_next(self._viewer, Place(Screen.OVERVIEW))
        return replace(shown, said=self._say("identified"))

    def _mark_absent(self) -> ShownScreen:
        decisions.decide_absent(self.session.desk, self._marker, self._field("value"))
        shown = self.session.show(self._viewer, Place(Screen.FINISH))
        return replace(shown, said=self._say("identified"))

    def _undo(self) -> ShownScreen:
        """Undo the step that the form names, or else this marker's latest."""
        desk, marker, named = self.session.desk, self._marker, self._field("value")
        steps = reversed(desk.store.steps.values())
        step = next(
            (x for x in steps if (str(x.id) == named if named else x.marker == marker)), None
        )
        if not step:
            raise DecidedMeanwhile if named else InputError(self._say("no-step"))
        desk.store.undo(marker, step.id)
        desk.catch_up()
        place = None if named else place_of(desk, step)
        return replace(
            self.session.show(self._viewer, place or self._place), said=self._say("undone")
        )

    def _write(self) -> ShownScreen:
        wanted = (bool(self._field(x)) for x in ("feedback", "moodle", "provisional"))
        self.session.write_marks(*wanted)
        return self.session.show(self._viewer, Place(Screen.FINISH))
