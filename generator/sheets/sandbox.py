"""The sandbox for wording, whose templates may come from a colleague and hold sympy values.

sympy evaluates any string that it is handed, as in `A.subs("...")` or `A ** "..."`, and
Jinja's own sandbox would allow both. Here a template calls only macros and what we offer it.
"""

from fractions import Fraction
from typing import Any

from jinja2.exceptions import SecurityError
from jinja2.runtime import Context, LoopContext, Macro
from jinja2.sandbox import ImmutableSandboxedEnvironment
from sympy import Basic

_TEXT_AND_LISTS = (str, list, tuple, dict, LoopContext)
_SAFE: dict[tuple[type, str], bool] = {}


class WordingSandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset(("+", "-", "*", "/", "//", "%", "**"))

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        """Jinja's verdict, which is slow and depends on the object's class alone."""
        key = type(obj), attr
        if key not in _SAFE:
            _SAFE[key] = super().is_safe_attribute(obj, attr, value)
        return _SAFE[key]

    def is_safe_callable(self, obj: Any) -> bool:
        return (
            isinstance(obj, Macro)
            or isinstance(getattr(obj, "__self__", None), _TEXT_AND_LISTS)
            or id(obj) in map(id, self.globals.values())
        )

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if not any(
            isinstance(left, kinds) and isinstance(right, kinds)
            for kinds in ((Basic, int, Fraction), (str, list, tuple, int))
        ):
            raise SecurityError(f"`{operator}` cannot join text and mathematics; use `~`")
        return super().call_binop(context, operator, left, right)
