"""Typesets papers as PDF, with LaTeX or Typst."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, TypeAlias

from generator.errors import InputError, unknown_name_error
from generator.sheets import pages
from generator.sheets.engines import latex, pdf, typst
from generator.sheets.engines.pdf import join
from generator.sheets.finishing import finish
from generator.sheets.geometry import Geometry
from generator.sheets.lone_parts import squeezed
from generator.sheets.pages import LATEX, TYPST, logo_name
from generator.sheets.paper import Layout, Paper
from generator.sheets.text import cleaned
from generator.sheets.text.latex import declarations
from generator.utils.templating import DEFAULT_TEMPLATES, Templates

__all__ = [
    "Engine",
    "TypesetBatch",
    "choose_engine",
    "join",
    "latex_source",
    "logo_name",
    "typeset",
]

Engine: TypeAlias = Literal["latex", "typst", "none"]

_DEFAULT_LAYOUT = Layout()


@dataclass(frozen=True)
class TypesetBatch:
    """A typeset batch of papers. `sources` and `pdfs` are in the order of the papers."""

    sources: list[str]  # each paper's .tex, whichever the engine
    pdfs: list[bytes] = field(default_factory=list)
    duplex: bytes | None = None
    warnings_by_paper: list[list[str]] = field(default_factory=list)
    geometries: list[Geometry] = field(default_factory=list)  # of sheets; solutions have none

    @property
    def warnings(self) -> list[str]:
        """The warnings of all the papers, each once."""
        return list(dict.fromkeys(x for own in self.warnings_by_paper for x in own))


def choose_engine(asked: str) -> Engine:
    """The engine for an `--engine` value. `auto` is LaTeX if a trial page compiles, else Typst."""
    match asked:
        case "typst":
            return "typst"
        case "none":
            return "none"
        case "auto" | "latex":
            try:
                typeset([Paper("?", ())], "latex")
            except InputError as error:
                if asked == "auto":
                    return "typst"
                raise InputError(f"there is no working LaTeX here: {error}") from None
            return "latex"
    raise unknown_name_error("engine", asked, ("auto", "latex", "typst", "none"))


def latex_source(
    paper: Paper, layout: Layout = _DEFAULT_LAYOUT, templates: Templates = DEFAULT_TEMPLATES
) -> str:
    """The paper as a complete LaTeX document."""
    return typeset([paper], "none", layout, templates).sources[0]


def typeset(
    papers: Sequence[Paper],
    engine: Engine,
    layout: Layout = _DEFAULT_LAYOUT,
    templates: Templates = DEFAULT_TEMPLATES,
    *,
    duplex: bool = False,
) -> TypesetBatch:
    """Typeset the papers together, giving a PDF for each.

    With `duplex`, also make one PDF of them all for two-sided printing. The papers share their
    fonts, so a PDF's bytes depend on the rest of its batch.
    """
    run = partial(_run, engine=engine, layout=layout, templates=templates, duplex=duplex)
    sources, done, warnings = run(papers)
    if done.pdfs and any(paper.exam for paper in papers):
        built_in = _is_built_in(engine, templates)
        tighter = [squeezed(*pair) for pair in zip(papers, done.geometries, strict=True)]
        if built_in and tighter != list(papers):
            sources, done, warnings = run(tighter)
        done, template_warnings = finish(done, papers, layout, built_in)
        warnings = [own + template_warnings for own in warnings]
    return TypesetBatch(sources, done.pdfs, done.duplex, warnings, done.geometries)


def _is_built_in(engine: Engine, templates: Templates) -> bool:
    """Whether the instructor has replaced none of the engine's page templates."""
    return not any(name.startswith(f"{engine}/") for name, _ in templates.overrides)


def _run(
    papers: Sequence[Paper],
    engine: Engine,
    layout: Layout,
    templates: Templates,
    duplex: bool,
) -> tuple[list[str], pdf.SplitRun, list[list[str]]]:
    """The sources, the PDFs with no page codes or fields yet, and each paper's warnings."""
    preamble = pages.preamble(LATEX, layout, templates)
    bodies = [pages.body(LATEX, paper, layout, templates) for paper in papers]
    declared = [declarations(preamble + body) for body in bodies]
    sources = [
        latex.document(preamble + lines, body)
        for body, (lines, _) in zip(bodies, declared, strict=True)
    ]
    warnings: list[list[str]] = [[] for _ in papers]
    if engine == "none" or not papers:
        return sources, pdf.SplitRun([], None, [], []), warnings

    logo = logo_name(layout)
    files = dict(layout.pictures) | ({logo: layout.logo} if logo and layout.logo else {})
    trusted = _is_built_in(engine, templates)
    if engine == "latex":
        preamble += declarations("".join((preamble, *bodies)))[0]
        run, layout_warnings = latex.compile_run(preamble, bodies, files, trusted)
        lacking = [missing for _, missing in declared]
    else:
        preamble = pages.preamble(TYPST, layout, templates)
        bodies = [pages.body(TYPST, paper, layout, templates) for paper in papers]
        run, layout_warnings = typst.compile_run(preamble, bodies, files, trusted)
        lacking = [typst.missing(body) for body in bodies]
    layout_warnings += [
        (i, _missing_font_warning(missing, engine)) for i, missing in enumerate(lacking) if missing
    ]
    has_sheets = not all(paper.solutions for paper in papers)
    done = pdf.split(run, [cleaned(paper.title) for paper in papers], duplex, measure=has_sheets)
    for index, text in layout_warnings:
        warnings[index].append(f"{_paper_name(papers[index])}: {text}")
    return sources, done, warnings


def _missing_font_warning(characters: set[str], engine: Engine) -> str:
    advice = "spell it in Latin letters"
    if engine == "latex" and not typst.missing("".join(characters)):
        advice = "use `--engine typst`"
    return f"no font has `{''.join(sorted(characters))}`, so boxes are printed; {advice}"


def _paper_name(paper: Paper) -> str:
    kind = "solutions" if paper.solutions else "sheet"
    return f"{kind} of {paper.student or paper.code or paper.title}"
