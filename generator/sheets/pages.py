"""Renders a paper through the page templates, giving LaTeX or Typst source."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import lru_cache
from typing import Any

from jinja2 import Environment, pass_context
from jinja2.runtime import LoopContext

from generator.errors import InputError
from generator.sheets import markup
from generator.sheets.figures.grids import grid
from generator.sheets.markup.pictures import REFERENCE, references_in
from generator.sheets.markup.writer import Writer, convert
from generator.sheets.paper import Layout, Paper, PartText, QuestionText
from generator.sheets.text import latex, typst
from generator.utils.formatting import decimal
from generator.utils.templating import Sandbox, Templates, reporting_template_errors


@dataclass(frozen=True)
class Language:
    """A typesetting language: where its page templates are, and how text is written in it."""

    folder: str  # of its templates
    suffix: str
    escaped: Callable[[str], str]
    writer: Writer
    answer_box: str  # how a preamble starts to define the answer box that `boxes` wraps


LATEX = Language("latex", "tex", latex.escaped, markup.LATEX, r"\newcommand{\answerbox}[2]{")
TYPST = Language("typst", "typ", typst.escaped, markup.TYPST, "#let answerbox(label, height)")

_LOGOS = {b"\x89PNG\r\n\x1a\n": "logo.png", b"\xff\xd8\xff": "logo.jpg"}
# The attributes that templates read most, which are plain data and need no checks.
_FIELDS: dict[type, set[str]] = {
    **{
        kind: {"points", *(x.name for x in fields(kind))}
        for kind in (Paper, QuestionText, PartText)
    },
    Layout: {"boxes", "paper", "spacing"},
    LoopContext: {"first", "last", "index0"},
}
_LINE_LENGTH = 85  # characters; options that together are shorter are set on one line
_NARROW_PICTURE = 65  # millimetres; two options that are such pictures fit side by side


class _Source(str):
    """A string that is already LaTeX or Typst. Any other that a template prints is escaped."""


class _Sandbox(Sandbox):
    def getattr(self, obj: Any, attribute: str) -> Any:
        """Read an attribute, skipping the sandbox's slow checks for those in `_FIELDS`."""
        if attribute in _FIELDS.get(type(obj), ()):
            return getattr(obj, attribute)
        return super().getattr(obj, attribute)


def preamble(language: Language, layout: Layout, templates: Templates) -> str:
    """The source that comes before the papers: page settings and macro definitions."""
    settings = _render(language, "preamble", templates, layout=layout, logo=logo_name(layout))
    # The boxes have a template of their own, so that they also work with an instructor's preamble.
    known = language.answer_box in settings
    return settings + _render(language, "boxes", templates, layout=layout, has_answer_box=known)


def body(language: Language, paper: Paper, layout: Layout, templates: Templates) -> str:
    """The source of one paper, without the preamble."""
    kinds = {str(part.kind) for question in paper.questions for part in question.parts}
    return _render(language, "paper", templates, paper=paper, layout=layout, kinds=kinds)


def logo_name(layout: Layout) -> str | None:
    """The file name under which the source expects the logo, or None if there is no logo."""
    if not layout.logo:
        return None
    for start, name in _LOGOS.items():
        if layout.logo.startswith(start):
            return name
    raise InputError("the logo is neither a PNG nor a JPEG; save it as one of those")


def _render(language: Language, name: str, templates: Templates, **values: object) -> str:
    file = f"{language.folder}/{name}.{language.suffix}.j2"
    with reporting_template_errors(file):
        return _environment(language, templates).get_template(file).render(values).strip() + "\n"


@lru_cache(maxsize=8)
def _environment(language: Language, templates: Templates) -> Environment:
    @pass_context
    def finalize(_: object, value: Any) -> str:
        if isinstance(value, _Source | int):
            return str(value)
        return language.escaped(decimal(value, 2) if isinstance(value, Fraction) else str(value))

    @lru_cache(maxsize=1024)
    def say(code: str, /, **values: Any) -> str:
        shown = {k: decimal(v, 2) if isinstance(v, Fraction) else v for k, v in values.items()}
        return templates.sentence("sheet", code, **shown)

    def spliced(code: str, /, **sources: str) -> _Source:
        """A sentence with raw source, such as the page number, put in for its variables."""
        pieces = re.split("\ue000", say(code, **{name: f"\ue000{name}\ue000" for name in sources}))
        written = (sources[p] if i % 2 else language.escaped(p) for i, p in enumerate(pieces))
        return _Source("".join(written))

    env = templates.environment(finalize, _Sandbox)
    env.filters.update(
        markdown=lambda text, leads=False: _Source(convert(text, language.writer, False, leads)),
        phrase=lambda text: _Source(convert(text, language.writer, True)),
        source=_Source,
        number=lambda value: _Source(f"{round(float(value), 2):g}"),
        letter=lambda index: chr(ord("a") + index),
    )
    env.tests.update(short=_fit_on_a_line)
    env.globals.update(say=say, spliced=spliced, grid=grid)
    return env


def _fit_on_a_line(options: Sequence[str], gap: int = 6) -> bool:
    """Whether a choice's options fit on one line, with `gap` characters for each one's letter.

    Options that are all pictures pass if each is narrow enough for two to fit side by side.
    """
    if all(re.fullmatch(REFERENCE, option) for option in options):  # these wrap as they must
        return all(x.width <= _NARROW_PICTURE for x in references_in(" ".join(options)))
    length = sum(len(option) + gap for option in options)
    return length < _LINE_LENGTH and not any("$$" in option for option in options)
