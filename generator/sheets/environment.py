"""The Jinja environment for wording: how values print, and what templates may call."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, cast

from jinja2 import Environment, pass_context
from jinja2.exceptions import SecurityError
from jinja2.runtime import Context
from sympy import Basic, MatrixBase, Rational

from generator.core import linalg
from generator.core.conventions import Conventions
from generator.core.symbols import s, t
from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.notation.printer import latex, plain
from generator.notation.values import Multiset, Points, Range, Region, Special, Value
from generator.sheets import number_style
from generator.sheets.figures import FIGURES
from generator.sheets.figures.system_plots import plot
from generator.sheets.filters import FILTERS, filters_in
from generator.sheets.maths.width import size
from generator.utils.templating import Sandbox, Templates

_IS_SAFE_ATTRIBUTE: dict[tuple[type, str], bool] = {}


class WordingSandbox(Sandbox):
    """The sandbox for wording templates, in which no operator may mix text with sympy values."""

    intercepted_binops = frozenset(("+", "-", "*", "/", "//", "%", "**"))

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        """Whether a template may read the attribute; cached by class, as Jinja's test is slow."""
        key = type(obj), attr
        if key not in _IS_SAFE_ATTRIBUTE:
            _IS_SAFE_ATTRIBUTE[key] = super().is_safe_attribute(obj, attr, value)
        return _IS_SAFE_ATTRIBUTE[key]

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        """Apply an arithmetic operator. Raises SecurityError if it mixes text and mathematics."""
        if not any(
            isinstance(left, kinds) and isinstance(right, kinds)
            for kinds in ((Basic, int, Fraction), (str, list, tuple, int))
        ):
            raise SecurityError(f"`{operator}` cannot join text and mathematics; use `~`")
        return super().call_binop(context, operator, left, right)


_MATHEMATICS = (Basic, Multiset, Points, Range, Region, tuple)
_MAX_MATRIX_WIDTH = 70  # ems; a wider matrix would be shrunk past easy reading
_MAX_LISTED_ENTRIES = 25  # entries, one to a line, that fit on a page


class _SharedMacros:
    """The templates' `shared` variable: `shared.routh` has the macros of shared/routh.md.j2."""

    def __init__(self, environment: Environment) -> None:
        self._environment = environment

    def __getitem__(self, name: str) -> Any:
        return shared_macros(self._environment, name)


@lru_cache(maxsize=256)
def shared_macros(environment: Environment, name: str) -> Any:
    """The macros of templates/shared/NAME.md.j2, as attributes of one object."""
    return environment.get_template(f"shared/{name}.md.j2").module


@dataclass(frozen=True)
class _ValuePrinter:
    """The filters and tests that print a value as LaTeX, in the number style in force."""

    imaginary_unit: str
    time: TimeDomain

    def tex(self, value: Any, ascending: bool = False) -> str:
        """What `<< value >>` prints: LaTeX for mathematics, and text as it is."""
        if type(value) is str:
            return value
        if isinstance(value, _MATHEMATICS):
            decimals = number_style.current()
            return latex(
                cast(Value, value),
                self.imaginary_unit,
                ascending=ascending,
                decimals=decimals,
                time=self.time,
            )
        if isinstance(value, Fraction):
            return self.tex(Rational(value.numerator, value.denominator))
        return value.value if isinstance(value, Special) else str(value)

    def paren(self, value: Any) -> str:
        """LaTeX for a value used as a factor: in brackets if it is a sum or negative."""
        text = self.tex(value)
        shown = number_style.as_printed(value)
        needed = text.startswith("-") or getattr(shown, "is_Add", False)
        return rf"\left({text}\right)" if needed else text

    def signed(self, value: Any) -> str:
        """LaTeX for a value used as a later term of a sum: "+ 3" or "- 3"."""
        text = self.tex(value)
        return f"- {text[1:]}" if text.startswith("-") else f"+ {text}"

    def is_rounded(self, value: Any) -> bool:
        """Whether the value is printed with fewer digits than it has."""
        decimals = number_style.current()
        if decimals is None or decimals.digits is None:
            return "." in self.tex(value)
        with number_style.using(replace(decimals, digits=decimals.digits + 5)):
            longer = self.tex(value)
        return longer != self.tex(value)

    def rough(self, value: Any) -> str:
        """LaTeX for a value, which is rounded if it would need a calculator."""
        with number_style.using(number_style.for_value(value)):
            return self.tex(value)

    def equals(self, value: Any) -> str:
        """LaTeX for "= value", or for "≈ value" if `rough` rounds it."""
        with number_style.using(number_style.for_value(value)):
            return (r"\approx " if self.is_rounded(value) else "= ") + self.tex(value)

    def is_better_listed(self, value: Any) -> bool:
        """Whether the value is a matrix in decimals so wide that its entries should be listed.

        False if it has more entries than would fit on a page.
        """
        if number_style.current() is None or not isinstance(value, MatrixBase):
            return False
        return (
            value.cols > 1
            and len(value) <= _MAX_LISTED_ENTRIES
            and size(self.tex(value)).longest > _MAX_MATRIX_WIDTH
        )


@lru_cache(maxsize=16)
def environment(
    templates: Templates, conventions: Conventions, time: TimeDomain = CONTINUOUS, index: str = "k"
) -> Environment:
    """The Jinja environment for wording, with its filters, tests and global names.

    `index` is the letter with which state equations count discrete time.
    """
    unit = conventions.imaginary_unit
    printer = _ValuePrinter(unit, time)

    @pass_context  # or Jinja would also run it over the template's own text
    def finalize(_: Context, value: Any) -> str:
        return printer.tex(value)

    env = templates.environment(finalize, WordingSandbox)
    env.filters.update(
        FILTERS | filters_in(time),
        tex=printer.tex,
        paren=printer.paren,
        signed=printer.signed,
        rough=printer.rough,
        equals=printer.equals,
        ascending=lambda value: printer.tex(value, ascending=True),
        plain=lambda value: plain(value, unit, decimals=number_style.current(), time=time),
        zip=zip,
        as_text=_as_text,
    )
    env.tests.update(
        special=lambda value: isinstance(value, Special),
        nonexistent=lambda value: value is Special.NONE,
        better_listed=printer.is_better_listed,
        rounded=printer.is_rounded,
    )
    env.globals.update(
        FIGURES,
        plot=plot,
        shared=_SharedMacros(env),
        conventions=conventions,
        j=unit,
        s=s,
        t=t,
        time=time,
        time_index=index,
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
