"""Feedback papers: each student's worked solutions, with their own answers and marks added."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from generator.errors import InputError
from generator.exam.roster import file_stems
from generator.exam.variants import Setup, Variant
from generator.notation.printer import as_read
from generator.notation.reader import Unreadable
from generator.notation.units import read_answer
from generator.sheets.markup import to_latex, to_typst
from generator.sheets.paper import Markdown, MarkedAnswer, Paper, PartText
from generator.sheets.typeset import Engine, typeset
from generator.sheets.wording import Wording
from generator.utils.atomic_files import write_atomically
from generator.utils.formatting import cut
from generator.utils.parallel import Workers
from grader.batch.manual_parts import is_manual
from grader.batch.model import GradedClass, PartResult, Status, StudentResult
from grader.reports.handwriting import Handwriting, handwriting, picture_paths
from grader.reports.platforms.release import points_by_question

_PAPERS_A_BATCH = 25
# In characters. An answer's panel cannot break across pages.
_LONGEST_ANSWER = 600
_LONGEST_TYPESET = 300
_LONGEST_COMMENT = 2_500
_MOST_ROWS = 8  # of a matrix that is typeset


@dataclass(frozen=True)
class FeedbackFiles:
    """The feedback files that were written, and any warnings from typesetting them."""

    files: dict[str, Path]  # by student
    warnings: list[str]


def write_feedback(
    graded: GradedClass, folder: Path, engine: Engine, workers: Workers
) -> FeedbackFiles:
    """Write a feedback paper into `folder` for each student who has a marked paper.

    The papers are typeset in batches, so that only one batch of PDFs is in a process's memory.
    """
    stems = file_stems([replace(x.variant, student=x.id) for x in graded.students])
    named = [(stem, x) for stem, x in zip(stems, graded.students, strict=True) if x.parts]
    named.sort(key=lambda pair: pair[1].variant.code)  # so that a shared variant is solved once
    press = _FeedbackWriter(graded.lock.exam, engine, folder)
    batches = list(workers.batches("Typesetting feedback", press, named, _PAPERS_A_BATCH))
    return FeedbackFiles(
        {student: path for batch in batches for student, path in batch.files.items()},
        [warning for batch in batches for warning in batch.warnings],
    )


@dataclass(frozen=True)
class _FeedbackWriter:
    """Typesets batches of feedback papers in a worker, and writes them into `folder`."""

    setup: Setup
    engine: Engine
    folder: Path

    def __call__(self, batch: Sequence[tuple[str, StudentResult]]) -> FeedbackFiles:
        """Write a batch of (file stem, student) papers.

        If the batch fails, each paper is tried alone, and then with its answers as plain text. So
        one paper that cannot be typeset costs no other student theirs.
        """
        written = self._attempt(batch, maths=True)
        if isinstance(written, FeedbackFiles):
            return written
        if len(batch) == 1:
            written = self._attempt(batch, maths=False)
            if isinstance(written, FeedbackFiles):
                return written
            return FeedbackFiles({}, [f"there is no feedback for {batch[0][1].id}: {written}"])
        alone = [self([named]) for named in batch]
        files = {student: path for x in alone for student, path in x.files.items()}
        return FeedbackFiles(files, [warning for x in alone for warning in x.warnings])

    def _attempt(
        self, batch: Sequence[tuple[str, StudentResult]], maths: bool
    ) -> FeedbackFiles | Exception:
        """The papers written, or the error that stopped them, which is logged."""
        try:
            return self._write(batch, maths)
        except _Unwritable:
            raise
        except Exception as error:
            what = f"the feedback for {batch[0][1].id}" if len(batch) == 1 else "some feedback"
            logging.getLogger(__name__).warning("%s could not be typeset", what, exc_info=True)
            return error

    def _write(self, batch: Sequence[tuple[str, StudentResult]], maths: bool) -> FeedbackFiles:
        """Typeset and write the papers. With `maths`, answers as read are set as formulas."""
        setup = self.setup
        variants = {student.variant.code: student.variant for _, student in batch}
        solved = {code: _solved(variant, setup) for code, variant in variants.items()}
        crops = handwriting(student for _, student in batch)
        papers = [_paper(x, *solved[x.variant.code], setup, maths, crops) for _, x in batch]
        pictures = {x.reference.name: x.content for x in crops.values()}
        layout = replace(setup.layout, pictures=(*setup.layout.pictures, *pictures.items()))
        done = typeset(papers, self.engine, layout, setup.templates)
        suffix = "pdf" if done.pdfs else "tex"
        files = {student.id: self.folder / f"{stem}.{suffix}" for stem, student in batch}
        beside = {} if done.pdfs else {self.folder / name: x for name, x in pictures.items()}
        contents: Sequence[bytes | str] = done.pdfs or done.sources
        try:
            for path, content in (*zip(files.values(), contents, strict=True), *beside.items()):
                write_atomically(path, content)
        except InputError as error:
            raise _Unwritable(str(error)) from None
        lost = [
            f"the feedback for {student.id} lacks the picture {path}, which cannot be read"
            for _, student in batch
            for path in picture_paths(student)
            if path not in crops
        ]
        return FeedbackFiles(files, [*done.warnings, *lost])


class _Unwritable(InputError):
    """A file could not be written, as on a full disk. This stops the run instead of one paper."""


def _solved(variant: Variant, setup: Setup) -> tuple[Paper, list[Wording]]:
    wordings = [item.wording(setup) for item in variant.questions]
    return variant.paper(setup, wordings, solutions=True), wordings


def _paper(
    student: StudentResult,
    solutions: Paper,
    wordings: Sequence[Wording],
    setup: Setup,
    maths: bool,
    crops: Mapping[str, Handwriting],
) -> Paper:
    results = {part.label: part for part in student.parts}
    questions = [
        replace(
            question,
            parts=tuple(
                _marked(x, results[x.label], wording, maths, crops) for x in question.parts
            ),
        )
        for question, wording in zip(solutions.questions, wordings, strict=True)
    ]
    pages = [crops[x].reference.markdown for x in student.extra_pages if x in crops]
    heading = [setup.templates.sentence("results", "extra-pages")] if pages else []
    return replace(
        solutions,
        questions=tuple(questions),
        student=student.id,
        name=student.name,
        total=student.total,
        provisional=student.status is Status.PROVISIONAL,
        comment=" ".join(_remarks(student, setup)),
        appendix="\n\n".join([*heading, *pages]),
    )


def _remarks(student: StudentResult, setup: Setup) -> Iterator[str]:
    say = partial(setup.templates.sentence, "results")
    if len(student.variant.questions) > 1:
        yield points_by_question(student, setup.templates)
    if student.total != sum(part.points for part in student.parts):
        yield say("rounded")
    if student.comment:
        yield say("comment", comment=cut(student.comment, _LONGEST_COMMENT))


def _marked(
    text: PartText,
    part: PartResult,
    wording: Wording,
    maths: bool,
    crops: Mapping[str, Handwriting],
) -> PartText:
    """The part's text with the student's answer, mark and feedback added."""
    say = partial(wording.templates.sentence, "results")
    remarks = (
        "" if part.picture else part.retyped and say("retyped", answer=_typed(part.retyped)),
        say("so-far") if part.in_review and not is_manual(part) else "",
        replace(part, comment="").feedback,
        part.comment and say("comment", comment=cut(part.comment, _LONGEST_COMMENT)),
    )
    read_as = (maths and _typeset_reading(part, wording)) or _verbatim(part.mark.read_as)
    feedback = " ".join(filter(None, remarks))
    figure = wording.figure(part.name, part.mark.score)
    verdict = str(part.verdict)
    picture = crops[part.picture].reference.markdown if part.picture in crops else ""
    typed = "" if picture and wording.problem.options(part.name) else _typed(part.text)  # a tick
    marked = MarkedAnswer(typed, read_as, verdict, part.points, feedback, figure, picture)
    return replace(text, points=part.max, marked=marked)


def _typeset_reading(part: PartResult, wording: Wording) -> Markdown:
    """The answer as it was read, as a formula or an option's words, for the feedback paper.

    It is "" if the answer is too long to typeset, or reading it again gives another value.
    """
    text, problem = part.mark.read_as, wording.problem
    if not 0 < len(text) <= _LONGEST_TYPESET:
        return ""
    if ids := [option.id for option in problem.options(part.name)]:
        chosen = "stable" if text == problem.conventions.stable else text
        if chosen not in ids:
            return ""
        n = ids.index(chosen)
        return f"({chr(ord('a') + n)}) {wording.options(part.name)[n]}"
    kind, vocabulary = problem.part(part.name).kind, wording.vocabulary(part.name)
    for typed in (part.retyped or part.text, text):
        try:
            readings = read_answer(kind, typed, vocabulary)
        except Unreadable:
            continue
        for reading in readings:
            if as_read(reading, problem.conventions.imaginary_unit, problem.time) == text:
                shown = wording.value(reading.value)
                return shown if _can_be_typeset(shown) else ""
    return ""


def _can_be_typeset(maths: Markdown) -> bool:
    """Whether both engines accept it, and it is short enough for an answer's panel."""
    try:
        to_latex(maths, True), to_typst(maths, True)
    except InputError:
        return False
    return maths.count(r"\\") < _MOST_ROWS


def _verbatim(text: str) -> Markdown:
    line = " ".join(cut(text, _LONGEST_ANSWER).replace("`", "'").split())
    return f"`{line}`" if line else ""


def _typed(text: str) -> str:
    """The typed answer on one line, with ¶ for each line end, since those can end matrix rows."""
    return cut(" ¶ ".join(text.splitlines()), _LONGEST_ANSWER)
