"""The Jinja environment for wording: how values print, and what templates may call."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from jinja2 import Environment, pass_context
from jinja2.exceptions import SecurityError
from jinja2.runtime import Context
from sympy import Basic, MatrixBase, Rational

from generator.core import linalg
from generator.core.conventions import Conventions
from generator.core.symbols import s, t
from generator.notation.printer import latex, plain
from generator.notation.values import Multiset, Points, Range, Special
from generator.sheets import number_style
from generator.sheets.figures import FIGURES
from generator.sheets.filters import FILTERS
from generator.sheets.maths.width import size
from generator.utils.templating import Sandbox, Templates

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


_MATHEMATICS = (Basic, Multiset, Points, Range, tuple)
_WIDEST = 70  # ems; a wider matrix would be shrunk past easy reading
_MOST_LISTED = 25  # entries, one to a line, that fit on a page


class _Shared:
    """`shared.routh` is the macros of templates/shared/routh.md.j2."""

    def __init__(self, environment: Environment) -> None:
        self._environment = environment

    def __getitem__(self, name: str) -> Any:
        return shared_macros(self._environment, name)


@lru_cache(maxsize=256)
def shared_macros(environment: Environment, name: str) -> Any:
    return environment.get_template(f"shared/{name}.md.j2").module


@lru_cache(maxsize=16)
def environment(templates: Templates, conventions: Conventions) -> Environment:
    unit = conventions.imaginary_unit

    def tex(value: Any, ascending: bool = False) -> str:
        """What `<< value >>` prints: LaTeX for mathematics, and text as it is."""
        if type(value) is str:
            return value
        if isinstance(value, _MATHEMATICS):
            return latex(value, unit, ascending=ascending, decimals=number_style.current())
        if isinstance(value, Fraction):
            return tex(Rational(value.numerator, value.denominator))
        return value.value if isinstance(value, Special) else str(value)

    @pass_context  # or Jinja would also run it over the template's own text
    def finalize(_: Context, value: Any) -> str:
        return tex(value)

    def paren(value: Any) -> str:
        """As a factor: in brackets if it is a sum or negative."""
        text = tex(value)
        shown = number_style.as_printed(value)
        needed = text.startswith("-") or getattr(shown, "is_Add", False)
        return rf"\left({text}\right)" if needed else text

    def signed(value: Any) -> str:
        """As a later term of a sum: "+ 3" or "- 3"."""
        text = tex(value)
        return f"- {text[1:]}" if text.startswith("-") else f"+ {text}"

    def is_rounded(value: Any) -> bool:
        """Whether it is printed with fewer digits than it has."""
        decimals = number_style.current()
        if decimals is None or decimals.digits is None:
            return "." in tex(value)
        with number_style.using(replace(decimals, digits=decimals.digits + 5)):
            longer = tex(value)
        return longer != tex(value)

    def is_better_listed(value: Any) -> bool:
        """Whether it is a matrix in decimals that is too wide to be printed as one."""
        if number_style.current() is None or not isinstance(value, MatrixBase):
            return False
        return value.cols > 1 and len(value) <= _MOST_LISTED and size(tex(value)).longest > _WIDEST

    env = templates.environment(finalize, WordingSandbox)
    env.filters.update(
        FILTERS,
        tex=tex,
        paren=paren,
        signed=signed,
        ascending=lambda value: tex(value, ascending=True),
        plain=lambda value: plain(value, unit, decimals=number_style.current()),
        zip=zip,
        as_text=_as_text,
    )
    env.tests.update(
        special=lambda value: isinstance(value, Special),
        nonexistent=lambda value: value is Special.NONE,
        better_listed=is_better_listed,
        rounded=is_rounded,
    )
    env.globals.update(
        FIGURES,
        shared=_Shared(env),
        conventions=conventions,
        j=unit,
        s=s,
        t=t,
        in_decimals=lambda: number_style.current() is not None,
        identity=lambda n: _identity(int(n)),
    )
    return env


@lru_cache(maxsize=16)
def _identity(n: int) -> linalg.Matrix:
    return linalg.Matrix.eye(n)


def _as_text(markdown: str) -> str:
    from generator.sheets.markup import to_text  # marking seldom needs it, and it is slow to load

    return to_text(str(markdown))
