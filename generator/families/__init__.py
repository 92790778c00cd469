"""The registry of question families: the modules here, and those of installed packages."""

import pkgutil
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from inspect import getdoc

from generator.errors import InputError, unknown_name_error
from generator.families.framework import Family

ENTRY_POINT_GROUP = "kalmark.families"


def names() -> list[str]:
    """The names of all built-in and installed families, sorted."""
    return sorted({*_built_in(), *_installed()})


def installed_names() -> list[str]:
    """The names of the families that other packages have installed."""
    return sorted(_installed())


@cache
def get(name: str) -> Family:
    """The family of this name, imported on first use.

    A built-in family takes precedence over an installed one of the same name.
    """
    if name in _built_in():
        family = import_module(f"{__name__}.{_built_in()[name]}").family
    elif name in _installed():
        family = _installed()[name].load()
    else:
        raise unknown_name_error("family", name, names())
    if not isinstance(family, Family) or family.name != name:
        raise InputError(f"the entry point `{name}` must be a Family of that name")
    return family


def about(name: str) -> str:
    """The docstring of a family's module: a summary line, then what its givens mean."""
    module = _built_in().get(name)
    return (
        getdoc(import_module(f"{__name__}.{module}" if module else _installed()[name].module)) or ""
    )


@cache
def _built_in() -> dict[str, str]:
    """Each family's module, by the family's name. A family's longer draws are in NAME_draws.py."""
    modules = (m.name for m in pkgutil.iter_modules(__path__) if not m.ispkg)
    return {name.replace("_", "-"): name for name in modules if not name.endswith("_draws")}


@cache
def _installed() -> dict[str, EntryPoint]:
    """The entry point of each installed family, by the family's name."""
    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}
