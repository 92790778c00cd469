"""The parts of a question, and their mistakes.

A part is a pure function, whose arguments name the givens and earlier parts that it needs.
"""

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from inspect import Parameter, signature
from typing import Any, Literal, TypeVar

from sympy import Expr, Integer, Rational, Symbol

from generator.core.intervals import RealSet
from generator.core.linalg import Matrix
from generator.errors import InputError
from generator.families.framework.part_tolerance import PartTolerance
from generator.notation.values import (
    Choice,
    Form,
    Kind,
    Multiset,
    Option,
    Points,
    Range,
    Region,
    Special,
    Value,
)

HALF = Fraction(1, 2)
QUARTER = Fraction(1, 4)

F = TypeVar("F", bound=Callable[..., Any])
Grid = Literal["blank", "lines", "axes", "bode"]

# Whether two numbers, expressions or matrices are equal: exactly, unless the student typed
# decimals, and then within the exam's tolerance of the largest entry.
Same = Callable[[Any, Any], bool]


class NotApplicable(Exception):
    """Raised by a step or part that has no value for these givens.

    The steps and parts that need it then have no value either.
    """


class Unsolvable(InputError):
    """Raised where an earlier answer is no valid given for a later part, as an improper G is not.

    Unlike NotApplicable, it leaves open whether the student's later answer follows from it.
    """


@dataclass(frozen=True)
class Rule:
    """A function, with the names of the values that it takes as arguments."""

    function: Callable[..., Any]
    needs: tuple[str, ...]
    optional: frozenset[str] = frozenset()  # needs whose default is used if they do not apply

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "Rule":
        """The rule for a function, whose needs are the names of its arguments."""
        arguments = signature(function).parameters.values()
        optional = frozenset(a.name for a in arguments if a.default is not Parameter.empty)
        return cls(function, tuple(a.name for a in arguments), optional)

    def __call__(self, values: Mapping[str, Any], /, **extra: Any) -> Any:
        """Call the function, looking up each argument in `extra` and then in `values`."""
        return self.function(
            **{
                name: extra[name] if name in extra else values[name]
                for name in self.needs
                if name not in self.optional or name in extra or name in values
            }
        )


@dataclass(frozen=True)
class Mistake:
    """A known error in a part, with the fraction of the points that it still earns.

    It has either a `rule`, or the name of a `convention` that the student took the other way.
    """

    code: str
    credit: Fraction
    rule: Rule | None = None
    convention: str | None = None

    @property
    def inspects_answer(self) -> bool:
        """Whether the rule tests the student's `answer`, rather than computing wrong values."""
        return self.rule is not None and "answer" in self.rule.needs


@dataclass(frozen=True)
class Score:
    """What an answer earns in a part that is marked by what the answer does."""

    credit: Fraction  # the share of the points; if `in_doubt`, the share that is certain
    details: Hashable  # passed to the macros `score_PART` and `figure_PART`; must survive pickling
    code: str = ""  # names the fault, or the reason for review, in reports
    in_doubt: bool = False  # whether a person must decide


@dataclass(frozen=True)
class Manual:
    """How a part that a person marks is printed and marked."""

    rubric: tuple[tuple[str, Fraction], ...] = ()  # each item, with its weight within the part
    grid: Grid = "blank"  # printed in the answer box
    height: float = 40  # of the answer box, in millimetres

    @classmethod
    def of(cls, rubric: Mapping[str, int], grid: Grid = "blank", height: float = 40) -> "Manual":
        """The settings for a rubric that is given as a dict from each item to its weight."""
        return cls(tuple((item, Fraction(n)) for item, n in rubric.items()), grid, height)


@dataclass(frozen=True)
class Origin:
    """The family that a borrowed part comes from, and the part's name there."""

    family: str
    part: str


