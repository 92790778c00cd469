"""The plots on a sheet: a function `shown` as its plot, or a choice among `candidates`."""

from sympy import Expr

from generator.core import transfer
from generator.errors import InputError
from generator.families.framework import NotApplicable, Option

Candidates = tuple[Expr, ...] | None

_LETTERS = "abcdef"


def require_valid_candidates(
    G: Expr, candidates: Candidates, shown: str | None, name: str = "G"
) -> None:
    """Raise InputError unless the candidates, if given, are G and a few other functions.

    `name` is what the error messages call G.
    """
    if candidates is None:
        return
    if shown == "plot":
        raise InputError(
            f'`candidates` need {name} on the sheet; leave out them or `shown = "plot"`'
        )
    distinct = {transfer.lowest_terms(x) for x in candidates}
    if not 2 <= len(distinct) == len(candidates) <= len(_LETTERS):
        raise InputError(f"`candidates` must be from 2 to {len(_LETTERS)} different functions")
    if transfer.lowest_terms(G) not in distinct:
        raise InputError(f"{name} is not among the `candidates`; add it where its plot should come")


def has_formula(shown: str | None) -> bool:
    """Whether the sheet shows the function's formula, and not a plot that gives answers away."""
    return shown != "plot"


def has_no_plot(shown: str | None, candidates: Candidates) -> bool:
    """Whether the sheet plots neither the function nor candidates, so a sketch can be asked."""
    return has_formula(shown) and candidates is None


def options(candidates: Candidates) -> list[Option]:
    """One option for each plotted candidate: "plot a", "plot b" and so on."""
    if candidates is None:
        raise NotApplicable
    return [Option(f"plot {letter}") for letter in _LETTERS[: len(candidates)]]


def option_of(G: Expr, candidates: Candidates) -> str:
    """The id of the option that plots G. Raises NotApplicable if G is not a candidate."""
    listed = [transfer.lowest_terms(x) for x in candidates or ()]
    if (own := transfer.lowest_terms(G)) not in listed:
        raise NotApplicable
    return options(candidates)[listed.index(own)].id
