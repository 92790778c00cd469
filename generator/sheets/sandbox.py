"""The sandbox for wording, which holds sympy values: arithmetic cannot mix them with text."""

from fractions import Fraction
from typing import Any

from jinja2.exceptions import SecurityError
from jinja2.runtime import Context
from sympy import Basic

from generator.utils.templating import Sandbox

_SAFE: dict[tuple[type, str], bool] = {}


class WordingSandbox(Sandbox):
    intercepted_binops = frozenset(("+", "-", "*", "/", "//", "%", "**"))

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        """Jinja's verdict, which is slow and depends on the object's class alone."""
        key = type(obj), attr
        if key not in _SAFE:
            _SAFE[key] = super().is_safe_attribute(obj, attr, value)
        return _SAFE[key]

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if not any(
            isinstance(left, kinds) and isinstance(right, kinds)
            for kinds in ((Basic, int, Fraction), (str, list, tuple, int))
        ):
            raise SecurityError(f"`{operator}` cannot join text and mathematics; use `~`")
        return super().call_binop(context, operator, left, right)
