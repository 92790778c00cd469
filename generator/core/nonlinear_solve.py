"""The moves by which nonlinear equations are solved by hand. None can lose a real solution.

An equation is an expression that must vanish. A move may admit false solutions (by squaring, or by
clearing a denominator) only if the equations are not polynomial.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import prod

from sympy import (
    Abs,
    Add,
    Dummy,
    Expr,
    Integer,
    Mul,
    Poly,
    Pow,
    Rational,
    S,
    Symbol,
    acos,
    asin,
    atan,
    cos,
    exp,
    expand,
    expand_trig,
    floor,
    gcd_list,
    groebner,
    log,
    oo,
    pi,
    resultant,
    sin,
    tan,
)
from sympy.polys.polyutils import dict_from_expr

from generator.core import rationals
from generator.core.intervals import RealSet
from generator.core.linalg import expanded
from generator.core.number_fields import is_small_field
from generator.core.numbers import ascending, polynomial, real_roots, sign
from generator.errors import InputError

PERIODIC = (sin, cos, tan)
MOST_PERIODS = 20
MOST_SOLUTIONS = 64  # counting complex ones; with more, elimination can take hours

Intervals = Mapping[Symbol, RealSet]  # the set to which each restricted unknown is confined


def preimages(F: Expr, value: Expr) -> list[Expr] | None:
    """The arguments at which the function F takes this value, within one period if periodic.

    None if the inverse of F is not known.
    """
    side = sign(value)
    if isinstance(F, Pow):
        if not isinstance(F.exp, Rational):  # a number to a varying power
            positive = F.base.is_number and sign(F.base) > 0
            return ([log(value, F.base)] if side > 0 else []) if positive else None
        return [expand(value ** (1 / F.exp))] if side > 0 or (side == 0 and F.exp > 0) else []
    if isinstance(F, sin | cos):
        if sign(1 - value**2) < 0:
            return []
        return (
            [asin(value), pi - asin(value)] if isinstance(F, sin) else [acos(value), -acos(value)]
        )
    if isinstance(F, Abs):
        return ascending([-value, value]) if side >= 0 else []
    return _monotonic_preimages(F, value)


def _monotonic_preimages(F: Expr, value: Expr) -> list[Expr] | None:
    """As `preimages`, for the functions that take each value at most once in a period."""
    match type(F).__name__:
        case "tan":
            return [atan(value)]
        case "exp":
            return [log(value)] if sign(value) > 0 else []
        case "log":
            return [exp(value)]
        case "atan":
            return [tan(value)] if sign(pi**2 - 4 * value**2) > 0 else []
        case "sinh":
            return [log(value + (value**2 + 1) ** S.Half)]
        case "tanh":
            return [log((1 + value) / (1 - value)) / 2] if sign(1 - value**2) > 0 else []
    return None


def argument(F: Expr) -> Expr:
    """The argument of the function F, or its exponent if F is a power of a number."""
    return F.exp if isinstance(F, Pow) and F.base.is_number else F.args[0]


def angles(F: Expr, principal: list[Expr], x: Symbol, within: RealSet) -> list[Expr] | None:
    """Each x in `within` at which the argument of the periodic F is a `principal` angle.

    Angles are compared modulo the period. None unless the argument is ax + b and the set is
    bounded.
    """
    a, b = F.args[0].diff(x), F.args[0].xreplace({x: S.Zero})
    low, high = within.intervals[0].low, within.intervals[-1].high
    if not (a.is_number and b.is_number) or low == -oo or high == oo:
        return None
    period = (pi if isinstance(F, tan) else 2 * pi) / Abs(a)
    if sign(high - low - MOST_PERIODS * period) > 0:
        raise InputError(f"the interval spans over {MOST_PERIODS} periods of {F}; shorten it")
    found = []
    for angle in principal:
        first = (angle - b) / a
        # Floats only bound the number of periods, with one to spare. The test of `within` is exact.
        start, stop = (int(floor(((end - first) / period).evalf(30))) for end in (low, high))
        found += [expand(first + turn * period) for turn in range(start - 1, stop + 2)]
    return ascending(value for value in found if value in within)


@dataclass(frozen=True)
class Move:
    """One step of a solution: `equation` holds only if one of the `cases`, left = right, does."""

    kind: str
    equation: Expr | None  # None if `instead` replaces all the equations
    cases: tuple[tuple[Expr, Expr], ...] = ()
    instead: tuple[Expr, ...] = ()  # the equations that take its place, if there are no cases
    factored: Expr | None = None
    complex_factors: tuple[Expr, ...] = ()  # those with roots that are not real
    value: Expr | None = None  # of the subject, where a function is inverted
    subject: Expr | None = None  # the unknown, or the function of it, that is solved for


def next_move(equations: Sequence[Expr], intervals: Intervals) -> Move | None:
    """The simplest solving step for equations that are multiplied out; None if none applies."""
    if move := min(_isolations(equations, intervals), key=lambda x: x[0], default=(0, None))[1]:
        return move
    simplest = sorted(equations, key=lambda e: (len(e.free_symbols), len(Add.make_args(e))))
    small = [e for e in simplest if _is_small(e)]
    for rule, candidates in (
        (_clear_denominator, simplest),
        (_solve_polynomial, simplest),
        (_invert_function, simplest),
        (_split_factors, small),
        (_split_squares, small),
        (_split_abs, simplest),
        (_remove_radical, small),
        (_apply_identity, small),
    ):
        for equation in candidates:
            if move := rule(equation, intervals):
                return move
    return _combine(equations) if len(small) == len(equations) else None


def _is_small(equation: Expr) -> bool:
    """Whether the equation, as a polynomial in its kernels, is quick to factor and combine."""
    gens = kernels(equation)
    terms = dict_from_expr(equation, gens=gens)[0]
    radicals = prod(F.exp.q for F in gens if isinstance(F, Pow) and isinstance(F.exp, Rational))
    return max(map(sum, terms)) * radicals <= MOST_SOLUTIONS and is_small_field(terms.values())


def _in_one_kernel(equation: Expr) -> tuple[Expr, Poly] | None:
    """A function F and a polynomial p for which the equation is p(F) = 0; None if none is found.

    An exponential F gets the largest exponent possible, to keep the degree low. To sympy,
    exp(5.47x) is the 547th power of exp(x/100).
    """
    terms = [
        t.as_independent(*equation.free_symbols, as_Add=False) for t in Add.make_args(equation)
    ]
    powers = {F: _as_power(F) for _, F in terms if F != 1}
    if len({base for base, _ in powers.values()}) > 1 or any(F.is_Mul for F in powers):
        return None
    base, exponents = next(iter(powers.values()))[0], [n for _, n in powers.values()]
    step = S.One
    if _is_exponential(base):
        lowest = min(exponents) if len(powers) == len({F for _, F in terms}) > 1 else S.Zero
        # An exponential never vanishes, so one that every term has is divided out.
        powers = {F: (base, n - lowest) for F, (_, n) in powers.items()}
        step = gcd_list([n for _, n in powers.values()])
    elif not all(n.is_Integer for n in exponents):
        if len(exponents) > 1:
            return None
        step = exponents[0]
    degrees = {F: n / step for F, (_, n) in powers.items()}
    if not all(0 <= n <= MOST_SOLUTIONS for n in degrees.values()):
        return None
    z = base if base.is_Symbol and step == 1 else Symbol("z")
    F = base.func(*base.args[:-1], base.args[-1] * step) if _is_exponential(base) else base**step
    return F, polynomial(Add(*(c * z ** degrees.get(G, 0) for c, G in terms)), z)


def _as_power(F: Expr) -> tuple[Expr, Expr]:
    """F as a base and a rational exponent."""
    base, exponent = F.as_base_exp()
    n, rest = exponent.as_coeff_Mul(rational=True)
    return base**rest, n


def _is_exponential(F: Expr) -> bool:
    return isinstance(F, exp) or bool(isinstance(F, Pow) and F.base.is_number)


def kernels(equation: Expr) -> list[Expr]:
    """The unknowns, and functions of unknowns, in which the equation is a polynomial."""
    found = set()
    for term in Add.make_args(equation):
        for factor in Mul.make_args(term):
            if factor.free_symbols:
                if isinstance(factor, Pow) and isinstance(factor.exp, Integer) and factor.exp > 0:
                    found.add(factor.base)
                else:
                    found.add(factor)
    symbols = [x for x in found if isinstance(x, Symbol)]
    if len(symbols) == len(found):
        return [*sorted(symbols, key=lambda x: x.name)]
    return [x for x in dict_from_expr(equation)[1] if x.free_symbols]  # e²ˣ counts as (eˣ)²


def _isolations(
    equations: Sequence[Expr], intervals: Intervals
) -> Iterator[tuple[tuple[int, ...], Move]]:
    """Each move that solves an equation ax + b = 0 for x, where a is a number.

    Each comes after a sort key that estimates how much work it would leave.
    """
    for equation in equations:
        terms = Add.make_args(equation)
        for x in sorted(equation.free_symbols, key=lambda x: x.name):
            a = Add(*(term / x for term in terms if term.has(x)))
            if not a.is_number:
                continue
            value = expanded(-Add(*(term for term in terms if not term.has(x))) / a)
            if value.free_symbols and x in intervals and not _are_polynomial(equations):
                continue  # its interval is needed to count the angles
            powers = sum(p.has(x) for e in equations for p in e.atoms(Pow))
            uses = sum(e.has(x) for e in equations)
            work = (not value.is_number, powers, abs(a) != 1, uses, len(terms))
            yield work, Move("isolate", equation, ((x, value),), subject=x)


def _are_polynomial(equations: Sequence[Expr]) -> bool:
    return all(e.is_polynomial() for e in equations)


def _clear_denominator(equation: Expr, _: Intervals) -> Move | None:
    if equation.is_polynomial():
        return None
    top, bottom = equation.as_numer_denom()
    return Move("numerator", equation, instead=(expand(top),)) if bottom.free_symbols else None


def _solve_polynomial(equation: Expr, _: Intervals) -> Move | None:
    """The move that solves a polynomial in one unknown, or in one function of the unknowns."""
    if (single := _in_one_kernel(equation)) is None:
        return None
    subject, p = single
    if p.degree() == 1 and not subject.is_Symbol:
        return None
    z, constant, factors = p.gen, S.One, [(p, 1)]
    if is_small_field(p.coeffs()):
        constant, factors = rationals.poly(p.as_expr(), z, extension=True).factor_list()
    found = [(factor.as_expr().xreplace({z: subject}), real_roots(factor)) for factor, _ in factors]
    powers = (e**times for (e, _), (_, times) in zip(found, factors, strict=True))
    return Move(
        "roots",
        equation,
        tuple((subject, root) for root in _sorted_roots(found)),
        factored=_unmultiplied(constant, *powers),
        complex_factors=tuple(
            e for (e, roots), (f, _) in zip(found, factors, strict=True) if len(roots) < f.degree()
        ),
        subject=subject,
    )


def _sorted_roots(found: list[tuple[Expr, list[Expr]]]) -> list[Expr]:
    return ascending(root for _, roots in found for root in roots)


def _unmultiplied(*factors: Expr) -> Expr:
    """The product left unevaluated, since sympy would turn 2(x + 1) into 2x + 2."""
    kept = [x for x in factors if x != 1]
    return kept[0] if len(kept) == 1 else Mul(*kept, evaluate=False)


def _invert_function(equation: Expr, intervals: Intervals) -> Move | None:
    """The move that solves F(argument) = value for the argument."""
    if (single := _in_one_kernel(equation)) is None or single[0].is_Symbol:
        return None
    F, coefficients = single[0], single[1].all_coeffs()
    value = expand(-coefficients[-1] / coefficients[0])
    if len(coefficients) > 2 or (found := preimages(F, value)) is None:
        return None
    inside, kind = argument(F), "inverse"
    if found and isinstance(F, PERIODIC):
        inside, *more = inside.free_symbols
        if more or inside not in intervals:
            return None
        found, kind = angles(F, found, inside, intervals[inside]), "angles"
    if found is None:
        return None
    return Move(kind, equation, tuple((inside, x) for x in found), value=value, subject=F)


def _split_factors(equation: Expr, _: Intervals) -> Move | None:
    if len(gens := kernels(equation)) == 1:
        return None
    constant, factors = Poly(equation, *gens, extension=True).factor_list()
    if len(factors) == 1 and factors[0][1] == 1:
        return None
    return Move(
        "factors",
        equation,
        tuple((factor.as_expr(), S.Zero) for factor, _ in factors),
        factored=_unmultiplied(constant, *(f.as_expr() ** times for f, times in factors)),
    )


def _split_squares(equation: Expr, _: Intervals) -> Move | None:
    """The move for a sum of even powers of one sign, which is zero only if every term is."""
    gens = kernels(equation)
    terms = Poly(equation, *gens).terms()
    if any(n % 2 for powers, _ in terms for n in powers) or len({sign(c) for _, c in terms}) > 1:
        return None
    if not any(terms[-1][0]):
        return Move("positive", equation)
    roots = (Mul(*(x for x, n in zip(gens, powers, strict=True) if n)) for powers, _ in terms)
    return Move("squares", equation, instead=tuple(roots))


def _split_abs(equation: Expr, _: Intervals) -> Move | None:
    """The move that takes the two signs of an absolute value's argument as cases."""
    for F in kernels(equation):
        if isinstance(F, Abs):
            return Move("corner", equation, ((F, F.args[0]), (F, -F.args[0])), subject=F)
    return None


