"""`plot`, with which an instructor's wording draws the system of its question.

To add a kind of plot, write a function from a `PlottedSystem` to a figure, and list it in `PLOTS`.
Its text for screen readers goes in templates/shared/plots.md.j2.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from jinja2 import pass_context
from jinja2.runtime import Context
from jinja2.utils import missing
from sympy import Basic, DiracDelta, Expr, ImmutableMatrix, MatrixBase, Symbol

from generator.core import sequences, stability, transfer
from generator.core.symbols import k, s, states, t
from generator.core.time_domain import TimeDomain
from generator.errors import InputError, located, unknown_name_error
from generator.notation.own_answers import read_own_answer
from generator.notation.values import Kind, Points, Special
from generator.sheets.figures.template_functions import FIGURES

# What a plot can be drawn from: the kind of each value, and the letters that stay in it.
_VALUES: dict[str, tuple[Kind, tuple[Symbol, ...]]] = {
    "G": (Kind.EXPRESSION, (s,)),
    "L": (Kind.EXPRESSION, (s,)),
    "y": (Kind.EXPRESSION, (t,)),
    "f": (Kind.MATRIX, tuple(states(2))),
    **dict.fromkeys("ABCD", (Kind.MATRIX, ())),
}


@dataclass(frozen=True)
class PlottedSystem:
    """The values that a plot is drawn from: those passed to it, or else the question's own."""

    passed: Mapping[str, Any]  # values, or formulas as text
    scope: Context  # of the wording
    where: Mapping[str, Any]  # a number for each letter that the values still have

    @property
    def time(self) -> TimeDomain:
        """The question's time domain, in which passed values are read too."""
        found: TimeDomain = self.scope["time"]
        return found

    def has(self, name: str) -> bool:
        """Whether there is a value of this name. Passing any value hides all of the question's."""
        return name in self.passed if self.passed else self._own(name) is not None

    def value(self, name: str) -> Any:
        """The value of this name, with numbers for its letters. It is an error if there is none."""
        if not self.has(name):
            raise InputError(f'there is no `{name}` to draw; pass one, as in {name}="..."')
        kind, variables = _VALUES[name]
        variables = (self.state_names() or variables) if name == "f" else variables
        variables = tuple(self.time.variable if x == t else x for x in variables)
        with located(f"`{name}`"):
            found = self.passed[name] if self.passed else self._own(name)
            value = self._read(kind, found, variables)
            numbers = {
                x: self._number(x) for x in sorted(value.free_symbols - {*variables}, key=str)
            }
        return value.subs(numbers)

    def transfer_function(self) -> Expr:
        """G(s), as it is given or from the matrices A, B, C and any D."""
        if self.has("G") or not all(map(self.has, "ABC")):
            G = self.value("G")
        else:
            A, B, C = map(self.value, "ABC")
            D = self.value("D") if self.has("D") else None
            if not A.rows == A.cols == B.rows == C.cols or (
                D is not None and D.shape != (C.rows, B.cols)
            ):
                raise InputError("the sizes of A, B, C and D do not fit together")
            G = transfer.transfer_function(A, B, C, D)
        if isinstance(G, MatrixBase):
            raise InputError('the system has several inputs or outputs; pass one entry as G="..."')
        if not G.is_rational_function(s):
            raise InputError(f"G must be a ratio of polynomials in {self.time.letter}")
        found: Expr = G
        return found

    def loop(self) -> Expr:
        """The loop transfer function: L, or else G, or else that of the matrices A, B, C and D.

        L and G may have a delay.
        """
        name = next(filter(self.has, "LG"), None)
        found: Expr = self.value(name) if name else self.transfer_function()
        if isinstance(found, MatrixBase):
            raise InputError('the system has several inputs or outputs; pass one entry as L="..."')
        return found

    def state_matrix(self) -> Any:
        """The matrix A, which must be square."""
        A = self.value("A")
        if A.rows != A.cols:
            raise InputError("`A` must be square")
        return A

    def state_names(self) -> tuple[Symbol, ...]:
        """The question's own names for its states; empty if they are x1, x2 and so on."""
        return tuple(self._own("states") or ())

    def equilibria(self) -> list[Any]:
        """The question's equilibria, if it has a list of them in numbers and no f was passed."""
        found = None if self.passed else self._own("equilibria")
        points = found if isinstance(found, Points) else ()
        return [point for point in points if all(x.is_number for x in point)]

    def _own(self, name: str) -> Any:
        """The question's value of this name, or None.

        A nonlinear family's `rates` are its f with the constant input put in.
        """
        for candidate in ("rates", "f") if name == "f" else (name,):
            value = self.scope.resolve_or_missing(candidate)
            if value is not missing and value is not None and not isinstance(value, Special):
                return value
        return None

    def _read(self, kind: Kind, value: Any, variables: tuple[Symbol, ...]) -> Any:
        """The value as sympy's. Text is read by our parser, and may use the wording's names."""
        if isinstance(value, Expr | MatrixBase):
            return (
                ImmutableMatrix([value]) if kind is Kind.MATRIX and not value.is_Matrix else value
            )
        if isinstance(value, list | tuple) and all(isinstance(x, Basic) for x in value):
            return ImmutableMatrix(value)
        letters = {x: Symbol(x) for x in self.where} | self.time.renamed(
            {x.name: x for x in variables}
        )
        return read_own_answer(kind, value, self._values_named_in(str(value)) | letters)

    def _values_named_in(self, text: str) -> dict[str, Any]:
        """The wording's values whose names occur in the text, also within a product such as 2as."""
        words = "".join(c if c.isalnum() or c == "_" else " " for c in text).split()
        pieces = {w[i:n] for w in words for i in range(len(w)) for n in range(i + 1, len(w) + 1)}
        found = {name: self.scope.resolve_or_missing(name) for name in sorted(pieces)}
        return {name: x for name, x in found.items() if isinstance(x, Expr | MatrixBase)}

    def _number(self, letter: Basic) -> Any:
        if str(letter) not in self.where:
            raise InputError(
                f'it depends on `{letter}`; give that a number, as in where={{"{letter}": 1}}'
            )
        return self._read(Kind.NUMBER, self.where[str(letter)], ())


