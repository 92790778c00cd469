"""The `Family` class, which collects a question type's givens, steps, parts and random draw."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from sympy import Symbol

from generator.core.time_domain import CONTINUOUS, TimeDomain
from generator.errors import InputError, located, unknown_name_error
from generator.families.framework.given import Given, written
from generator.families.framework.part_tolerance import PartTolerance
from generator.families.framework.parts import HALF, F, Manual, Mistake, NotApplicable, Part, Rule
from generator.families.framework.random_stream import Stream
from generator.notation.values import Form, Kind, Option

LEVELS = ("easy", "medium", "hard")

# The conventions that change an answer. A part that depends on one takes it as an argument.
_RESERVED = ("change_of_variables", "observability_matrix", "companion")
# Older families may have a value of their own called `feedback`, which then hides the convention.
CONVENTIONS = (*_RESERVED, "feedback")

DISCRETE_PREFIX = "discrete-"  # of the name of each case that is drawn in discrete time

_MAX_ATTEMPTS = 2000


class Redraw(Exception):
    """Raised by a draw function to reject its attempt, so that it is called again."""


def ensure(condition: object) -> None:
    """Reject the current attempt at a draw, by raising Redraw, unless the condition holds."""
    if not condition:
        raise Redraw


@dataclass(frozen=True)
class Level:
    """One difficulty level of a family: the cases drawn, the parts asked and the system's order."""

    cases: tuple[str, ...]  # dealt evenly over the class; name one twice for a double share
    parts: tuple[str, ...]  # asked by default; every case must have them all
    order: int | None = None
    # Cases drawn only when an exam names them, each with its own default parts.
    on_request: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # Those of `on_request` that are dealt for `time = "discrete"`; if empty, all that are discrete.
    discrete: tuple[str, ...] = ()

    @property
    def all_cases(self) -> tuple[str, ...]:
        """Every case that can be drawn at this level, by default or on request, once each."""
        return tuple(dict.fromkeys((*self.cases, *self.on_request)))

    def parts_for(self, case: str | None) -> tuple[str, ...]:
        """The names of the parts that are asked by default for this case."""
        return self.on_request.get(case or "", self.parts)


