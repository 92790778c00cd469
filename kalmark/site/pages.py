"""The site's templates as HTML, fitted to narrow screens, and the files that pages load."""

import re
from dataclasses import dataclass
from functools import lru_cache, partial
from hashlib import sha256
from itertools import pairwise
from xml.etree.ElementTree import Element, fromstring, tostring

from jinja2 import Environment
from markupsafe import Markup, escape

from generator.errors import InputError
from generator.exam.variants import Setup
from generator.sheets import markup
from generator.sheets.paper import Markdown
from generator.utils.formatting import decimal
from generator.utils.templating import BUILT_IN, reporting_template_errors
from grader.practice.live_reading import ShownReading
from kalmark.site.forms import stamp

_DISPLAY = re.compile(r'<div class="display">(<math display="block">.*?</math>)</div>')
_PUNCTUATED = re.compile(r"<math>(?:(?!</math>).)*</math>[.,;:?)]+")


def wrappable(html: str) -> str:
    """The HTML with line breaks allowed between a display's equations and before equals signs.

    Browsers break no line inside a formula. Punctuation is kept with the formula before it.
    """
    html = _DISPLAY.sub(lambda found: _display(found[1]) or found[0], html)
    return _PUNCTUATED.sub(r'<span class="unbroken">\g<0></span>', html)


def _display(math: str) -> str | None:
    row = fromstring(math)[0]
    equations = [_links(x) for x in _equations(list(row))] if row.tag == "mrow" else []
    if sum(map(len, equations)) < 2 or _is_fenced(row):
        return None
    written = ("".join(map(_math, links)) for links in equations)
    return f'<div class="display wraps">{"".join(f"<div>{x}</div>" for x in written)}</div>'


def _is_fenced(row: Element) -> bool:
    """Whether the row has brackets that grow, which must stay on one line with what they hold."""
    return any(x.tag == "mo" and x.get("stretchy") == "true" for x in row)


def _equations(items: list[Element]) -> list[list[Element]]:
    equations: list[list[Element]] = [[]]
    for item in items:
        if item.tag == "mspace" and float(item.get("width", "0").removesuffix("em")) >= 1:
            equations.append([])
        else:
            equations[-1].append(item)
    return [x for x in equations if x]


def _links(items: list[Element]) -> list[list[Element]]:
    """A chain of equations, cut before each equals sign but the first."""
    signs = [i for i, item in enumerate(items) if item.tag == "mo" and item.text == "="]
    cuts = [0, *signs[1:], len(items)]
    return [items[start:stop] for start, stop in pairwise(cuts)]


def _math(items: list[Element]) -> str:
    inside = "".join(tostring(x, encoding="unicode", short_empty_elements=False) for x in items)
    return f'<math display="block"><mrow>{inside}</mrow></math>'


_SITE = "site"


@dataclass(frozen=True)
class Asset:
    """A file that pages load, such as a style sheet."""

    content: bytes
    mimetype: str


class Pages:
    """Renders one folder of templates, and holds the files that its pages load.

    Any folder but the practice site's adds a style sheet of its own name to the site's.
    """

    def __init__(self, setup: Setup, folder: str = _SITE) -> None:
        self._environment, self._folder = _environment(setup), folder
        scripts = (BUILT_IN / folder).glob("*.js")
        self.assets = {
            "maths.ttf": Asset(markup.maths_font().read_bytes(), "font/ttf"),
            "icon.svg": Asset((BUILT_IN / _SITE / "icon.svg").read_bytes(), "image/svg+xml"),
            "site.css": Asset((markup.stylesheet() + self._css()).encode(), "text/css"),
            **{x.name: Asset(x.read_bytes(), "text/javascript") for x in scripts},
        }
        # In their addresses, so that a browser may keep them for good.
        digest = sha256(b"".join(asset.content for _, asset in sorted(self.assets.items())))
        self.version = digest.hexdigest()[:10]
        self._environment.globals["static"] = f"/static/{self.version}"

    def render(self, name: str, /, **values: object) -> str:
        """The HTML of the folder's template `name`.html.j2."""
        return self._render(f"{self._folder}/{name}.html.j2", values)

    def compile_all(self) -> None:
        """Compile every template, so that a slip in one is found before a student meets it."""
        for path in sorted((BUILT_IN / self._folder).glob("*.j2")):
            with reporting_template_errors(name := f"{self._folder}/{path.name}"):
                self._environment.get_template(name)

    def _css(self) -> str:
        self.compile_all()
        names = dict.fromkeys(("site/site", "site/problem", f"{self._folder}/{self._folder}"))
        return "".join(self._render(f"{name}.css.j2", {}) for name in names)

    def _render(self, file: str, values: dict[str, object]) -> str:
        with reporting_template_errors(file):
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


def _reading(shown: ShownReading) -> Markup:
    """A student's answer as typeset maths. It is private, so it is never cached."""
    try:
        if shown.latex:
            return Markup(markup.maths_to_html(rf"\displaystyle {shown.latex}"))
    except InputError:  # nested too deeply to typeset, so the student sees it as text
        pass
    return escape(shown.text)
