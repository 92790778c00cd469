"""Every real solution of f(x) = 0 where f holds constants, with the cases that lead to it.

The moves are those of `nonlinear_solve` that work with letters. Dividing by a constant is noted as
a proviso. Where the number of solutions depends on a sign, that sign must be proved.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, count

from sympy import (
    Add,
    Expr,
    Mul,
    Poly,
    Pow,
    S,
    Symbol,
    acos,
    asin,
    cos,
    exp,
    expand,
    factor,
    log,
    nan,
    oo,
    pi,
    sin,
    together,
    zoo,
)

from generator.core import constants
from generator.core.assumptions import (
    Assumptions,
    CaseUndecided,
    allowed,
    possible_signs,
    sign,
    to_assume,
)
from generator.core.equilibria import MOST_MOVES, Branch, Point
from generator.core.intervals import RealSet
from generator.core.linearization import Substitution, is_undefined
from generator.core.nonlinear_solve import Intervals, Move, angles, next_move
from generator.core.numbers import Undecided
from generator.core.symbols import s
from generator.errors import InputError


def solve(
    f: Sequence[Expr], x: Sequence[Symbol], intervals: Intervals, assume: Assumptions
) -> tuple[Branch, Assumptions]:
    """The tree of cases that solves f = 0, and the provisos under which it does."""
    search = _SearchWithConstants(tuple(f), tuple(x), intervals, assume)
    tree = search.follow(f, {})
    gaps = (_gap(p, q, assume) for p, q in combinations(tree.points, 2))
    return tree, constants.provisos((*search.divisors, *gaps), assume)


def _gap(p: Point, q: Point, assume: Assumptions) -> Expr:
    """An expression that is zero where two points coincide; if possible, one that never is."""
    gaps = [x for a, b in zip(p, q, strict=True) if (x := constants.simplified(a - b, assume)) != 0]
    return min(gaps, key=lambda x: len(constants.provisos([x], assume)), default=S.One)


@dataclass(frozen=True)
class _SearchWithConstants:
    """The depth-first search for solutions. `divisors` collects what must not be zero."""

    f: tuple[Expr, ...]
    x: tuple[Symbol, ...]
    intervals: Intervals
    assume: Assumptions
    divisors: list[Expr] = field(default_factory=list)
    moves: Iterator[int] = field(default_factory=count)

    def follow(self, given: Sequence[Expr], known: Substitution) -> Branch:
        """The branch that solves `given`. `known` has the unknowns that are already solved for."""
        tidied = (expand(constants.simplified(e, self.assume)) for e in given)
        equations = tuple(dict.fromkeys(e for e in tidied if e != 0))
        if false := [e for e in equations if not e.has(*self.x)]:
            constants.require_nonzero(false[:1], self.assume)
            return Branch((false[0],), end="contradiction")
        if not equations:
            return self._leaf(known)
        move = self._move(equations)
        if move is None or next(self.moves) > MOST_MOVES:
            listed = " and ".join(f"{e} = 0".replace("**", "^") for e in equations)
            raise Undecided(
                f"the equilibria need {listed} solved, which cannot be done with letters; give "
                "numbers to the constants, or an `interval` to an angle"
            )
        rest = [e for e in equations if e != move.equation]
        if move.instead:
            return Branch(equations, None, move, (self.follow((*move.instead, *rest), known),))
        return Branch(equations, None, move, tuple(self._case(c, rest, known) for c in move.cases))

    def _case(self, case: tuple[Expr, Expr], rest: list[Expr], known: Substitution) -> Branch:
        left, right = case
        if not isinstance(left, Symbol):
            return replace(self.follow((left - right, *rest), known), assumption=case)
        at = {left: right}
        solved = {x: value.xreplace(at) for x, value in known.items()} | at
        remaining = [e.xreplace(at) for e in rest]
        if any(map(is_undefined, (*solved.values(), *remaining))):
            return Branch((), case, end="undefined")
        return replace(self.follow(remaining, solved), assumption=case)

    def _leaf(self, known: Substitution) -> Branch:
        """The last node of a branch, with its point checked against f's domain and the intervals.

        Raises InputError if an unknown is still free.
        """
        if len(known) < len(self.x):
            raise InputError(
                "the system has infinitely many equilibria, which cannot be listed: the "
                "equations leave a state free; change f or u so that they are isolated"
            )
        at = {x: self._tidy(known[x]) for x in self.x}
        point = tuple(at.values())
        below = [self._tidy(d.xreplace(at)) for d in constants.denominators(self.f)]
        values = [self._tidy(fi.xreplace(at)) for fi in self.f]
        if 0 in below or any(v.has(nan, zoo) for v in values) or not self._is_real(at):
            return Branch((), end="undefined", point=point)
        self.divisors.extend((*below, *constants.denominators(point)))
        inside = all(self._lies_in(at[x], where) for x, where in self.intervals.items())
        return Branch((), end="found" if inside else "outside", point=point)

    def _tidy(self, x: Expr) -> Expr:
        return constants.simplified(x, self.assume)

    def _is_real(self, at: Substitution) -> bool:
        """Whether no root or logarithm in f has a negative argument at the point."""
        roots = (p.base for fi in self.f for p in fi.atoms(Pow) if not p.exp.is_Integer)
        logarithms = (x.args[0] for fi in self.f for x in fi.atoms(log))
        inner = (x for x in (*roots, *logarithms) if x.has(*self.x))
        return all(self._not_negative(self._tidy(x.xreplace(at))) for x in inner)

    def _not_negative(self, x: Expr) -> bool:
        signs = possible_signs(x, self.assume)
        if -1 in signs and len(signs) > 1:
            raise to_assume(x, ">")
        return -1 not in signs

    def _lies_in(self, value: Expr, where: RealSet) -> bool:
        if value.has(asin, acos) and value.free_symbols:
            return self._angle_lies_in(value, where)
        if not value.free_symbols:
            return value in where
        if isinstance(value, Symbol) and not allowed(value, self.assume) & ~where:
            return True
        return any(
            self._ordered(i.low, value, i.low_closed)
            and self._ordered(value, i.high, i.high_closed)
            for i in where.intervals
        )

    def _angle_lies_in(self, value: Expr, where: RealSet) -> bool:
        """Whether a value with asin or acos of a constant is in the set, judged by quadrants.

        Raises CaseUndecided if the quadrants do not settle it.
        """
        low, high = self._bounds(value)
        arguments = [x.args[0] for x in value.atoms(asin, acos) if x.free_symbols]
        reaches_bounds = any(
            0 in possible_signs(x, self.assume) for a in arguments for x in (a, 1 - a, 1 + a)
        )
        ends = [x in where for x in (low, high) if reaches_bounds and x.is_finite]
        if all(ends) and any(i.low <= low and high <= i.high for i in where.intervals):
            return True
        if not any(ends) and all(high <= i.low or i.high <= low for i in where.intervals):
            return False
        raise CaseUndecided(
            f"whether {value} lies in its `interval` depends on the constants; give them numbers, "
            "or widen the interval"
        )

    def _bounds(self, value: Expr) -> tuple[Expr, Expr]:
        """Two numbers, possibly infinite, between which a sum of multiples of angles lies."""
        low = high = S.Zero
        for term in Add.make_args(expand(value)):
            number, rest = term.as_independent(*term.free_symbols, as_Add=False)
            if not term.free_symbols:
                ends = [term]
            elif isinstance(rest, asin | acos):
                signs = possible_signs(rest.args[0], self.assume)
                ends = [number * rest.func(x) for x in {0, *signs}]
            else:
                ends = [S.Zero, *(x * oo for x in possible_signs(term, self.assume) if x)]
            low, high = low + min(ends), high + max(ends)
        return low, high

    def _ordered(self, low: Expr, high: Expr, closed: bool) -> bool:
        if low.is_infinite or high.is_infinite:
            return True
        return self._not_negative(high - low) if closed else not self._not_negative(low - high)

    def _move(self, equations: tuple[Expr, ...]) -> Move | None:
        """The simplest move that applies to one of the equations."""
        simplest = sorted(
            equations, key=lambda e: (len(e.free_symbols & {*self.x}), len(Add.make_args(e)))
        )
        alone = [e for e in simplest if len(e.free_symbols & {*self.x}) == 1]
        for rule, candidates in (
            (self._isolate, alone),
            (self._numerator, simplest),
            (self._factors, simplest),
            (self._without_constants, alone),
            (self._invert, simplest),
            (self._quadratic, alone),
            (self._isolate, simplest),
            (self._divide, simplest),
        ):
            for equation in candidates:
                if move := rule(equation):
                    return move
        return self._add(simplest)

    def _linear(self, equation: Expr) -> Iterator[tuple[Symbol, Expr, Expr]]:
        """Each unknown x in which the equation is ax + b, with that a and b."""
        for x in self.x:
            b, rest = equation.as_independent(x, as_Add=True)
            if rest != 0 and not (a := expand(rest / x)).has(x):
                yield x, a, b

    def _isolate(self, equation: Expr) -> Move | None:
        for x, a, b in self._linear(equation):
            if not a.has(*self.x) and not (x in self.intervals and b.has(*self.x)):
                self.divisors.append(a)
                return Move("isolate", equation, ((x, self._tidy(-b / a)),), subject=x)
        return None

    def _divide(self, equation: Expr) -> Move | None:
        """The move for ax + b = 0 with b a nonzero constant, where a cannot be zero either."""
        for x, a, b in self._linear(equation):
            if b != 0 and not b.has(*self.x):
                self.divisors.append(b)
                return Move("isolate", equation, ((x, self._tidy(-b / a)),), subject=x)
        return None

    def _numerator(self, equation: Expr) -> Move | None:
        top, bottom = together(equation).as_numer_denom()
        return Move("numerator", equation, instead=(expand(top),)) if bottom.has(*self.x) else None

    def _factors(self, equation: Expr) -> Move | None:
        product = factor(equation)
        number, rest = product.as_independent(*self.x, as_Add=False)
        bases = [
            f.base if isinstance(f, Pow) and f.exp.is_Integer else f for f in Mul.make_args(rest)
        ]
        if bases == [rest] and (not number.free_symbols or rest.free_symbols - {*self.x}):
            return None
        self.divisors.append(number)
        return Move("factors", equation, tuple((b, S.Zero) for b in bases), factored=product)

    def _without_constants(self, equation: Expr) -> Move | None:
        """The move from `next_move` for an equation without constants; None for any other.

        It is None too if that move could admit a false solution.
        """
        move = None if equation.free_symbols - {*self.x} else next_move([equation], self.intervals)
        return move if move and move.kind in ("roots", "inverse", "angles", "positive") else None

    def _quadratic(self, equation: Expr) -> Move | None:
        (x,) = equation.free_symbols & {*self.x}
        if not equation.is_polynomial(x) or (p := Poly(equation, x)).degree() != 2:
            return None
        self.divisors.append(p.LC())
        monic = expand(equation.xreplace({x: s}) / p.LC())
        real = self._not_negative(constants.discriminant(monic))
        found = constants.factor_roots(monic, self.assume)[::-1] if real else []
        cases = tuple((x, self._tidy(root)) for root in found)
        lost = () if real else (equation,)
        return Move("roots", equation, cases, factored=equation, complex_factors=lost, subject=x)

    def _invert(self, equation: Expr) -> Move | None:
        """The move for a F + b = 0, where F is a root, exponential, logarithm, sine or cosine."""
        b, rest = equation.as_independent(*self.x, as_Add=True)
        a, F = factor(rest).as_independent(*self.x, as_Add=False)
        value = self._tidy(-b / a)
        kind, inside = "inverse", F.args[0] if F.args else F
        if isinstance(F, Pow) and F.exp == S.Half:
            found = [value**2] if self._not_negative(value) else []
        elif isinstance(F, exp):
            found = [log(value)] if sign(value, self.assume) > 0 else []
        elif isinstance(F, log):
            found = [exp(value)]
        elif isinstance(F, sin | cos) and isinstance(inside, Symbol) and inside in self.intervals:
            kind, found = "angles", self._angles(F, inside, value)
        else:
            return None
        self.divisors.append(a)
        return Move(kind, equation, tuple((inside, x) for x in found), value=value, subject=F)

    def _angles(self, F: Expr, x: Symbol, value: Expr) -> list[Expr]:
        """The solutions of sin x = value or cos x = value in an interval of whole quadrants."""
        where = self.intervals[x]
        if not all((2 * end / pi).is_Integer for end in where.endpoints):
            raise CaseUndecided("with letters, the `interval` must end at multiples of pi/2")
        if sign(1 - value**2, self.assume) < 0:
            return []
        inverse = asin if isinstance(F, sin) else acos
        sample = inverse(S.Half * sign(value, self.assume))  # lies in the same quadrant
        found = []
        for way, shift in ((1, 0), (-1, pi if inverse is asin else 0)):
            turns = angles(F, [way * sample + shift], x, where)
            if turns is None:
                raise CaseUndecided(f"{F} is periodic; give a bounded `interval` for {x}")
            found += [angle + way * (inverse(value) - sample) for angle in turns]
        return found

    def _add(self, equations: list[Expr]) -> Move | None:
        """The move that removes a term from one equation by adding a multiple of another."""
        for first in equations:
            for second in (e for e in equations if e != first):
                mine, theirs = self._terms(first), self._terms(second)
                for term in (term for term in mine if term in theirs and term != 1):
                    new = expand(first - mine[term] / theirs[term] * second)
                    if len(self._terms(new).keys() - {S.One}) < len(mine.keys() - {S.One}):
                        self.divisors.append(theirs[term])
                        rest = (e for e in equations if e != first)
                        return Move("combine", first, instead=(new, *rest))
        return None

    def _terms(self, equation: Expr) -> dict[Expr, Expr]:
        """The coefficient of each function of the unknowns."""
        found: dict[Expr, Expr] = {}
        for term in Add.make_args(equation):
            number, rest = term.as_independent(*self.x, as_Add=False)
            found[rest] = found.get(rest, S.Zero) + number
        return found
