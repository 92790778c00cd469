"""Every real solution of f(x) = 0, found exactly, with the tree of cases that leads to it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cmp_to_key
from itertools import count, islice, product

from sympy import Expr, Poly, Pow, Rational, S, Symbol, cos, cot, csc, sec, sin
from sympy.polys.polyerrors import BasePolynomialError

from generator.core.linalg import expanded
from generator.core.linearization import Substitution, value_at, without_hidden_zeros
from generator.core.nonlinear_solve import MOST_SOLUTIONS, PERIODIC, Intervals, Move, next_move
from generator.core.numbers import Undecided, compare, sign, vanishes
from generator.errors import InputError

Point = tuple[Expr, ...]

MOST_MOVES = 400
_SAMPLES = (S.One, S.Zero, S.NegativeOne, S.Half, S(2), S(-3), S(7), Rational(-1, 3))


@dataclass(frozen=True)
class Branch:
    """A node in the tree of cases: the equations that are left, and the move or end they reach."""

    equations: tuple[Expr, ...]
    assumption: tuple[Expr, Expr] | None = None  # left = right
    move: Move | None = None
    branches: tuple["Branch", ...] = ()
    # Without a move: "found", "contradiction", "undefined", "false" or "outside".
    end: str | None = None
    point: Point | None = None

    def walk(self) -> Iterator["Branch"]:
        """This branch and all those below it, depth first."""
        yield self
        for branch in self.branches:
            yield from branch.walk()

    @property
    def points(self) -> tuple[Point, ...]:
        """The distinct solutions found in this branch and below it, as `in_order` lists them."""
        return in_order(b.point for b in self.walk() if b.point and b.end == "found")

    def losing(self, skipped: Callable[[Move, Expr, Expr], object]) -> list[tuple[Point, ...]]:
        """The solutions left if one case is overlooked, for each case that `skipped` selects.

        `skipped` is called with the move and the two sides of the case's equation left = right. A
        case without which no solution remains is left out.
        """
        cases = (
            case
            for branch in self.walk()
            for case in branch.branches
            if branch.move and case.assumption and skipped(branch.move, *case.assumption)
        )
        leaves = [b for b in self.walk() if b.end == "found"]
        kept = ([b for b in leaves if all(b is not lost for lost in c.walk())] for c in cases)
        return [in_order(b.point for b in rest if b.point) for rest in kept if rest]


def solve(f: Sequence[Expr], x: Sequence[Symbol], intervals: Intervals | None = None) -> Branch:
    """The tree of cases that solves f = 0 for x, within the intervals.

    Raises InputError unless the solutions are finitely many, and all are known exactly.
    """
    for power in (p for fi in f for p in fi.atoms(Pow) if p.base.free_symbols):
        if isinstance(power.exp, Rational) and abs(power.exp) > MOST_SOLUTIONS:
            raise InputError(f"the power {power} is too high to solve for; stay below 65")
        if isinstance(power.exp, Rational) and power.exp.q > 1 and power.exp.q % 2:
            raise InputError(f"books differ on {power} for negative values; use square roots only")
    try:
        return _Search(tuple(f), tuple(x), intervals or {}, count()).follow(tuple(f), {})
    except (BasePolynomialError, NotImplementedError):
        raise _unsolved(f) from None


def in_order(points: Iterable[Point]) -> tuple[Point, ...]:
    """The distinct points: sorted if all are numeric, and in the given order if any has a symbol.

    The sort is by the first coordinate, then the second, and so on.
    """
    distinct = dict.fromkeys(points)
    if any(x.free_symbols for point in distinct for x in point):
        return tuple(distinct)  # formulas have no order, so they stay as they were found
    ordered = sorted(distinct, key=cmp_to_key(_compare))
    return tuple(p for i, p in enumerate(ordered) if i == 0 or _compare(p, ordered[i - 1]))


def _compare(p: Point, q: Point) -> int:
    return next(filter(None, map(compare, p, q)), 0)


@dataclass(frozen=True)
class _Search:
    """The depth-first search for solutions. `moves` counts the moves made, to limit them."""

    f: tuple[Expr, ...]
    x: tuple[Symbol, ...]
    intervals: Intervals
    moves: Iterator[int]

    def follow(self, given: Sequence[Expr], known: Substitution) -> Branch:
        """The branch that solves `given`. `known` has the unknowns that are already solved for."""
        tidied = (without_hidden_zeros(expanded(_in_sines(e))) for e in given)
        equations = tuple(dict.fromkeys(e for e in tidied if e != 0))
        if false := [e for e in equations if e.is_number]:
            return Branch((false[0],), end="contradiction")
        if not equations and len(known) == len(self.x):
            point = tuple(known[x] for x in self.x)
            # Every move on a polynomial system is an equivalence, so the point needs no check.
            certain = all(fi.is_polynomial() for fi in self.f)
            return Branch((), end=self._outcome(point, certain), point=point)
        move = next_move(equations, self.intervals) if equations else None
        if move is None or next(self.moves) > MOST_MOVES:
            raise self._error(equations, known)
        rest = [e for e in equations if move.equation is not None and e != move.equation]
        if move.instead:
            branches = [self.follow((*move.instead, *rest), known)]
        else:
            branches = [self._assume(case, move, rest, known) for case in move.cases]
        return Branch(equations, None, move, tuple(branches))

    def _assume(
        self, case: tuple[Expr, Expr], move: Move, rest: list[Expr], known: Substitution
    ) -> Branch:
        left, right = case
        if move.kind == "corner" and move.equation is not None:
            branch = self.follow([e.xreplace({left: right}) for e in (move.equation, *rest)], known)
        elif isinstance(left, Symbol):
            at = {left: right}
            solved, remaining = _values_at(known.values(), at), _values_at(rest, at)
            if solved is None or remaining is None:
                branch = Branch((), end="undefined")
            else:
                branch = self.follow(remaining, dict(zip(known, solved, strict=True)) | at)
        else:
            branch = self.follow((left - right, *rest), known)
        return replace(branch, assumption=case)

    def _outcome(self, point: Point, certain: bool = False) -> str:
        """The `Branch.end` of a candidate point, which is checked against f unless `certain`."""
        at = dict(zip(self.x, point, strict=True))
        if not certain:
            if (values := _values_at(self.f, at)) is None:
                return "undefined"
            # A move admits a false solution only by losing a sign, which shows in the first digits.
            if not all(map(vanishes, values)):
                return "false"
        inside = all(at[x] in allowed for x, allowed in self.intervals.items())
        return "found" if inside else "outside"

    def _error(self, equations: tuple[Expr, ...], known: Substitution) -> InputError:
        """The error that explains why the search cannot go on from these equations."""
        free = [x for x in self.x if x not in known]
        if self._is_continuum(equations, known, free):
            return InputError(
                "the system has infinitely many equilibria, which cannot be listed: the "
                "equations leave a state free; change f or u so that they are isolated"
            )
        for F in (F for e in equations for F in e.atoms(*PERIODIC)):
            x = min(F.free_symbols, key=str, default=None)
            ends = self.intervals[x].endpoints if x and x in self.intervals else []
            if x and (not ends or len(ends) % 2):
                return InputError(
                    f"{F} is periodic, so there may be infinitely many equilibria; "
                    f'give a bounded `interval` for {x}, such as "0 <= {x} < 2pi"'
                )
        return _unsolved(equations or self.f)

    def _is_continuum(
        self, equations: tuple[Expr, ...], known: Substitution, free: list[Symbol]
    ) -> bool:
        """Whether the solutions seem to form a continuum.

        This only chooses the wording of an error, so sampling is enough.
        """
        grid = islice(product(_SAMPLES, repeat=len(free)), 200)
        samples = [dict(zip(free, values, strict=True)) for values in grid]
        if len(equations) == 1 < len(free) and equations[0].is_polynomial():
            return {-1, 1} <= {sign(Poly(equations[0], *free).eval(at)) for at in samples}
        points = (_values_at((known.get(x, x) for x in self.x), at) for at in samples)
        found = (p for p in points if p is not None and self._outcome(p) == "found")
        return not equations and len(list(islice(found, 2))) == 2


def _values_at(expressions: Iterable[Expr], at: Substitution) -> tuple[Expr, ...] | None:
    """The value of each expression, or None if any is undefined."""
    values = [value_at(e, at) for e in expressions]
    defined = tuple(value for value in values if value is not None)
    return defined if len(defined) == len(values) else None


def _in_sines(e: Expr) -> Expr:
    if not e.has(cot, sec, csc):
        return e
    e = e.replace(cot, lambda a: cos(a) / sin(a)).replace(sec, lambda a: 1 / cos(a))
    return e.replace(csc, lambda a: 1 / sin(a))


def _unsolved(equations: Sequence[Expr]) -> Undecided:
    listed = " and ".join(f"{e} = 0".replace("**", "^") for e in equations)
    return Undecided(
        f"the equilibria cannot all be found exactly, since they need {listed} solved; "
        "simplify f, or give one equilibrium to the family `linearization`"
    )
