"""Papers to PDF, through LaTeX or Typst."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from generator.errors import InputError, unknown
from generator.sheets import pages
from generator.sheets.engines import latex, pdf, typst
from generator.sheets.engines.pdf import join
from generator.sheets.pages import LATEX, TYPST, logo_name
from generator.sheets.paper import Layout, Paper
from generator.sheets.text import cleaned
from generator.sheets.text.latex import declarations
from generator.utils.templating import DEFAULT_TEMPLATES, Templates

__all__ = ["Engine", "Typeset", "choose_engine", "join", "latex_source", "logo_name", "typeset"]

Engine: TypeAlias = Literal["latex", "typst", "none"]

_PLAIN = Layout()


@dataclass(frozen=True)
class Typeset:
    sources: list[str]  # each paper's .tex, whichever the engine
    pdfs: list[bytes] = field(default_factory=list)
    duplex: bytes | None = None
    warnings: list[str] = field(default_factory=list)


def choose_engine(asked: str) -> Engine:
    """`auto` takes LaTeX only if it really sets a page."""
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
    raise unknown("engine", asked, ("auto", "latex", "typst", "none"))


def latex_source(
    paper: Paper, layout: Layout = _PLAIN, templates: Templates = DEFAULT_TEMPLATES
) -> str:
    return typeset([paper], "none", layout, templates).sources[0]


def typeset(
    papers: Sequence[Paper],
    engine: Engine,
    layout: Layout = _PLAIN,
    templates: Templates = DEFAULT_TEMPLATES,
    *,
    duplex: bool = False,
) -> Typeset:
    """All in one run. The papers share their fonts, so a PDF's bytes depend on its batch."""
    preamble = pages.preamble(LATEX, layout, templates)
    bodies = [pages.body(LATEX, paper, layout, templates) for paper in papers]
    declared = [declarations(preamble + body) for body in bodies]
    sources = [
        latex.document(preamble + lines, body)
        for body, (lines, _) in zip(bodies, declared, strict=True)
    ]
    if engine == "none" or not papers:
        return Typeset(sources)

    logo = logo_name(layout)
    files = {logo: layout.logo} if logo and layout.logo else {}
    trusted = not any(name.startswith(f"{engine}/") for name, _ in templates.overrides)
    if engine == "latex":
        preamble += declarations("".join((preamble, *bodies)))[0]
        run, faults = latex.compile_run(preamble, bodies, files, trusted)
        lacking = [missing for _, missing in declared]
    else:
        preamble = pages.preamble(TYPST, layout, templates)
        bodies = [pages.body(TYPST, paper, layout, templates) for paper in papers]
        run, faults = typst.compile_run(preamble, bodies, files, trusted)
        lacking = [typst.missing(body) for body in bodies]
    faults += [(i, _no_font(missing, engine)) for i, missing in enumerate(lacking) if missing]
    pdfs, together = pdf.split(run, [cleaned(paper.title) for paper in papers], duplex)
    warnings = dict.fromkeys(f"{_named(papers[i])}: {fault}" for i, fault in faults)
    return Typeset(sources, pdfs, together, list(warnings))


def _no_font(characters: set[str], engine: Engine) -> str:
    cure = "spell it in Latin letters"
    if engine == "latex" and not typst.missing("".join(characters)):
        cure = "use `--engine typst`"
    return f"no font has `{''.join(sorted(characters))}`, so boxes are printed; {cure}"


def _named(paper: Paper) -> str:
    kind = "solutions" if paper.solutions else "sheet"
    return f"{kind} of {paper.student or paper.code or paper.title}"