def _remove_radical(equation: Expr, _: Intervals) -> Move | None:
    for F in kernels(equation):
        if isinstance(F, Pow) and isinstance(F.exp, Rational) and F.exp.p == 1:
            z = Dummy()
            free = _eliminated(equation, F, z, z**F.exp.q - F.base)
            return Move("radical", equation, instead=(free,), subject=F) if free else None
    return None


def _apply_identity(equation: Expr, _: Intervals) -> Move | None:
    """The move that applies a trigonometric identity, to get nearer one function of one angle."""
    gens = kernels(equation)
    if len(gens) == 1 or not all(isinstance(F, PERIODIC) for F in gens):
        return None
    simpler = expand(expand_trig(equation.replace(tan, lambda a: sin(a) / cos(a))))
    if simpler != equation:
        return Move("identity", equation, instead=(simpler,))
    if len({F.args[0] for F in gens}) > 1:
        return None
    z, angle = Dummy(), gens[0].args[0]
    for F, other in ((sin(angle), cos(angle)), (cos(angle), sin(angle))):
        if all(n % 2 == 0 for (n,) in Poly(equation, F).monoms()):
            same = expand(equation.subs(F**2, 1 - other**2))
            return Move("identity", equation, instead=(same,))
    free = _eliminated(equation, sin(angle), z, z**2 + cos(angle) ** 2 - 1)
    return Move("pythagoras", equation, instead=(free,), subject=sin(angle))


