"""One running desk: it answers each tab's requests in turn, and works ahead between them."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from threading import Event, Lock, Thread
from time import monotonic, sleep, thread_time
from typing import Any

from generator.errors import InputError
from grader.batch.desk_store import DecidedMeanwhile
from grader.desk import queue
from grader.desk.identity import IdentityQuestion, identity_questions
from grader.desk.open_class import OpenClass
from grader.desk.papers import DeskPaper
from grader.desk.queue import Claims, Place, Screen
from kalmark.desk.finish import FinishRun
from kalmark.desk.screens import Screens, Viewer

_QUIET_SECONDS = 2  # without a marker's request, before the rest of the class is marked
_SECONDS_TO_REPLY = 0.08  # for a screen to be sent and drawn, which working ahead would slow
_SECONDS_FOR_CHECKING = 1  # of processor time, for which a marker may be kept waiting


@dataclass(frozen=True)
class ShownScreen:
    """A screen for a tab to show."""

    place: str
    html: str
    said: str = ""  # what has just happened
    warning: str = ""
    preload: str = ""  # the picture that is likely to come next


class DeskSession:
    """The desk's state that is not stored. Use it only inside `turn`."""

    def __init__(self, desk: OpenClass, grade_arguments: Mapping[str, Any]) -> None:
        self.desk, self.screens = desk, Screens(desk)
        self._grade_arguments = dict(grade_arguments)
        self._claims, self._turn = Claims(), Lock()
        self._run: FinishRun | None = None
        self._is_reloaded = True  # since that run ended
        self._likely_next: list[Place] = []
        self._last_marking = -float(_QUIET_SECONDS)
        self._was_checked = False
        self._wake, self._is_closed = Event(), False

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait until no other request is being answered, and take in what others have decided."""
        with self._turn:
            if self._run and self._run.report and not self._is_reloaded:
                self._is_reloaded = True
                self.desk.reload()
            self.desk.catch_up()
            yield
        self._wake.set()

    @contextmanager
    def working_ahead(self) -> Iterator[None]:
        """During the block, prepare the next answers and mark the class in a thread."""
        thread = Thread(target=self._work_ahead, daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._is_closed = True
            self._wake.set()
            thread.join()

    def check_briefly(self) -> None:
        """Mark the class for up to about a second of processor time, enough for a small one."""
        until = thread_time() + _SECONDS_FOR_CHECKING
        while thread_time() < until and self._check_further():
            pass

    def paper_at(self, place: Place) -> DeskPaper:
        """The paper of an answer's place, with that question marked."""
        paper = self.desk.papers.get(place.token)
        if not paper or place.label not in paper.parts:
            raise DecidedMeanwhile
        return self.desk.marked(paper, paper.parts[place.label].question)

    def question_at(self, place: Place) -> IdentityQuestion | None:
        """The question of identity at a place, if it is still open."""
        return next((x for x in identity_questions(self.desk) if x.token == place.token), None)

    def show_next(self, viewer: Viewer, after: Place) -> ShownScreen:
        """The next screen that needs a decision, or the Finish screen if there is none."""
        until = thread_time() + _SECONDS_FOR_CHECKING
        while not (place := queue.next_place(self.desk, after, viewer.order, self._taken(viewer))):
            if thread_time() > until or not self._check_further():
                break
        return self.show(viewer, place or Place(Screen.FINISH))

    def show(self, viewer: Viewer, place: Place) -> ShownScreen:
        """The screen at a place. If there is nothing there any more, the next that waits."""
        desk, screens, taken = self.desk, self.screens, self._taken(viewer)
        self._claims.hold(viewer.tab, [place])
        match place.screen:
            case Screen.ANSWER if place.label in desk.lock.labels and desk.papers:
                if place.token not in desk.papers:
                    place = queue.first_of_part(desk, place.label, taken) or place
                return self._show_answer(viewer, place)
            case Screen.ANSWER if desk.papers:
                return self.show_next(viewer, Place(Screen.ANSWER, "", desk.lock.labels[0]))
            case Screen.WHOSE if question := self.question_at(place):
                html = screens.whose(viewer, question)
            case Screen.EMPTY if boxes := queue.empty_boxes(desk, taken):
                self._claims.hold(viewer.tab, boxes)
                html = screens.empty(viewer, boxes)
            case Screen.HISTORY:
                html = screens.history(viewer, int(place.token) if place.token.isdecimal() else 0)
            case Screen.FINISH:
                if not (desk.papers_to_check() or desk.is_checked):
                    desk.check_class()
                html = screens.finish(viewer, self._run, self._finish_options())
            case Screen.OVERVIEW:
                html = screens.overview(viewer)
            case _:
                return self.show_next(viewer, Place(Screen.OVERVIEW))
        return ShownScreen(str(place), html, warning=desk.file_fault)

    def write_marks(self, feedback: bool, moodle: bool, provisional: bool) -> None:
        """Start writing the marks folder, unless that is under way."""
        if self._run and not self._run.report:
            return
        given = self._grade_arguments
        given["feedback"], given["moodle"] = feedback, moodle and (given.get("moodle") or True)
        given["include_provisional"] = provisional and bool(moodle or given.get("gradebook"))
        self._run, self._is_reloaded = FinishRun(dict(given), self.desk.store.last_step), False

    def _finish_options(self) -> dict[str, object]:
        names = ("feedback", "moodle", "include_provisional", "gradebook")
        return {name: str(self._grade_arguments.get(name) or "") for name in names}

    def _show_answer(self, viewer: Viewer, place: Place) -> ShownScreen:
        desk, taken = self.desk, self._taken(viewer)
        self._claims.hold(viewer.tab, [place])
        html = self.screens.answer(viewer, desk.papers[place.token], place.label)
        shown = ShownScreen(str(place), html, warning=desk.file_fault)
        self._last_marking = monotonic()
        likely = queue.next_place(desk, place, viewer.order, taken)
        if not likely or likely.screen is not Screen.ANSWER:
            return shown
        self._likely_next.append(likely)
        picture = desk.papers[likely.token].paper.answers[likely.label].picture
        return replace(shown, preload=self.screens.picture(picture))

    def _taken(self, viewer: Viewer) -> set[Place]:
        return self._claims.of_others(viewer.tab)

    def _check_further(self) -> bool:
        """Take one more step in marking the whole class. Returns whether there was one to take."""
        if self.desk.check_some():
            return True
        if self.desk.is_checked:
            return False
        self.desk.check_class()
        return True

    def _work_ahead(self) -> None:
        while not self._is_closed:
            self._wake.clear()
            try:
                with self._turn:
                    has_worked = self._step_ahead()
            except InputError as error:  # a request will meet it too, and tell the marker
                logging.getLogger(__name__).warning("the class could not be checked: %s", error)
                self._was_checked, has_worked = True, False
            if has_worked:
                sleep(0.001)  # locks are not fair, and a waiting request must get its turn
            elif self._wake.wait(_QUIET_SECONDS / 4):
                sleep(_SECONDS_TO_REPLY)

    def _step_ahead(self) -> bool:
        """Do one small piece of work that a marker would otherwise wait for, if there is any."""
        if self._likely_next:
            place = self._likely_next.pop()
            if paper := self.desk.papers.get(place.token):
                self.screens.answer(Viewer(), paper, place.label)  # fills the caches
            return True
        if monotonic() - self._last_marking < _QUIET_SECONDS:
            return False
        if self.desk.check_some():
            return True
        if not (self._was_checked or self.desk.is_checked):
            self.desk.check_class()
        self._was_checked = True  # it takes long, so it is done again only when all is decided
        return False
