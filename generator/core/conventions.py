"""The choices on which textbooks differ. The first value of each is the default."""

from dataclasses import dataclass, replace
from typing import Literal, get_args, get_type_hints


@dataclass(frozen=True)
class Conventions:
    change_of_variables: Literal["x_hat = Tx", "x = Tx_hat"] = "x_hat = Tx"
    observability_matrix: Literal["side-by-side", "stacked"] = "side-by-side"
    companion: Literal["last-row", "first-row"] = "last-row"
    imaginary_unit: Literal["j", "i"] = "j"
    controllable: Literal["controllable", "reachable"] = "controllable"
    stable: Literal["stable", "marginally stable"] = "stable"

    def other(self, name: str) -> "Conventions":
        """These conventions, with the other choice for `name`."""
        (value,) = (v for v in CHOICES[name] if v != getattr(self, name))
        return replace(self, **{name: value})


CHOICES = {name: get_args(hint) for name, hint in get_type_hints(Conventions).items()}
DEFAULT_CONVENTIONS = Conventions()
