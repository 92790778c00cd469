"""The desk's Flask application: what it refuses, and its few addresses.

The desk shows keys and changes grades, so every address begins with a secret. There is no cookie,
which a browser would also send to the practice site on another port of the same host.
"""

from dataclasses import asdict
from hmac import compare_digest
from urllib.parse import urlsplit

from flask import Flask, Response, abort, jsonify, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from generator.errors import InputError
from generator.sheets.markup.pictures import URL_PREFIX
from generator.utils.templating import DEFAULT_TEMPLATES
from kalmark.desk.actions import DeskAction
from kalmark.desk.session import DeskSession
from kalmark.site.app import HEADERS, names_loopback

LARGEST_REQUEST = 100_000  # bytes
# A form on another site cannot send a header, and a script there must first ask, which is refused.
OWN_HEADER = "X-Kalmark-Desk"


def create_app(session: DeskSession, secret: str, *, loopback: bool, marker: str = "") -> Flask:
    """The desk, at the path /`secret`/. `marker` is the name that a new browser starts with."""
    app = Flask(__name__, static_folder=None, template_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    _add_guards(app, secret, loopback)
    pages, exam = session.screens.pages, session.desk.lock.exam

    @app.get(f"/{secret}/")
    def home() -> str:
        return pages.render("base", title=exam.title, marker=marker)

    @app.post(f"/{secret}/do")
    def act() -> ResponseReturnValue:
        action = DeskAction(session, request.form)
        try:
            with session.turn():
                return jsonify(asdict(action.run()))
        except InputError as error:
            return jsonify(fault=str(error)), 422

    @app.get(f"/{secret}/static/<version>/<name>")
    def static(version: str, name: str) -> Response:
        asset = pages.assets.get(name) or abort(404)
        kept = {"Cache-Control": "private, max-age=86400"}
        return Response(asset.content, mimetype=asset.mimetype, headers=kept)

    @app.get(f"/{secret}/scans/<name>")
    def scanned_picture(name: str) -> Response:
        path = session.screens.pictures.get(name) or abort(404)
        try:
            content = path.read_bytes()
        except OSError:
            abort(404)
        mimetype = "image/png" if path.suffix == ".png" else "image/jpeg"
        kept = {"Cache-Control": "private, max-age=300"}  # the page loads the next one early
        return Response(content, mimetype=mimetype, headers=kept)

    @app.get(f"/{secret}{URL_PREFIX}<name>")
    def picture_in_wording(name: str) -> Response:
        from generator.sheets.picture_files import for_browser  # slow to load, and seldom needed

        content, mimetype = for_browser(name, dict(exam.layout.pictures).get(name) or abort(404))
        return Response(content, mimetype=mimetype)

    return app


def _add_guards(app: Flask, secret: str, loopback: bool) -> None:
    @app.before_request
    def refuse() -> None:
        if loopback and not names_loopback(request.headers.get("Host", "")):
            abort(421)
        given = request.path.removeprefix("/").partition("/")[0]
        if not compare_digest(given.encode(errors="replace"), secret.encode()) or _is_cross_site():
            abort(403)

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(HEADERS | {"Cross-Origin-Opener-Policy": "same-origin"})
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    @app.errorhandler(HTTPException)
    def explain(error: HTTPException) -> Response:
        words = DEFAULT_TEMPLATES.sentence("desk", "refused", status=error.code)
        return Response(words, error.code, mimetype="text/plain")


def _is_cross_site() -> bool:
    """Whether another site's page made the request, other than by a link to the desk."""
    headers = request.headers
    if request.method in ("GET", "HEAD"):
        is_link = headers.get("Sec-Fetch-Dest") == "document"
        return headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin") and not is_link
    try:
        origin = urlsplit(headers.get("Origin", f"//{request.host}")).netloc
    except ValueError:
        return True
    return OWN_HEADER not in headers or origin != request.host