@dataclass(eq=False)
class Family:
    """A type of question: its givens, the steps and parts solved from them, and its draw.

    A family's module fills it in with the decorators `check`, `step`, `part` and `draws`. The
    arguments of a decorated function name the givens, conventions, steps and parts that it needs.
    """

    name: str
    topic: str
    givens: Mapping[str, Given]
    wording: str | None = None  # an installed family's template; ours are in templates/families
    # Only for a family that draws from a fixed stock of questions, so that students may share one.
    # It returns the same text for givens that are one question with its options reordered.
    stock_identity: Callable[[Mapping[str, Any]], str] | None = None
    checks: list[Rule] = field(default_factory=list, init=False)
    rules: dict[str, Rule] = field(default_factory=dict, init=False)
    parts: dict[str, Part] = field(default_factory=dict, init=False)
    shortcuts: dict[str, str] = field(default_factory=dict, init=False)  # set by `may_use`
    levels: dict[str, Level] = field(default_factory=dict, init=False)
    orders: tuple[int, ...] = field(default=(), init=False)
    _draw: Rule | None = field(default=None, init=False)
    _discrete_draw: Rule | None = field(default=None, init=False)
    _upstream: dict[str, frozenset[str]] = field(default_factory=dict, init=False, repr=False)

    def check(self, function: F) -> F:
        """Register a function that raises InputError for givens that the family cannot solve."""
        self.checks.append(Rule.of(function))
        return function

    def step(self, function: F) -> F:
        """Register a step: an intermediate value for parts and the wording, never asked for."""
        self.add(function.__name__, Rule.of(function))
        return function

    def may_use(self, name: str, of: str) -> None:
        """Declare a shortcut: another family's part `name`, when it is about the same given `of`.

        It has a value only in a composed question that asks that part earlier. So a rule takes it
        as an optional argument, and then follows through from the student's answer.
        """
        self.add(name, Rule(_no_value, (of,)))
        self.shortcuts[name] = of

    def part(
        self,
        kind: Kind,
        points: int | Fraction = 1,
        *,
        name: str | None = None,
        when: Callable[..., Any] | None = None,
        repeats: Callable[..., Any] | None = None,
        options: Iterable[Option] | Callable[..., Iterable[Option]] | None = None,
        form: Form | None = None,
        distinct: bool = False,
        variables: Iterable[Symbol] = (),
        aliases: Callable[..., Any] | None = None,
        dimension: Callable[..., int] | None = None,
        unit: str | None = None,
        tolerance: str | None = None,
        wraps: bool = False,
        numerical: bool = False,
        manual: Manual | None = None,
    ) -> Callable[[Callable[..., Any]], Part]:
        """A decorator that registers a function as a part, and replaces it with the `Part`.

        `Part` describes the arguments. Those that are functions name what they need, as the part's
        own function does. `tolerance` is written as in an exam file: "5%" or "2 deg".
        """
        if options is not None and not callable(options):
            listed = tuple(options)
            options = lambda: listed  # noqa: E731

        def add(function: Callable[..., Any]) -> Part:
            part = Part(
                name or function.__name__,
                kind,
                Rule.of(function),
                Fraction(points),
                when=_optional_rule(when),
                repeats=_optional_rule(repeats),
                options=_optional_rule(options),
                form=form,
                distinct=distinct,
                variables=tuple(variables),
                aliases=_optional_rule(aliases),
                dimension=_optional_rule(dimension),
                unit=unit,
                tolerance=(
                    replace(PartTolerance.read(tolerance, unit), allows_rounding=True)
                    if tolerance
                    else None
                ),
                wraps=wraps,
                numerical=numerical,
                manual=manual,
                known=self.names,
            )
            self.add(part.name, part.rule, part)
            return part

        return add

    def draws(
        self, *, easy: Level, medium: Level, hard: Level, orders: Iterable[int] = ()
    ) -> Callable[[F], F]:
        """A decorator that registers the function that draws random givens, and its levels.

        The function takes any of `rng`, `level`, `case` and `order`, and returns the givens.
        `orders` are those that an exam may ask for in place of the level's own.
        """

        def add(function: F) -> F:
            self.levels = dict(zip(LEVELS, (easy, medium, hard), strict=True))
            self.orders = tuple(orders)
            self._draw = Rule.of(function)
            return function

        return add

    def discrete_draws(self, **levels: Level) -> Callable[[F], F]:
        """A decorator like `draws`, which it follows, for the draw in discrete time.

        The cases become the on-request cases "discrete-CASE" of `easy`, `medium` and `hard`. The
        function receives the plain CASE, and need not return `time`.
        """

        def add(function: F) -> F:
            for name, level in levels.items():
                cases = {DISCRETE_PREFIX + x: level.parts_for(x) for x in level.all_cases}
                self.levels[name] = replace(
                    self.levels[name],
                    on_request={**self.levels[name].on_request, **cases},
                    discrete=tuple(DISCRETE_PREFIX + x for x in level.cases),
                )
            self._discrete_draw = Rule.of(function)
            return function

        return add

    def discrete_cases(self, level: str, named: Iterable[str] = ()) -> tuple[str, ...]:
        """The cases to deal for `time = "discrete"`: the `named` ones, or else the level's own."""
        chosen = self.level(level)
        drawn = tuple(x for x in chosen.all_cases if x.startswith(DISCRETE_PREFIX))
        if not drawn:
            at_level = f" at level `{level}`" if "time" in self.givens else ""
            raise InputError(f"`{self.name}` is not drawn in discrete time{at_level}")
        own = tuple(DISCRETE_PREFIX + x.removeprefix(DISCRETE_PREFIX) for x in named)
        return own or chosen.discrete or drawn

    def add(self, name: str, rule: Rule, part: Part | None = None) -> None:
        """Add a step or a part. Raises TypeError if its name is taken or a need is unknown."""
        known = self.names()
        # A part may share its name with a given, and is then worked out if that is left out.
        is_taken = name in (*self.givens, *self.rules, *_RESERVED)
        if is_taken and not (part and name in self.givens and name not in self.rules):
            raise TypeError(f"{self.name}: `{name}` is defined twice")
        if missing := [need for need in rule.needs if need not in known]:
            raise TypeError(f"{self.name}: `{name}` needs {missing}, which must come before it")
        self.rules[name] = rule
        if part:
            self.parts[name] = part

    def names(self) -> set[str]:
        """The names of the givens, conventions, steps and parts declared so far."""
        return {*self.givens, *self.rules, *CONVENTIONS}

    @property
    def conventions(self) -> list[str]:
        """The conventions whose names the family does not use for values of its own."""
        return [c for c in CONVENTIONS if c not in self.givens and c not in self.rules]

    def upstream(self, name: str) -> frozenset[str]:
        """Every given, convention, step and part that the value of `name` depends on."""
        if name not in self.rules:
            return frozenset()
        if name not in self._upstream:
            needs = self.rules[name].needs
            self._upstream[name] = frozenset(needs).union(*map(self.upstream, needs))
        return self._upstream[name]

    def conventions_of(self, name: str) -> list[str]:
        """The conventions that can change a part's key, or which other answers it accepts."""
        test = self.parts[name].test
        starts = (name, *(test.needs if test else ()))
        return [c for c in self.conventions if any(c == x or c in self.upstream(x) for x in starts)]

    def mistakes_of(self, name: str) -> list[Mistake]:
        """A part's mistakes: one for each convention that affects it, then its declared ones."""
        others = [
            Mistake(f"other-{c.replace('_', '-')}", HALF, convention=c)
            for c in self.conventions_of(name)
        ]
        return others + self.parts[name].mistakes

    def level(self, name: str) -> Level:
        """The level of this name. Raises InputError if there is none."""
        if name not in self.levels:
            raise unknown_name_error("level", name, self.levels)
        return self.levels[name]

    def draw(
        self, rng: Stream, level: str, case: str | None = None, order: int | None = None
    ) -> dict[str, Any]:
        """Draw random givens, and return them as an instructor would write them."""
        chosen = self.level(level)
        self.require_drawable(level, case, order)
        case = case or rng.choice(chosen.cases)
        choices = {"rng": rng, "level": level, "case": case, "order": order or chosen.order}
        for _ in range(_MAX_ATTEMPTS):
            try:
                drawn = self._drawn(case, choices)
                return dict(written(drawn, time=self.time_of(drawn)))
            except Redraw:
                continue
        raise InputError(
            f"`{self.name}` cannot draw the case `{case}` at level `{level}` and order "
            f"{choices['order']}; ask for another case or order"
        )

    def _drawn(self, case: str, choices: Mapping[str, Any]) -> Any:
        """One attempt at a draw, by the function for the case's time domain."""
        if self._discrete_draw and case.startswith(DISCRETE_PREFIX):
            givens = self._discrete_draw(choices, case=case.removeprefix(DISCRETE_PREFIX))
            return {**givens, "time": "discrete"}
        assert self._draw is not None
        return self._draw(choices)

    def time_of(self, givens: Mapping[str, Any]) -> TimeDomain:
        """The time domain of these givens, which are as an instructor writes them."""
        given = self.givens.get("time")
        if given is None or given.default is not CONTINUOUS or givens.get("time") is None:
            return CONTINUOUS
        with located("given `time`"):
            found: TimeDomain = given.read(givens["time"], {})
        return found

    def require_drawable(self, level: str, case: str | None, order: int | None) -> None:
        """Raise InputError unless the family draws this level, case and order."""
        chosen = self.level(level)
        if case is not None and case not in chosen.all_cases:
            if others := [name for name, x in self.levels.items() if case in x.all_cases]:
                raise InputError(f'the case `{case}` needs level = "{others[0]}"')
            raise unknown_name_error("case", case, chosen.all_cases)
        if order is not None and order != chosen.order and order not in self.orders:
            choices = f"choose from {list(self.orders)}" if self.orders else "leave `order` out"
            raise InputError(f"`{self.name}` is not drawn with order {order}; {choices}")


def _no_value(**_: Any) -> None:
    raise NotApplicable


def _optional_rule(function: Callable[..., Any] | None) -> Rule | None:
    return Rule.of(function) if function else None
