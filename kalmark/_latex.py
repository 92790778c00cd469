"""A problem as an object for an instructor's own PyLaTeX document."""

from collections.abc import Sequence

from pylatex import Package
from pylatex.base_classes import LatexObject

from generator.sheets.portable.latex import PACKAGES, literal, to_standard_latex
from generator.sheets.wording import Wording
from kalmark._worded import WordedProblem, lettered, solution_of, statement_of


class LatexProblem(LatexObject):  # type: ignore[misc]  # PyLaTeX has no type hints
    """A problem's LaTeX. A `Document` that holds it loads its `packages`."""

    packages = tuple(map(Package, PACKAGES))

    def __init__(self, source: str) -> None:
        super().__init__()
        self.source = source

    def dumps(self) -> str:
        """The LaTeX, for the body of a document."""
        return self.source


def to_latex(
    problem: WordedProblem,
    solution: bool = False,
    *,
    parts: Sequence[str] | None = None,
    title: bool = True,
) -> LatexProblem:
    """The problem as a PyLaTeX object: all parts or the named ones, worked if `solution` is set."""
    wording = problem.wording(parts)
    heading = rf"\par\noindent\textbf{{{literal(wording.title())}.}}\quad" if title else ""
    items = [
        (f"({letter})", _part(wording, name, solution)) for letter, name in lettered(wording.parts)
    ]
    statement = to_standard_latex(statement_of(wording))
    return LatexProblem("\n".join((heading, statement, _labelled_list(items), "")).lstrip())


def _part(wording: Wording, name: str, solution: bool) -> str:
    blocks = [to_standard_latex(wording.ask(name))]
    if options := wording.options(name):
        items = [(f"({letter})", to_standard_latex(text)) for letter, text in lettered(options)]
        blocks.append(_labelled_list(items))
    if solution:
        blocks.append(to_standard_latex(solution_of(wording, name)))
    return "\n\n".join(blocks)


def _labelled_list(items: Sequence[tuple[str, str]]) -> str:
    lines = (rf"\item[{label}] {text}" for label, text in items)
    return "\n".join((r"\begin{itemize}", *lines, r"\end{itemize}"))