def _stems(Y: Expr, **options: Any) -> str:
    """The stem plot of the sequence with this z-transform."""
    sequences.require_causal(Y)
    return FIGURES["stem_plot"](Y if Y.has(s) else Y * DiracDelta(k), **options)


def _step(system: PlottedSystem, **options: Any) -> str:
    if system.time.discrete:
        return _stems(system.transfer_function() * s / (s - 1), **options)
    return FIGURES["step_plot"](system.transfer_function(), **options)


def _impulse(system: PlottedSystem, **options: Any) -> str:
    if system.time.discrete:
        return _stems(system.transfer_function(), **options)
    return FIGURES["step_plot"](s * system.transfer_function(), **options)


def _signal(system: PlottedSystem, **options: Any) -> str:
    return FIGURES["stem_plot" if system.time.discrete else "time_plot"](
        system.value("y"), **options
    )


def _poles(system: PlottedSystem, **options: Any) -> str:
    G = system.transfer_function()
    options.setdefault("circle", system.time.discrete)
    return FIGURES["pole_zero_map"](transfer.poles(G), transfer.zeros(G), **options)


def _bode(system: PlottedSystem, **options: Any) -> str:
    return FIGURES["bode_plot"](system.loop(), **options)


def _nyquist(system: PlottedSystem, **options: Any) -> str:
    return FIGURES["nyquist_plot"](system.loop(), **options)


def _root_locus(system: PlottedSystem, **options: Any) -> str:
    return FIGURES["root_locus_plot"](system.loop(), **options)


def _eigenvalues(system: PlottedSystem, **options: Any) -> str:
    options.setdefault("circle", system.time.discrete)
    return FIGURES["pole_zero_map"](stability.eigenvalues(system.state_matrix()), **options)


def _phase_portrait(system: PlottedSystem, **options: Any) -> str:
    if system.time.discrete:
        raise InputError("a phase portrait is for continuous time only")
    if system.has("f") or not system.has("A"):
        rates = system.value("f")
        options.setdefault("around", system.equilibria())
    else:
        A = system.state_matrix()
        names = system.state_names()
        rates = A * ImmutableMatrix(names if len(names) == A.rows else states(A.rows))
    if len(rates) > 2:
        raise InputError(f"a phase portrait needs one or two states, and there are {len(rates)}")
    if len(names := system.state_names()) == len(rates):
        rates = rates.xreplace(dict(zip(names, states(len(names)), strict=True)))
        options.setdefault("labels", names)
    return FIGURES["phase_portrait"](list(rates), **options)


PLOTS: dict[str, Callable[..., str]] = {
    "step": _step,
    "impulse": _impulse,
    "signal": _signal,
    "poles": _poles,
    "bode": _bode,
    "nyquist": _nyquist,
    "root-locus": _root_locus,
    "eigenvalues": _eigenvalues,
    "phase-portrait": _phase_portrait,
}


@pass_context
def plot(scope: Context, kind: str, where: Mapping[str, Any] | None = None, **options: Any) -> str:
    """A figure of this kind, as Markdown.

    The options G, L, A, B, C, D, f and y say what to draw, and the others go to the figure. A
    family's own figures vanish if they cannot be drawn, but an instructor's is an error: it was
    asked for.
    """
    if kind not in PLOTS:
        raise unknown_name_error("plot", str(kind), PLOTS)
    passed = {name: options.pop(name) for name in _VALUES if name in options}
    with located(f"plot `{kind}`"):
        if not isinstance(where, Mapping | None):
            raise InputError('`where` gives letters their numbers, as in where={"k": 1}')
        options.setdefault("alt", scope["shared"]["plots"].alt(kind))
        figure = PLOTS[kind](PlottedSystem(passed, scope, where or {}), **options)
        if not figure:
            raise InputError("these values cannot be drawn; they may be too large, or not numbers")
    return figure
