"""The Flask application: what it refuses, and the pages that hold no problem."""

from dataclasses import dataclass
from io import BytesIO
from ipaddress import ip_address
from urllib.parse import urlsplit

from flask import Flask, Request, Response, abort, request
from werkzeug.exceptions import HTTPException

from generator.errors import InputError
from generator.sheets.forms import is_pdf
from generator.sheets.markup.pictures import URL_PREFIX
from grader.practice.course import OWN_BANK, Course, Library
from grader.practice.live_reading import echo_of
from grader.preview import StudentPreview, preview
from kalmark.site.pages import Pages
from kalmark.site.problems import add_problems

LARGEST_REQUEST = 400_000  # bytes
LARGEST_PDF = 3_000_000  # for the file check; a sheet carries its fonts and pictures
_KEPT_FOR_GOOD = "max-age=31536000, immutable"  # for files whose address has their digest

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; "
        "img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def is_loopback(host: str) -> bool:
    """Whether the host name or address is this machine's own loopback."""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower().rstrip(".") == "localhost"


def names_loopback(host_header: str) -> bool:
    """Whether a request's Host header names the loopback.

    Another site can point its own name at 127.0.0.1, but then its name is in the header.
    """
    try:
        return is_loopback(urlsplit(f"//{host_header}").hostname or "")
    except ValueError:
        return False


REFUSAL = "kalmark.refusal"  # a key of the WSGI environment: the status to answer with


@dataclass(frozen=True)
class SetCard:
    """What the home page shows of a practice set."""

    name: str
    title: str
    questions: int
    minutes: int | None
    own: bool


class _InMemoryRequest(Request):
    """A request whose uploaded files are never written to disk."""

    def _get_file_stream(self, *_: object, **__: object) -> BytesIO:
        return BytesIO()


def largest_request(path: str) -> int:
    """The most bytes that may be sent to this path."""
    return LARGEST_PDF if path == "/preview" else LARGEST_REQUEST


def create_app(course: Course, *, loopback: bool = True) -> Flask:
    """The practice site. With `loopback`, it answers only requests addressed to this machine."""
    app = Flask(__name__, static_folder=None, template_folder=None)
    app.request_class = _InMemoryRequest
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_PDF
    library, pages = Library(course), Pages(course.setup)
    _add_guards(app, pages, loopback)
    _add_pages(app, library, pages)
    add_problems(app, library, pages)
    return app


def _add_guards(app: Flask, pages: Pages, loopback: bool) -> None:
    @app.before_request
    def refuse() -> Response | None:
        if loopback and not names_loopback(request.headers.get("Host", "")):
            return Response(pages.render("elsewhere"), 421)
        if (request.content_length or 0) > largest_request(request.path):
            abort(413)
        if REFUSAL in request.environ:
            abort(request.environ[REFUSAL])
        return None

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")  # or Back rewinds a mock's clock
        return response

    @app.errorhandler(HTTPException)
    def explain(error: HTTPException) -> Response:
        page = pages.render("error", status=error.code, largest=LARGEST_REQUEST, pdf=LARGEST_PDF)
        return Response(page, error.code, error.get_headers())


def _add_pages(app: Flask, library: Library, pages: Pages) -> None:
    setup = library.course.setup
    sets = [
        SetCard(
            name,
            x.setup.title,
            sum(entry.count for entry in x.entries),
            x.minutes,
            name == OWN_BANK,
        )
        for name, x in library.course.sets.items()
    ]

    @app.get("/")
    def home() -> str:
        return pages.render("home", topics=library.topics, sets=sets)

    @app.get("/help")
    def help_() -> str:
        return pages.render("help")

    @app.get("/static/<version>/<name>")
    def static(version: str, name: str) -> Response:
        asset = pages.assets.get(name) or abort(404)
        kept = _KEPT_FOR_GOOD if version == pages.version else "no-cache"
        return Response(asset.content, mimetype=asset.mimetype, headers={"Cache-Control": kept})

    @app.get(f"{URL_PREFIX}<name>")
    def picture(name: str) -> Response:
        from generator.sheets.picture_files import for_browser  # slow to load, and seldom needed

        content, mimetype = for_browser(name, library.course.pictures.get(name) or abort(404))
        return Response(content, mimetype=mimetype, headers={"Cache-Control": _KEPT_FOR_GOOD})

    @app.route("/preview", methods=["GET", "POST"])
    def answer_file() -> tuple[str, int]:
        def page(status: int = 200, **values: object) -> tuple[str, int]:
            shown = {"found": None, "fault": "", "largest": LARGEST_REQUEST} | values
            return pages.render("preview", status=status, pdf=LARGEST_PDF, **shown), status

        if request.method != "POST":
            return page()
        file = request.files.get("file")
        if not (file and file.filename):
            return page(400)
        data = file.read()
        if len(data) > LARGEST_REQUEST and not is_pdf(data):
            abort(413)
        try:
            found = preview(data, file.filename[-80:], setup.templates)
        except InputError as error:
            return page(422, fault=str(error))
        sheets = [_without_values(x, setup.conventions.imaginary_unit) for x in found.sheets]
        return page(found={"sheets": sheets, "notes": found.notes, "faults": found.faults})


def _without_values(sheet: StudentPreview, unit: str) -> dict[str, object]:
    """A previewed answer file with its values as text, since templates may not hold sympy's."""
    cells = [
        vars(cell) | {"readings": echo_of(cell.text, (x.value for x in cell.readings), unit)}
        for cell in sheet.cells
    ]
    return vars(sheet) | {"cells": cells}
