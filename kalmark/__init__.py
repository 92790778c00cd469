"""Systems-theory exams, different for each student and marked exactly. See docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kalmark import _shadowing  # noqa: F401 (it must run before `generator` is imported)

# isort: split
from generator.errors import Failure, InputError
from generator.version import VERSION as __version__

if TYPE_CHECKING:
    from kalmark._composed import compose
    from kalmark._exams import generate, grade, scan
    from kalmark._export import export
    from kalmark._latex import to_latex
    from kalmark._problems import check, draw, families, mark, solve

__all__ = [
    "Failure",
    "InputError",
    "__version__",
    "check",
    "compose",
    "draw",
    "export",
    "families",
    "generate",
    "grade",
    "mark",
    "scan",
    "solve",
    "to_latex",
]

# The module of each function that is not in `_problems`.
_MODULES = {
    **dict.fromkeys(("generate", "grade", "scan"), "_exams"),
    "compose": "_composed",
    "export": "_export",
    "to_latex": "_latex",
}


def __getattr__(name: str) -> Any:
    """The functions load when first used, so that `kalmark --help` need not import sympy."""
    if name not in __all__:
        raise AttributeError(f"module 'kalmark' has no attribute {name!r}")
    from kalmark._arguments import checked

    module = _MODULES.get(name, "_problems")
    globals()[name] = checked(getattr(import_module(f"kalmark.{module}"), name))
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
