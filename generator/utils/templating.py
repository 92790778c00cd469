"""The Jinja templates, ours and an instructor's own, and the sandbox in which they all run."""

import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, wraps
from importlib.resources import files
from pathlib import Path
from types import FrameType
from typing import Any

from jinja2 import (
    ChoiceLoader,
    FileSystemLoader,
    FunctionLoader,
    StrictUndefined,
    TemplateError,
    TemplateNotFound,
    TemplateSyntaxError,
)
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


BUILT_IN = Path(str(files("generator.templates")))


@dataclass(frozen=True)
class Templates:
    """Overrides are (name, text) pairs, so that a lock file or a worker can carry them."""

    overrides: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, overrides: Mapping[str, str]) -> "Templates":
        return cls(tuple(sorted(overrides.items())))

    def environment(
        self,
        finalize: Callable[..., Any] | None = None,
        sandbox: type[Sandbox] = Sandbox,
    ) -> Sandbox:
        """A new sandbox. The delimiters keep clear of the braces of LaTeX and Typst."""
        own = {name: (text, name, None) for name, text in self.overrides}
        return sandbox(
            loader=ChoiceLoader([FunctionLoader(own.get), FileSystemLoader(BUILT_IN)]),
            undefined=StrictUndefined,
            finalize=finalize,
            variable_start_string="<<",
            variable_end_string=">>",
            block_start_string="<%",
            block_end_string="%>",
            comment_start_string="<#",
            comment_end_string="#>",
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )

    def sentence(self, topic: str, code: str, /, **values: object) -> str:
        """Block `code` of sentences/`topic`.txt.j2, as one line of plain text."""
        name, block = f"sentences/{topic}.txt.j2", block_name(code)
        with reporting(name):
            template = _plain(self).get_template(name)
            if block not in template.blocks:  # a lock file's templates can be older than ours
                template = _plain(DEFAULT_TEMPLATES).get_template(name)
            return " ".join("".join(template.blocks[block](template.new_context(values))).split())


def block_name(code: str) -> str:
    """Codes have hyphens, which Jinja's block names cannot."""
    return code.replace("-", "_")


@lru_cache(maxsize=8)
def _plain(templates: Templates) -> Sandbox:
    return templates.environment()


DEFAULT_TEMPLATES = Templates()