@dataclass(eq=False)
class Part:
    """One thing that a question can ask, with the rule that computes its key.

    `Family.part` makes it. Its decorators, such as `mistake` and `accepts`, add to it.
    """

    name: str
    kind: Kind
    rule: Rule
    points: Fraction  # its weight within a question
    when: Rule | None = None  # if false the part is not offered, though others may use its value
    repeats: Rule | None = None  # if true it is another part again, and is asked only by name
    options: Rule | None = None  # gives the options of a choice
    form: Form | None = None  # how the answer must be written
    distinct: bool = False  # whether repeated items of a multiset are ignored
    variables: tuple[Symbol, ...] = ()  # allowed in the answer, beyond those of the givens
    aliases: Rule | None = None  # gives further names that an answer may use, with their values
    dimension: Rule | None = None  # gives the number of coordinates of each point
    unit: str | None = None  # of the key, such as "s" or "%"; an answer may use another
    states_unit: bool = False  # whether the sheet adds the unit to the prompt
    tolerance: PartTolerance | None = None  # replaces the exam's, and is printed
    wraps: bool = False  # whether angles that differ by whole turns are equal
    numerical: bool = False  # whether a key that needs a calculator is printed in decimals
    manual: Manual | None = None  # of a part of the kind `manual`
    origin: Origin | None = None  # of a part that is borrowed from another family
    # Replaces `points`, where the work depends on which of the optional givens there are.
    weigh: Callable[[Collection[str]], int] | None = None
    mistakes: list[Mistake] = field(default_factory=list)
    test: Rule | None = None  # set by `accepts`
    scorer: Rule | None = None  # set by `scores`
    fixed_entries: Rule | None = None  # set by `fixed`
    limit: Rule | None = None  # set by `diverges`
    # The names that the family has declared so far, which the rules added below may use.
    known: Callable[[], Collection[str]] = field(default=tuple, repr=False)

    def points_given(self, givens: Collection[str]) -> Fraction:
        """The part's weight in a question that has the givens of these names."""
        return Fraction(self.weigh(givens)) if self.weigh else self.points

    def mistake(self, code: str, credit: Fraction = Fraction(0)) -> Callable[[F], F]:
        """A decorator that registers a known mistake, which earns `credit` of the points.

        The function returns the wrong value, a `list` of several, or None, and may need the part's
        own key. If it takes `answer` (and perhaps `same`), it returns instead whether that answer
        shows the mistake.
        """

        def add(function: F) -> F:
            self.mistakes.append(Mistake(code, credit, self._rule(function, "answer", "same")))
            return function

        return add

    def accepts(self, function: F) -> F:
        """Register the test of whether `answer` is right, for a part with many right answers.

        The function may take `same`, to compare values that may have been typed as decimals.
        """
        self.test = self._rule(function, "answer", "same")
        return function

    def scores(self, function: F) -> F:
        """Register a function that returns the `Score` of any `answer`, the key included.

        It replaces the comparison with the key, and with the values of known mistakes.
        """
        self.scorer = self._rule(function, "answer")
        return function

    def diverges(self, function: F) -> F:
        """Register a function that returns a second right answer for a limit that is not finite.

        It returns ±∞ where the key is `none` or ∞, `none` where the key is ∞, or else None.
        """
        self.limit = self._rule(function)
        return function

    def fixed(self, function: F) -> F:
        """Register a function that lists the (row, column) entries that earn no partial credit.

        They are the ones that take no work, being constant or copied from the givens.
        """
        self.fixed_entries = self._rule(function)
        return function

    def value(self, result: Any) -> Value:
        """Convert a rule's result, which may be a bool, int or tuple, to a value of this kind."""
        if isinstance(result, Special | Region):
            return result
        match self.kind:
            case Kind.MANUAL:
                return Choice("")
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
    """The number as a sympy value."""
    if isinstance(x, Expr):
        return x
    return Integer(x) if isinstance(x, int) else Rational(x.numerator, x.denominator)


def whole_number(x: Any) -> Expr:
    """An earlier answer that counts something. Raises NotApplicable unless it is an integer."""
    if not isinstance(x, Integer):
        raise NotApplicable
    return x


def yes_no(*adjectives: str) -> tuple[Option, Option]:
    """The options yes and no, which may also be typed as an adjective or its negation.

    With "controllable", that word means yes, and "not controllable" or "uncontrollable" means no.
    """
    negations = (f"{no}{word}" for word in adjectives for no in ("not ", "non ", "un"))
    return Option("yes", adjectives), Option("no", tuple(negations))
