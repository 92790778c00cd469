"""The figure functions that wording templates call, which are cached and return Markdown."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from importlib import import_module
from inspect import signature
from itertools import zip_longest
from string import ascii_lowercase
from types import MappingProxyType
from typing import Any

from generator.errors import InputError, located
from generator.sheets.figures.drawing import MAX_WIDTH, Drawing, NothingToDraw
from generator.sheets.figures.serialization import dump, load

OPENING, CLOSING = "\n\n```figure\n", "\n```\n\n"

# Each figure is the function of its name in this module, which is imported on first use.
MODULES = {
    "step_plot": "time_responses",
    "time_plot": "time_responses",
    "stem_plot": "stem_plots",
    "bode_plot": "bode_plots",
    "nyquist_plot": "nyquist_plots",
    "root_locus_plot": "root_locus_plots",
    "pole_zero_map": "complex_plane",
    "phase_portrait": "phase_portraits",
    "number_line": "number_lines",
    "kalman_blocks": "diagrams",
    "loop_diagram": "diagrams",
    "block_diagram": "block_diagrams",
    "lyapunov_picture": "diagrams",
    "plant": "plants",
}


def side_by_side(*figures: str, alt: str = "", caption: str = "") -> str:
    """Join several figures into one, laid out in rows.

    `alt` is used for those that have none, and `caption` goes under them all.
    """
    sources = [str(f).strip().removeprefix(OPENING.strip()).removesuffix("```") for f in figures]
    with located("figure `side_by_side`"):
        drawings = [drawing for source in sources if source for drawing in load(source)]
    drawings = [replace(drawing, alt=drawing.alt or str(alt)) for drawing in drawings]
    if caption and drawings:  # an empty drawing of full width takes a row of its own
        drawings.append(Drawing(MAX_WIDTH, 1, (), (), caption=str(caption)))
    return _fence([dump(drawing) for drawing in drawings])


def step_plots(
    Gs: Sequence[Any],
    captions: Sequence[str] = (),
    alts: Sequence[str] = (),
    shared: bool = True,
    alt: str = "",
    caption: str = "",
) -> str:
    """Small step responses side by side, as the options of a multiple-choice question.

    By default they share their axes, so that no scale gives the answer away.
    """
    from generator.sheets.figures.numeric import listed
    from generator.sheets.figures.time_responses import shared_axes

    with located("figure `step_plots`"):
        systems, captions, alts = (listed(_frozen(each)) for each in (Gs, captions, alts))
        captions = captions or [f"({letter})" for letter in ascii_lowercase[: len(systems)]]
        if max(len(captions), len(alts)) > len(systems):
            raise InputError("it has more captions or alts than plots; give one a plot")
        until, limits = shared_axes(systems)
    axes = {"until": until, "limits": limits} if shared else {}
    plots = (
        FIGURES["step_plot"](G, small=True, caption=letter or "", alt=own or alt, **axes)
        for G, letter, own in zip_longest(systems, captions, alts)
    )
    return side_by_side(*plots, caption=caption)


def _figure(name: str) -> Callable[..., str]:
    """The template function for the figure of this name, which also takes `alt` and `caption`."""

    def figure(*args: Any, alt: str = "", caption: str = "", **options: Any) -> str:
        call = (name, _frozen(args), _frozen(options), str(alt), str(caption))
        with located(f"figure `{name}`"):
            return _draw(*call) if _is_hashable(call) else _draw.__wrapped__(*call)

    return figure


@lru_cache(maxsize=256)
def _draw(name: str, args: tuple[Any, ...], options: Any, alt: str, caption: str) -> str:
    """Call a figure's function and return its Markdown fence, or "" if it has nothing to draw."""
    function = getattr(import_module(f"{__package__}.{MODULES[name]}"), name)
    try:
        signature(function).bind(*args, **dict(options))
    except TypeError as error:
        names = ", ".join(signature(function).parameters)
        raise InputError(f"{error}; it takes {names}, alt and caption") from None
    try:
        drawing: Drawing = function(*args, **dict(options))
    except NothingToDraw:
        return ""
    return _fence([dump(replace(drawing, alt=alt, caption=caption))])


def _frozen(value: Any) -> Any:
    """The value with lists as tuples and dicts as tuples of pairs, for use as a cache key."""
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple | Iterator):
        return tuple(_frozen(item) for item in value)
    return value


def _is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _fence(lines: Sequence[str]) -> str:
    return OPENING + "\n".join(lines) + CLOSING if lines else ""


FIGURES: Mapping[str, Callable[..., str]] = MappingProxyType(
    {name: _figure(name) for name in MODULES}
    | {"step_plots": step_plots, "side_by_side": side_by_side}
)
