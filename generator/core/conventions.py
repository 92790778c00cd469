"""The choices on which textbooks differ. The first value of each is the default."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args, get_type_hints

from generator.errors import InputError, unknown_name_error


@dataclass(frozen=True)
class Conventions:
    """The textbook conventions that an exam follows."""

    change_of_variables: Literal["x_hat = Tx", "x = Tx_hat"] = "x_hat = Tx"
    observability_matrix: Literal["side-by-side", "stacked"] = "side-by-side"
    companion: Literal["last-row", "first-row"] = "last-row"
    imaginary_unit: Literal["j", "i"] = "j"
    controllable: Literal["controllable", "reachable"] = "controllable"
    stable: Literal["stable", "marginally stable"] = "stable"
    feedback: Literal["u = -Kx", "u = Kx"] = "u = -Kx"

    def other(self, name: str) -> "Conventions":
        """These conventions, with the other choice for `name`."""
        (value,) = (v for v in CHOICES[name] if v != getattr(self, name))
        return replace(self, **{name: value})


CHOICES = {name: get_args(hint) for name, hint in get_type_hints(Conventions).items()}
DEFAULT_CONVENTIONS = Conventions()


def conventions_from(written: Mapping[str, str]) -> Conventions:
    """The conventions named by an exam's settings. Raises InputError for an unknown one.

    Spaces and letter case do not matter, and x̂ may stand for x_hat.
    """
    chosen: dict[str, Any] = {}
    for name, value in written.items():
        if name not in CHOICES:
            raise unknown_name_error("convention", name, CHOICES)
        matches = [
            choice for choice in CHOICES[name] if _normalized(choice) == _normalized(str(value))
        ]
        if not matches:
            choices = " or ".join(f'"{choice}"' for choice in CHOICES[name])
            raise InputError(f"key `{name}`: no choice `{value}`; write {choices}")
        chosen[name] = matches[0]
    return Conventions(**chosen)


def _normalized(text: str) -> str:
    """The text without spaces, hyphens or case. A minus sign after = is kept, and a plus is not."""
    bare = re.sub(r"[\s_*]", "", text.replace("\u0302", "hat").replace("\u2212", "-")).lower()
    return re.sub(r"(?<!=)-|(?<==)\+", "", bare)
