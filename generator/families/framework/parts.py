"""A part: a pure function, whose arguments name the givens and earlier parts that it needs."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from inspect import Parameter, signature
from typing import Any, TypeVar

from sympy import Expr, Integer, Rational, Symbol

from generator.core.intervals import RealSet
from generator.core.linalg import Matrix
from generator.notation.values import (
    Choice,
    Form,
    Kind,
    Multiset,
    Option,
    Points,
    Range,
    Special,
    Value,
)

HALF = Fraction(1, 2)
QUARTER = Fraction(1, 4)

F = TypeVar("F", bound=Callable[..., Any])

# Whether two numbers, expressions or matrices are equal: exactly, unless the student typed
# decimals, and then within the exam's tolerance of the largest entry.
Same = Callable[[Any, Any], bool]


class NotApplicable(Exception):
    """These givens have no such part or step, and so none of what needs it."""


@dataclass(frozen=True)
class Rule:
    """A function, and the names of what it needs."""

    function: Callable[..., Any]
    needs: tuple[str, ...]
    optional: frozenset[str] = frozenset()  # their default stands in if they do not apply

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "Rule":
        arguments = signature(function).parameters.values()
        optional = frozenset(a.name for a in arguments if a.default is not Parameter.empty)
        return cls(function, tuple(a.name for a in arguments), optional)

    def __call__(self, values: Mapping[str, Any], /, **extra: Any) -> Any:
        return self.function(
            **{
                name: extra[name] if name in extra else values[name]
                for name in self.needs
                if name not in self.optional or name in extra or name in values
            }
        )


@dataclass(frozen=True)
class Mistake:
    """A known way of going wrong. Without a rule, it is following the other `convention`."""

    code: str
    credit: Fraction
    rule: Rule | None = None
    convention: str | None = None

    @property
    def inspects_answer(self) -> bool:
        """Whether the rule tests an `answer`, rather than giving the wrong values."""
        return self.rule is not None and "answer" in self.rule.needs


@dataclass(eq=False)
class Part:
    """Made by `Family.part`. The methods are decorators that add to it."""

    name: str
    kind: Kind
    rule: Rule
    points: Fraction  # its weight within a question
    when: Rule | None = None  # if false the part is not offered, though others may use its value
    options: Rule | None = None
    form: Form | None = None
    distinct: bool = False  # a multiset in which repeats mean nothing
    variables: tuple[Symbol, ...] = ()  # allowed in the answer, beyond those of the givens
    aliases: Rule | None = None  # more names for the answer to use -> their meaning
    dimension: Rule | None = None  # of points
    unit: str | None = None  # of the key, such as "s" or "%"; an answer may use another
    mistakes: list[Mistake] = field(default_factory=list)
    test: Rule | None = None
    fixed_entries: Rule | None = None
    limit: Rule | None = None
    # The names that the family has declared so far, which the rules added below may use.
    known: Callable[[], Collection[str]] = field(default=tuple, repr=False)

    def mistake(self, code: str, credit: Fraction = Fraction(0)) -> Callable[[F], F]:
        """The function gives the wrong value, a `list` of several, or None.

        It may need the part's own right value. If it takes `answer` (and perhaps `same`), it
        says instead whether that answer shows the mistake.
        """

        def add(function: F) -> F:
            self.mistakes.append(Mistake(code, credit, self._rule(function, "answer", "same")))
            return function

        return add

    def accepts(self, function: F) -> F:
        """For an answer that is not unique: whether `answer` has the property, by `same`."""
        self.test = self._rule(function, "answer", "same")
        return function

    def diverges(self, function: F) -> F:
        """For a key of `none`: the infinity, if any, that says the same."""
        self.limit = self._rule(function)
        return function

    def fixed(self, function: F) -> F:
        """The (row, column) of entries that show no work: constant, or copied from the givens."""
        self.fixed_entries = self._rule(function)
        return function

    def value(self, result: Any) -> Value:
        """What a function returned, as this kind's value: bools, ints and tuples will do."""
        if isinstance(result, Special):
            return result
        match self.kind:
            case Kind.CHOICE:
                return Choice({True: "yes", False: "no"}.get(result, result))
            case Kind.MULTISET:
                return Multiset(tuple(map(exact, result)))
            case Kind.POINTS:
                return Points(tuple(tuple(map(exact, point)) for point in result))
            case Kind.MATRIX:
                return Matrix(result)
            case Kind.RANGE:
                return Range(None, result) if isinstance(result, RealSet) else result
        return exact(result)

    def _rule(self, function: Callable[..., Any], *extra: str) -> Rule:
        """The function as a rule. Raises TypeError if an argument of it names nothing."""
        rule = Rule.of(function)
        if missing := [x for x in rule.needs if x not in (*self.known(), *extra)]:
            raise TypeError(
                f"`{function.__name__}` of the part `{self.name}` needs {missing}, which must be "
                "givens, or steps and parts that come before it"
            )
        return rule


def exact(x: Expr | int | Fraction) -> Expr:
    if isinstance(x, Expr):
        return x
    return Integer(x) if isinstance(x, int) else Rational(x.numerator, x.denominator)


def yes_no(*adjectives: str) -> tuple[Option, Option]:
    """Yes and no, which may also be given as "controllable" and "not controllable"."""
    denials = (f"{no}{word}" for word in adjectives for no in ("not ", "non ", "un"))
    return Option("yes", adjectives), Option("no", tuple(denials))
