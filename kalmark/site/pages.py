"""The templates in templates/site as HTML, and the files that every page loads."""

from dataclasses import dataclass
from functools import lru_cache, partial
from hashlib import sha256

from jinja2 import Environment
from markupsafe import Markup, escape

from generator.catalog import BUILT_IN
from generator.errors import InputError
from generator.exam.variants import Setup
from generator.sheets import markup
from generator.sheets.paper import Markdown
from generator.utils.formatting import decimal
from generator.utils.templating import reporting
from grader.practice.live_reading import Shown
from kalmark.site.forms import stamp
from kalmark.site.wrapping import wrappable

_FOLDER = BUILT_IN / "site"


@dataclass(frozen=True)
class Asset:
    content: bytes
    mimetype: str


class Pages:
    def __init__(self, setup: Setup) -> None:
        self._environment = _environment(setup)
        self.assets = {
            "maths.ttf": Asset(markup.maths_font().read_bytes(), "font/ttf"),
            "icon.svg": Asset((_FOLDER / "icon.svg").read_bytes(), "image/svg+xml"),
            "site.css": Asset((markup.stylesheet() + self._css()).encode(), "text/css"),
            **{x.name: Asset(x.read_bytes(), "text/javascript") for x in _FOLDER.glob("*.js")},
        }
        # In their addresses, so that a browser may keep them for good.
        digest = sha256(b"".join(asset.content for _, asset in sorted(self.assets.items())))
        self.version = digest.hexdigest()[:10]
        self._environment.globals["static"] = f"/static/{self.version}"

    def render(self, name: str, /, **values: object) -> str:
        return self._render(f"site/{name}.html.j2", values)

    def compile_all(self) -> None:
        """So that a slip in an instructor's template is found before a student meets it."""
        for path in sorted(_FOLDER.glob("*.j2")):
            with reporting(name := f"site/{path.name}"):
                self._environment.get_template(name)

    def _css(self) -> str:
        self.compile_all()
        return "".join(self._render(f"site/{name}.css.j2", {}) for name in ("site", "problem"))

    def _render(self, file: str, values: dict[str, object]) -> str:
        with reporting(file):
            return self._environment.get_template(file).render(values)


def _environment(setup: Setup) -> Environment:
    environment = setup.templates.environment()
    environment.autoescape = True
    environment.filters.update(
        markdown=partial(_worded, inline=False),
        phrase=partial(_worded, inline=True),
        reading=_reading,
        number=partial(decimal, places=2),
        stamp=stamp,
    )

    @lru_cache(maxsize=512)
    def say(topic: str, code: str, /, **values: object) -> str:
        return setup.templates.sentence(topic, code, **values)

    environment.globals.update(say=say, unit=setup.conventions.imaginary_unit, course=setup.course)
    return environment


@lru_cache(maxsize=2048)
def _worded(markdown: Markdown, inline: bool) -> Markup:
    return Markup(wrappable(markup.to_html(str(markdown), inline)))


def _reading(shown: Shown) -> Markup:
    """Never cached, because it is a student's."""
    try:
        if shown.latex:
            return Markup(markup.maths_to_html(rf"\displaystyle {shown.latex}"))
    except InputError:  # nested too deeply to typeset, so the student sees it as text
        pass
    return escape(shown.text)
