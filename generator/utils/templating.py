"""The Jinja templates, ours and an instructor's own, and the sandbox in which they all run."""

import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache, wraps
from importlib.resources import files
from itertools import takewhile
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
from generator.utils.released_templates import released_names, with_newer_macros

BUILT_IN = Path(str(files("generator.templates")))

_TEMPLATE_ERRORS = (
    TemplateError,
    ArithmeticError,
    AttributeError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
)
_TYPES_WITH_SAFE_METHODS = (str, list, tuple, dict, LoopContext)


class Sandbox(ImmutableSandboxedEnvironment):
    """A Jinja sandbox that limits what a template may call.

    Jinja's own sandbox allows any public method, such as a path's `read_text`.
    """

    def is_safe_callable(self, obj: Any) -> bool:
        """Whether `obj` is a macro, a block, one of our globals, or a method of plain data."""
        return (
            isinstance(obj, Macro | BlockReference)
            or isinstance(getattr(obj, "__self__", None), _TYPES_WITH_SAFE_METHODS)
            or id(obj) in map(id, self.globals.values())
        )


@contextmanager
def reporting_template_errors(place: str) -> Iterator[None]:
    """Turn a template's errors into InputErrors that name its file and line, or else `place`."""
    try:
        yield
    except InputError:
        raise
    except TemplateSyntaxError as error:
        raise InputError(f"{error.name or place}, line {error.lineno}: {error.message}") from error
    except TemplateNotFound as error:
        raise InputError(f"{_template_line(error) or place}: no template `{error.name}`") from error
    except _TEMPLATE_ERRORS as error:
        raise InputError(f"{_template_line(error) or place}: {error}") from error


def _template_line(error: Exception) -> str | None:
    """The file and line of the innermost named template in an error's traceback, if any."""
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if (template := frame.f_globals.get("__jinja_template__")) and template.name:
            return f"{template.name}, line {template.get_corresponding_lineno(line)}"
        # After a whole `render`, Jinja has already put in the file and its line.
        if "__jinja_exception__" in frame.f_globals and frame.f_code.co_filename != "<template>":
            return f"{frame.f_code.co_filename}, line {line}"
    return None


def _is_template_frame(frame: FrameType) -> bool:
    """Whether a stack frame is running a template, or compiling one's constant expressions."""
    names = frame.f_globals
    running = "__jinja_template__" in names and isinstance(names["environment"], Sandbox)
    return running or names.get("__name__") == "jinja2.compiler"


def as_own_work(work: Callable[[Any], Any], values: Any) -> Any:
    """Call `work(values)` with the guard lifted that stops sympy evaluating text in a template.

    It is for a step that is solved when a template first names it. No template's text reaches a
    step, but sympy parses text of its own in `nsimplify`.
    """
    return work(values)


_eval_expr = sympy_parser.eval_expr


@wraps(_eval_expr)
def _eval_outside_templates(*arguments: Any, **keywords: Any) -> Any:
    callers = (frame for frame, _ in traceback.walk_stack(None))
    inner = takewhile(lambda frame: frame.f_code is not as_own_work.__code__, callers)
    if any(map(_is_template_frame, inner)):
        raise SecurityError("text cannot be used as mathematics")
    return _eval_expr(*arguments, **keywords)


# sympy runs text as Python wherever it converts a tuple or a dict, as in `s < ("text",)` or a
# `sort`. Jinja has no hook for comparisons, so we guard `eval_expr`, which all of these call.
sympy_parser.eval_expr = _eval_outside_templates


@dataclass(frozen=True)
class Templates:
    """The built-in templates, with any that an instructor has overridden.

    `overrides` holds (name, text) pairs, so that a lock file or a worker can carry them.
    """

    overrides: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, overrides: Mapping[str, str]) -> "Templates":
        """The templates with these overrides, given as texts by name."""
        return cls(tuple(sorted(overrides.items())))

    def environment(
        self,
        finalize: Callable[..., Any] | None = None,
        sandbox: type[Sandbox] = Sandbox,
    ) -> Sandbox:
        """A new sandbox that loads these templates.

        Its delimiters are `<< >>`, `<% %>` and `<# #>`, because LaTeX and Typst use braces.
        """
        own = {name: (_completed(name, text), name, None) for name, text in self.overrides}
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
            optimized=False,  # folding constants costs more than it saves
        )

    def sentence(self, topic: str, code: str, /, **values: object) -> str:
        """Render block `code` of sentences/`topic`.txt.j2 as one line of plain text."""
        name, block = f"sentences/{topic}.txt.j2", block_name(code)
        with reporting_template_errors(name):
            template = _plain_text_environment(self).get_template(name)
            if block not in template.blocks:  # a lock file's templates can be older than ours
                template = _plain_text_environment(DEFAULT_TEMPLATES).get_template(name)
            return " ".join("".join(template.blocks[block](template.new_context(values))).split())


def _completed(name: str, text: str) -> str:
    """An override, with any of our macros that are newer than it."""
    if released_names(name) is None or not (BUILT_IN / name).exists():
        return text
    return with_newer_macros(name, text, (BUILT_IN / name).read_text("utf-8"))


def block_name(code: str) -> str:
    """The name of the Jinja block for a code. Block names cannot have hyphens."""
    return code.replace("-", "_")


@lru_cache(maxsize=8)
def _plain_text_environment(templates: Templates) -> Sandbox:
    return templates.environment()


DEFAULT_TEMPLATES = Templates()
