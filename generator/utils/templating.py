"""Where every template runs, since it may come from a colleague."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import wraps
from types import FrameType
from typing import Any

from jinja2 import TemplateError, TemplateNotFound, TemplateSyntaxError
from jinja2.exceptions import SecurityError
from jinja2.runtime import BlockReference, LoopContext, Macro
from jinja2.sandbox import ImmutableSandboxedEnvironment
from sympy.parsing import sympy_parser

from generator.errors import InputError

_SLIPS = (
    TemplateError,
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
)
_TEXT_AND_LISTS = (str, list, tuple, dict, LoopContext)


class Sandbox(ImmutableSandboxedEnvironment):
    """Jinja's own lets a template call any public method, such as a path's `read_text`."""

    def is_safe_callable(self, obj: Any) -> bool:
        return (
            isinstance(obj, Macro | BlockReference)
            or isinstance(getattr(obj, "__self__", None), _TEXT_AND_LISTS)
            or id(obj) in map(id, self.globals.values())
        )


@contextmanager
def reporting(place: str) -> Iterator[None]:
    """A template's faults as input errors, at its file and line, or else at `place`."""
    try:
        yield
    except InputError:
        raise
    except TemplateSyntaxError as error:
        raise InputError(f"{error.name or place}, line {error.lineno}: {error.message}") from error
    except TemplateNotFound as error:
        raise InputError(f"{_line(error) or place}: no template `{error.name}`") from error
    except _SLIPS as error:
        raise InputError(f"{_line(error) or place}: {error}") from error


def _line(error: Exception) -> str | None:
    """The innermost place in a template that has a name."""
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if (template := frame.f_globals.get("__jinja_template__")) and template.name:
            return f"{template.name}, line {template.get_corresponding_lineno(line)}"
        # After a whole `render`, Jinja has already put in the file and its line.
        if "__jinja_exception__" in frame.f_globals and frame.f_code.co_filename != "<template>":
            return f"{frame.f_code.co_filename}, line {line}"
    return None


def _is_a_template(frame: FrameType) -> bool:
    """Running, or having its constant expressions worked out."""
    names = frame.f_globals
    running = "__jinja_template__" in names and isinstance(names["environment"], Sandbox)
    return running or names.get("__name__") == "jinja2.compiler"


_eval_expr = sympy_parser.eval_expr


@wraps(_eval_expr)
def _eval_outside_templates(*arguments: Any, **keywords: Any) -> Any:
    if any(_is_a_template(frame) for frame, _ in traceback.walk_stack(None)):
        raise SecurityError("text cannot be used as mathematics")
    return _eval_expr(*arguments, **keywords)


# sympy runs text as Python wherever it converts a tuple or a dict, as in `s < ("text",)` or a
# `sort`. Jinja has no hook for comparisons, so the one door that they all lead to is shut instead.
sympy_parser.eval_expr = _eval_outside_templates
