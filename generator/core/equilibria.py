"""Every real solution of f(x) = 0, exactly and with its derivation, or else the reason why not."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cmp_to_key
from itertools import count, islice, product

from sympy import Expr, Poly, Pow, Rational, S, Symbol, cos, cot, csc, sec, sin
from sympy.polys.polyerrors import BasePolynomialError

from generator.core.linalg import expanded
from generator.core.linearization import At, value_at, without_hidden_zeros
from generator.core.nonlinear_solve import MOST_SOLUTIONS, PERIODIC, Intervals, Move, next_move
from generator.core.numbers import Undecided, compare, sign, vanishes
from generator.errors import InputError

Point = tuple[Expr, ...]

MOST_MOVES = 400
_SAMPLES = (S.One, S.Zero, S.NegativeOne, S.Half, S(2), S(-3), S(7), Rational(-1, 3))


@dataclass(frozen=True)
class Branch:
    """The equations that are left under some assumptions, and what becomes of them."""

    equations: tuple[Expr, ...]
    assumption: tuple[Expr, Expr] | None = None  # left = right
    move: Move | None = None
    branches: tuple["Branch", ...] = ()
    # Without a move: "found", "contradiction", "undefined", "false" or "outside".
    end: str | None = None
    point: Point | None = None

    def walk(self) -> Iterator["Branch"]:
        yield self
        for branch in self.branches:
            yield from branch.walk()

    @property
    def points(self) -> tuple[Point, ...]:
        return in_order(b.point for b in self.walk() if b.point and b.end == "found")

    def losing(self, skipped: Callable[[Move, Expr, Expr], object]) -> list[tuple[Point, ...]]:
        """For each case left = right that might be `skipped`, the points of all the others."""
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
    """Raises InputError unless the solutions are finitely many, and all are known exactly."""
    for power in (p for fi in f for p in fi.atoms(Pow) if p.base.free_symbols):
        if power.exp.is_Rational and abs(power.exp) > MOST_SOLUTIONS:
            raise InputError(f"the power {power} is too high to solve for; stay below 65")
        if power.exp.is_Rational and power.exp.q > 1 and power.exp.q % 2:
            raise InputError(f"books differ on {power} for negative values; use square roots only")
    try:
        return _Search(tuple(f), tuple(x), intervals or {}, count()).follow(tuple(f), {})
    except (BasePolynomialError, NotImplementedError):
        raise _unsolved(f) from None


def in_order(points: Iterable[Point]) -> tuple[Point, ...]:
    """The distinct ones, by their first coordinate, then their second, and so on."""
    ordered = sorted(dict.fromkeys(points), key=cmp_to_key(_compare))
    return tuple(p for i, p in enumerate(ordered) if i == 0 or _compare(p, ordered[i - 1]))


def _compare(p: Point, q: Point) -> int:
    return next(filter(None, map(compare, p, q)), 0)


@dataclass(frozen=True)
class _Search:
    f: tuple[Expr, ...]
    x: tuple[Symbol, ...]
    intervals: Intervals
    moves: Iterator[int]

    def follow(self, given: Sequence[Expr | None], known: At) -> Branch:
        """`known` has each unknown solved for so far, in terms of the rest."""
        if any(e is None for e in (*given, *known.values())):
            return Branch((), end="undefined")
        tidied = (without_hidden_zeros(expanded(_in_sines(e))) for e in given)
        equations = tuple(dict.fromkeys(e for e in tidied if e != 0))
        if false := [e for e in equations if e.is_number]:
            return Branch((false[0],), end="contradiction")
        if not equations and len(known) == len(self.x):
            point = tuple(known[x] for x in self.x)
            # A polynomial system went through equivalent ones only.
            certain = all(fi.is_polynomial() for fi in self.f)
            return Branch((), end=self._judge(point, certain), point=point)
        move = next_move(equations, self.intervals) if equations else None
        if move is None or next(self.moves) > MOST_MOVES:
            raise self._refusal(equations, known)
        rest = [e for e in equations if move.equation is not None and e != move.equation]
        if move.instead:
            branches = [self.follow((*move.instead, *rest), known)]
        else:
            branches = [self._assume(case, move, rest, known) for case in move.cases]
        return Branch(equations, None, move, tuple(branches))

    def _assume(self, case: tuple[Expr, Expr], move: Move, rest: list[Expr], known: At) -> Branch:
        left, right = case
        if move.kind == "corner" and move.equation is not None:
            branch = self.follow([e.xreplace({left: right}) for e in (move.equation, *rest)], known)
        elif left.is_Symbol:
            at = {left: right}
            solved = {x: value_at(value, at) for x, value in known.items()}
            branch = self.follow([value_at(e, at) for e in rest], {**solved, **at})
        else:
            branch = self.follow((left - right, *rest), known)
        return replace(branch, assumption=case)

    def _judge(self, point: Point, certain: bool = False) -> str:
        at = dict(zip(self.x, point, strict=True))
        if not certain:
            values = [value_at(fi, at) for fi in self.f]
            if any(value is None for value in values):
                return "undefined"
            # A move admits a false solution only by losing a sign, which shows in the first digits.
            if not all(map(vanishes, values)):
                return "false"
        inside = all(at[x] in allowed for x, allowed in self.intervals.items())
        return "found" if inside else "outside"

    def _refusal(self, equations: tuple[Expr, ...], known: At) -> InputError:
        free = [x for x in self.x if x not in known]
        if self._is_continuum(equations, known, free):
            return InputError(
                "the system has infinitely many equilibria, which cannot be listed: the "
                "equations leave a state free; change f or u so that they are isolated"
            )
        for F in (F for e in equations for F in e.atoms(*PERIODIC)):
            x = min(F.free_symbols, key=str, default=None)
            bounded = x in self.intervals and len(self.intervals[x].endpoints) % 2 == 0
            if x and not (bounded and self.intervals[x].endpoints):
                return InputError(
                    f"{F} is periodic, so there may be infinitely many equilibria; "
                    f'give a bounded `interval` for {x}, such as "0 <= {x} < 2pi"'
                )
        return _unsolved(equations or self.f)

    def _is_continuum(self, equations: tuple[Expr, ...], known: At, free: list[Symbol]) -> bool:
        """This only chooses the words of a refusal, so samples will do."""
        grid = islice(product(_SAMPLES, repeat=len(free)), 200)
        samples = [dict(zip(free, values, strict=True)) for values in grid]
        if len(equations) == 1 < len(free) and equations[0].is_polynomial():
            return {-1, 1} <= {sign(Poly(equations[0], *free).eval(at)) for at in samples}
        points = (tuple(value_at(known.get(x, x), at) for x in self.x) for at in samples)
        found = (p for p in points if None not in p and self._judge(p) == "found")
        return not equations and len(list(islice(found, 2))) == 2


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
