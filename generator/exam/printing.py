"""A worker's share of `generate`: some variants solved, checked, typeset and saved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from generator.errors import located
from generator.exam.answer_files import own_answer_file
from generator.exam.kinds import kinds_cell
from generator.exam.proofreading import proofread
from generator.exam.variants import Item, Setup, Variant
from generator.sheets.typeset import Engine, Typeset, typeset
from generator.sheets.wording import Wording
from generator.utils.atomic_files import write_whole

# Raises Failure unless the printed keys earn full marks. The grader, a layer above, supplies it.
KeyCheck = Callable[[Item, Wording, Setup], None]

SHEETS, SOLUTIONS = "sheets", "solutions"


@dataclass(frozen=True)
class Printed:
    variants: tuple[Variant, ...]  # with their keys
    kinds: tuple[str, ...]  # of each, for the answer files
    duplex: bytes | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Press:
    setup: Setup
    engine: Engine
    folder: Path
    check_key: KeyCheck

    def __call__(self, batch: Sequence[tuple[str, Variant]]) -> Printed:
        """`batch` has each variant with the stem of its files' names."""
        stems = [stem for stem, _ in batch]
        solved = [solve(variant, self.setup, self.check_key) for _, variant in batch]
        kinds = tuple(kinds_cell(variant, wordings) for variant, wordings in solved)
        for (stem, variant), cell in zip(batch, kinds, strict=True):
            write_whole(self.folder / SHEETS / f"{stem}.csv", own_answer_file(variant, cell))
        sheets = self._typeset(SHEETS, stems, solved)
        solutions = self._typeset(SOLUTIONS, stems, solved)
        variants = tuple(variant for variant, _ in solved)
        return Printed(variants, kinds, sheets.duplex, (*sheets.warnings, *solutions.warnings))

    def _typeset(
        self, kind: str, stems: Sequence[str], solved: Sequence[tuple[Variant, list[Wording]]]
    ) -> Typeset:
        setup = self.setup
        papers = [v.paper(setup, wordings, solutions=kind == SOLUTIONS) for v, wordings in solved]
        done = typeset(papers, self.engine, setup.layout, setup.templates, duplex=kind == SHEETS)
        for i, stem in enumerate(stems):
            write_whole(self.folder / kind / f"{stem}.tex", done.sources[i])
            if done.pdfs:
                write_whole(self.folder / kind / f"{stem}.pdf", done.pdfs[i])
        return done


def solve(variant: Variant, setup: Setup, check_key: KeyCheck) -> tuple[Variant, list[Wording]]:
    """The variant with its keys filled in and checked, and its questions' wordings."""
    items, wordings = [], []
    for number, item in enumerate(variant.questions, 1):
        with located(f"question {number}"):
            wordings.append(item.wording(setup))
            items.append(keyed(item, wordings[-1]))
            proofread(wordings[-1])
            check_key(items[-1], wordings[-1], setup)
    return replace(variant, questions=tuple(items)), wordings


def keyed(item: Item, wording: Wording) -> Item:
    problem = wording.problem
    parts = (
        replace(
            part,
            key=problem.answer(problem.part(part.name).name),
            options=tuple(option.id for option in problem.options(part.name)),
        )
        for part in item.parts
    )
    return replace(item, parts=tuple(parts))
