"""`export`: from a lock file to Moodle questions that collect the exam's answers.

Gaps follow the order of the parts, with one for every part, because that order is all that ties
Moodle's Responses report to the exam.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, pass_context

from generator.errors import InputError, located, unknown_name_error
from generator.exam.lock import Lock
from generator.exam.moodle_xml import (
    MoodleQuestion,
    MoodleType,
    choice_gap,
    question_bank,
    text_gap,
)
from generator.exam.variants import Setup, Variant
from generator.notation.values import Kind
from generator.sheets.geometry import exam_id
from generator.sheets.paper import Paper, PartText
from generator.sheets.portable.moodle import literal, to_moodle_html, with_pictures
from generator.utils.atomic_files import write_atomically
from generator.utils.formatting import decimal
from generator.utils.parallel import Workers
from generator.utils.templating import Templates, reporting_template_errors

FORM, QUIZ = "moodle-form", "moodle-quiz"

_VARIANTS_PER_BATCH = 25
_BOX_WIDTH = 50  # characters; the same for every part, so that it hints at no answer
_LARGE_FILE = 20  # megabytes


@dataclass(frozen=True)
class Exported:
    """What a run of `export` wrote."""

    file: Path
    category: str  # of Moodle's question bank
    questions: int
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Blank:
    """The place for one part's answer."""

    label: str
    gap: str  # in Moodle's cloze syntax
    is_manual: bool


class _Markup(str):
    """A string that is already HTML. Any other that a template prints is escaped."""


def export(lock: Lock, target: str, out: Path, workers: Workers) -> Exported:
    """Write the exam to `out` as Moodle XML: a form for its answers, or a quiz of its variants."""
    if target not in (FORM, QUIZ):
        raise unknown_name_error("format", target, (FORM, QUIZ))
    if out.suffix.lower() != ".xml" or out.is_dir():
        raise InputError(f"{out}: name a file that ends in .xml, such as {target}.xml")
    setup = lock.exam
    word = partial(_papers, setup)
    batches = workers.batches("Wording", word, lock.variants, _VARIANTS_PER_BATCH)
    papers = [paper for batch in batches for paper in batch]
    if target == FORM:
        questions = _form(setup, papers)
    else:
        batches_of_html = workers.batches(
            "Writing questions", partial(_quiz, setup), papers, _VARIANTS_PER_BATCH
        )
        questions = [question for batch in batches_of_html for question in batch]
    # A random question draws from a whole category, so no two exams may share one.
    category = setup.templates.sentence(
        "moodle", f"category-{target}", title=setup.title, exam=exam_id(lock.fingerprints[0])
    )
    xml = question_bank(category, questions)
    write_atomically(out, xml)
    return Exported(out, category, len(questions), tuple(_warnings(papers, len(xml))))


def _papers(setup: Setup, variants: Sequence[Variant]) -> list[Paper]:
    """The text of each variant's sheet, which has no solution or key."""
    papers = []
    for variant in variants:
        with located(f"variant {variant.code}"):
            wordings = [item.wording(setup) for item in variant.questions]
            papers.append(variant.paper(setup, wordings, solutions=False))
    return papers


def _quiz(setup: Setup, papers: Sequence[Paper]) -> list[MoodleQuestion]:
    """A cloze question for each paper."""
    questions = []
    for paper in papers:
        blanks = {part.label: _blank([part]) for part in _parts(paper)}
        with located(f"variant {paper.code}"):
            html = _render(setup, "quiz", [paper], paper=paper, blanks=blanks)
        questions.append(_cloze(f"{setup.title} {paper.code}", html, len(blanks)))
    return questions


def _form(setup: Setup, papers: Sequence[Paper]) -> list[MoodleQuestion]:
    """A question that asks for the variant's code, and a cloze whose gaps suit every variant."""
    blanks = [_blank(parts) for parts in zip(*map(_parts, papers), strict=True)]
    name = partial(setup.templates.sentence, "moodle", title=setup.title)
    return [
        MoodleQuestion(MoodleType.SHORT_ANSWER, name("name-code"), _render(setup, "code", papers)),
        _cloze(name("name-answers"), _render(setup, "form", papers, blanks=blanks), len(blanks)),
    ]


def _cloze(name: str, html: str, parts: int) -> MoodleQuestion:
    """A cloze question. Raises InputError unless the HTML has one gap for each of `parts`."""
    if (gaps := html.count("{1:")) != parts:
        raise InputError(
            f"the Moodle template prints {gaps} gaps for {parts} parts; print one each"
        )
    return MoodleQuestion(MoodleType.CLOZE, name, html)


def _parts(paper: Paper) -> list[PartText]:
    return [part for question in paper.questions for part in question.parts]


def _blank(parts: Sequence[PartText]) -> _Blank:
    """One answer gap for these parts, which have the same label in different variants.

    It is a drop-down list if all of them are choices, and otherwise a text box.
    """
    if all(len(part.options) > 1 for part in parts):
        gap = choice_gap(max(len(part.options) for part in parts))
    else:
        gap = text_gap(_BOX_WIDTH)
    return _Blank(parts[0].label, _Markup(gap), all(part.kind is Kind.MANUAL for part in parts))


def _warnings(papers: Sequence[Paper], size: int) -> Iterator[str]:
    manual = [part.label for paper in papers for part in _parts(paper) if part.kind is Kind.MANUAL]
    if manual:
        yield (
            f"a person marks {', '.join(dict.fromkeys(manual))}, and Moodle gives each only one "
            "line of text; tell the students how to hand in sketches and longer answers"
        )
    if (megabytes := size // 10**6) > _LARGE_FILE:
        yield (
            f"the file has {megabytes} MB, because each variant carries its own images; if that is "
            "over your Moodle's upload limit, generate fewer variants or use smaller pictures"
        )


def _render(setup: Setup, name: str, papers: Sequence[Paper], **values: object) -> str:
    """One of templates/moodle, with the typing notes that these papers need."""
    kinds = {str(part.kind) for paper in papers for part in _parts(paper)}
    file = f"moodle/{name}.html.j2"
    with reporting_template_errors(file):
        template = _environment(setup.templates).get_template(file)
        unit = setup.conventions.imaginary_unit
        html = template.render(values, title=setup.title, kinds=kinds, unit=unit).strip()
    return with_pictures(html, dict(setup.layout.pictures))


@lru_cache(maxsize=8)
def _environment(templates: Templates) -> Environment:
    @pass_context  # so that Jinja does not also apply it to the template's own text
    def finalize(_: object, value: Any) -> str:
        return str(value) if isinstance(value, _Markup) else literal(str(value))

    def say(topic: str, code: str, /, **values: Any) -> str:
        shown = {k: decimal(v, 2) if isinstance(v, Fraction) else v for k, v in values.items()}
        return templates.sentence(topic, code, **shown)

    environment = templates.environment(finalize)
    environment.filters.update(
        markdown=lambda text: _Markup(to_moodle_html(text)),
        phrase=lambda text: _Markup(to_moodle_html(text, inline=True)),
    )
    environment.globals.update(say=say)
    return environment
