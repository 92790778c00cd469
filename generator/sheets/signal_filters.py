"""What the board work on transfer functions and responses may compute, as Jinja filters."""

from collections.abc import Callable
from typing import Any

from generator.core import exponential, modes, transfer
from generator.sheets.stability_filters import guarded

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "adjugate": transfer.adjugate,
    "decimal": modes.approximately,
    "exponential": exponential.exponential,
    "lowest_terms": transfer.lowest_terms,
    "pole_polynomial": transfer.pole_polynomial,
    "poles": transfer.poles,
}

SIGNAL_FILTERS = {name: guarded(function) for name, function in _FUNCTIONS.items()}
