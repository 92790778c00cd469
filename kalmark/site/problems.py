"""The routes to problems, sets and mock exams. An address without a number leads to a new one."""

import secrets
from collections.abc import Sequence
from time import time
from typing import Any

from flask import Flask, Response, abort, redirect, request
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from grader.practice.course import NUMBERS, Address, Exercise, Library
from grader.practice.live_reading import echo
from grader.practice.progress import PartWork, QuestionView, question_view, total
from kalmark.site.forms import action, whole_number, work_in
from kalmark.site.pages import Pages


def add_problems(app: Flask, library: Library, pages: Pages) -> None:
    """Add the routes of problems, practice sets and mock exams to the application."""
    routes = _Routes(library, pages)
    read, write = ["GET"], ["GET", "POST"]
    for rule, function, methods in (
        ("/practice/<name>/<level>", routes.another, read),
        ("/practice/<name>/<level>/<int:number>", routes.problem, write),
        ("/practice/<name>/<level>/<int:number>.pdf", routes.pdf, read),
        ("/set/<name>", routes.another, read),
        ("/set/<name>/<int:number>", routes.contents, read),
        ("/set/<name>/<int:number>/<int:question>", routes.problem, write),
        ("/set/<name>/<int:number>.pdf", routes.pdf, read),
        ("/mock/<name>", routes.another, read),
        ("/mock/<name>/<int:number>", routes.mock, write),
    ):
        app.add_url_rule(
            rule, rule, function, methods=methods, defaults={"kind": rule.split("/")[1]}
        )


class _Routes:
    def __init__(self, library: Library, pages: Pages) -> None:
        self._library, self._pages = library, pages

    def another(self, **where: str) -> ResponseReturnValue:
        address = self._address(number=secrets.choice(NUMBERS), **where)
        return redirect(_path(address))

    def problem(self, question: int = 1, **where: object) -> str:
        address = self._address(**where)
        sheet = self._library.sheet(address)
        if not 1 <= question <= len(sheet):
            abort(404)
        shown = sheet[question - 1 : question]
        if "only" in request.form:
            return self._piece(shown, "practice")
        [seen] = _views(shown, "practice")
        return self._page("problem", address, question=seen, count=len(sheet))

    def contents(self, **where: object) -> str:
        address = self._address(**where)
        questions = [question_view(exercise, {}) for exercise in self._library.sheet(address)]
        return self._page("set", address, questions=questions)

    def mock(self, **where: object) -> ResponseReturnValue:
        """A mock exam's page. Its start time is in the address, so a reload cannot reset it."""
        address, now = self._address(**where), int(time())
        sheet, started = self._library.sheet(address), whole_number(request.args.get("started"))
        if started is None:
            if action(request.form)[0] == "start":
                return redirect(f"{_path(address)}?started={now}", 303)
            return self._page("cover", address, questions=[exercise.text for exercise in sheet])
        ended = whole_number(request.form.get("ended"))
        if ended is None and action(request.form)[0] == "hand-in":
            ended = now
        mode = "exam" if ended is None else "marked"
        if "only" in request.form:
            return self._piece(sheet, mode)
        questions = _views(sheet, mode)
        return self._page(
            "mock",
            address,
            questions=questions,
            total=total(questions, sheet[0].setup.marking),
            mode=mode,
            started=started,
            ended=ended,
            seconds=max(0, (ended or now) - started),
        )

    def pdf(self, **where: object) -> Response:
        address = self._address(**where)
        title = self._page("paper", address)
        name = _path(address).split("/", 2)[2].replace("/", "-")
        return Response(
            self._library.pdf(address, Markup(title).striptags()),
            mimetype="application/pdf",
            headers={"Content-Disposition": f'attachment; filename="{name}.pdf"'},
        )

    def _address(self, **where: Any) -> Address:
        address = Address(**where)
        return address if self._library.has(address) else abort(404)

    def _page(self, template: str, address: Address, /, **values: object) -> str:
        exam = None if address.kind == "practice" else self._library.course.sets[address.name]
        about = exam and {
            "title": exam.setup.title,
            "instructions": exam.setup.instructions,
            "minutes": exam.minutes,
        }
        return self._pages.render(
            template,
            address=address,
            path=_path(address),
            exam=about,
            topics=self._library.topics,
            **values,
        )

    def _piece(self, sheet: Sequence[Exercise], mode: str) -> str:
        """An HTML fragment for the part named in the form's `only` field.

        It shows how the answer is read if the button was `read`, and otherwise the part's question.
        """
        label = request.form["only"]
        exercise, part = next(
            ((x, part) for x in sheet for part in x.item.parts if part.label == label), None
        ) or abort(400)
        if action(request.form)[0] == "read":
            typed = work_in(request.form, [label])[label].typed
            return self._pages.render("echo", echo=echo(exercise.wording, part.name, typed))
        return self._pages.render("piece", question=_views([exercise], mode)[0], mode=mode)


def _views(sheet: Sequence[Exercise], mode: str) -> list[QuestionView]:
    work = work_in(request.form, (part.label for x in sheet for part in x.item.parts))
    if mode == "exam":  # whatever the form asks for
        work = {label: PartWork(x.typed) for label, x in work.items()}
    elif mode == "marked":
        work = {label: PartWork(x.typed, checked=True, steps=x.steps) for label, x in work.items()}
    return [question_view(exercise, work) for exercise in sheet]


def _path(address: Address) -> str:
    steps = (address.kind, address.name, address.level, str(address.number))
    return "/" + "/".join(filter(None, steps))