def _eliminated(equation: Expr, F: Expr, z: Dummy, relation: Expr) -> Expr:
    """An equation without F that follows from this one, found as a resultant.

    `relation` is a polynomial in z that is zero when z is F.
    """
    gens = kernels(equation)
    in_z = Poly(equation, *gens).as_expr(*(z if x == F else x for x in gens))
    return expand(resultant(in_z, relation, z))


def _combine(equations: Sequence[Expr]) -> Move | None:
    """The move to a Gröbner basis: an equivalent system, with the fewest unknowns last."""
    gens = sorted(
        {x for e in equations for x in kernels(e)}, key=lambda x: (not x.is_Symbol, str(x))
    )
    if not is_small_field(equations):
        return None
    polynomials = [Poly(e, *gens, extension=True) for e in equations]
    if len(equations) < 2 or any(p.domain.is_EX for p in polynomials):
        return None
    if prod(p.total_degree() for p in polynomials) > MOST_SOLUTIONS:
        return None
    basis = groebner(equations, *gens, order="grevlex", extension=True)
    if basis.exprs == [1]:
        return Move("inconsistent", None)
    if basis.is_zero_dimensional:
        basis = basis.fglm("lex")
    else:
        basis = groebner(basis.exprs, *gens, order="lex", extension=True)
    combined = tuple(expand(p.clear_denoms()[1].as_expr()) for p in basis.polys)
    return None if set(combined) == set(equations) else Move("combine", None, instead=combined)
