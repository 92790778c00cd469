"""`solve`: one variant of every question in a file, worked in full."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import indent
from typing import Any

from generator.errors import Failure, InputError, located
from generator.exam.allocation import deal
from generator.exam.banks import QuestionSlot
from generator.exam.config import Exam
from generator.exam.settings import MarkingSettings
from generator.exam.validation import proofread
from generator.exam.variants import AskedPart, Item, Setup, Variant
from generator.families.framework import Problem
from generator.notation.decimal_printer import Decimals
from generator.notation.printer import is_awkward, plain
from generator.sheets.markup import to_text
from generator.sheets.number_style import for_working
from generator.sheets.paper import Paper
from generator.sheets.typeset import choose_engine, typeset
from generator.sheets.wording import Wording, part_label
from generator.utils.atomic_files import write_atomically

# Checks a question's keys: gives the parts to withhold, and warnings by part.
KeyScreen = Callable[[Wording, MarkingSettings], tuple[Sequence[str], Mapping[str, str]]]


@dataclass(frozen=True)
class WorkedExam:
    """One variant of each question in a file, with its keys and worked solutions."""

    setup: Setup
    items: tuple[Item, ...]
    wordings: tuple[Wording, ...]
    paper: Paper
    withheld: tuple[Sequence[str], ...]  # for each question, the parts whose keys failed a check
    warnings: tuple[str, ...] = ()

    def data(self) -> list[dict[str, Any]]:
        """Each question's givens, answers and solutions, ready for JSON."""
        return [
            {
                "name": item.name,
                "family": item.family,
                "givens": item.givens,
                "answers": {
                    name: key for name, key in wording.problem.answers.items() if name not in wrong
                },
                "solutions": {part.name: wording.solution(part.name) for part in item.parts},
            }
            for item, wording, wrong in zip(self.items, self.wordings, self.withheld, strict=True)
        ]

    def text(self) -> str:
        """The questions with their working and answers, as plain text for the terminal."""
        blocks = []
        for item, wording, text in zip(
            self.items, self.wordings, self.paper.questions, strict=True
        ):
            blocks += [f"{text.number}. {text.title}", indent(to_text(text.statement), "   ")]
            for asked, part in zip(item.parts, text.parts, strict=True):
                answer = f"=> {asked.name}: {_key_text(wording.problem, asked.name)}"
                working = f"{to_text(part.solution)}\n\n{'' if part.manual else answer}".strip()
                blocks += [f"{part.label}) {to_text(part.prompt)}", indent(working, "    ")]
        return "\n\n".join(blocks)

    def write_pdf(self, path: Path, engine: str) -> list[str]:
        """Typeset the worked solutions as a PDF at `path`, and return any warnings."""
        if engine == "none":
            raise InputError("--pdf needs an engine; leave --engine out")
        done = typeset([self.paper], choose_engine(engine), self.setup.layout, self.setup.templates)
        write_atomically(path, done.pdfs[0])
        return list(done.warnings)


def work_out(exam: Exam, screen: KeyScreen | None = None) -> WorkedExam:
    """Solve one variant of every question in `exam`, including every question of a pool.

    The random stream is not the exam's, so no student's sheet is revealed. Parts whose keys
    `screen` rejects are left out.
    """
    questions = [question for slot in exam.entries for question in slot.candidates]
    each = replace(exam, entries=tuple(QuestionSlot((question,)) for question in questions))
    items, wordings, withheld = [], [], []
    warnings: list[str] = []
    for number, item in enumerate(deal(each, ("solve",), 1).sheets[0], 1):
        with located(f"{exam.path}: question {number}"):
            question = questions[number - 1]
            whole = question.givens is not None and not (
                question.parts or question.points or question.part
            )
            asked = _with_every_part(item, number, exam.setup) if whole else item
            wording = asked.wording(exam.setup)
            # `Worked.data` has the key of every part, asked or not.
            every = replace(wording, asked=None)
            wrong, reasons = screen(every, exam.setup.marking) if screen else ([], {})
            warnings += [f"question {number}: {reason}" for reason in reasons.values()]
            if not (kept := tuple(part for part in asked.parts if part.name not in wrong)):
                raise Failure(f"question {number}: {'; '.join(reasons.values())}")
            items.append(replace(asked, parts=kept))
            wordings.append(replace(wording, asked=[part.name for part in kept]))
            withheld.append(wrong)
            proofread(wordings[-1])
    with located(exam.path):
        paper = Variant("", tuple(items)).paper(exam.setup, wordings, solutions=True)
    return WorkedExam(
        exam.setup, tuple(items), tuple(wordings), paper, tuple(withheld), tuple(warnings)
    )


def _key_text(problem: Problem, part: str) -> str:
    """The key as text, with its value beside it if the exact form is awkward."""
    key, text = problem.key(part), problem.answer(part)
    if problem.in_decimals or not is_awkward(key):
        return text
    unit = problem.conventions.imaginary_unit
    return f"{text} ≈ {plain(key, unit, decimals=for_working(Decimals()), time=problem.time)}"


def _with_every_part(item: Item, number: int, setup: Setup) -> Item:
    problem = item.wording(setup).problem
    parts = (
        AskedPart(part_label(number, i), name, problem.part(name).points)
        for i, name in enumerate(problem.distinct_parts())
    )
    return replace(item, parts=tuple(parts))
