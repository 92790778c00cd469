"""Printing one expression as plain text or LaTeX, in the order that a lecturer would use.

This gives (k + 1)s² + 1 - 4a, where sympy's printers sort by name and give -4a + s²(k + 1) + 1.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

from sympy import (
    CRootOf,
    DiracDelta,
    E,
    Expr,
    Heaviside,
    I,
    Integer,
    Mul,
    Pow,
    Rational,
    S,
    Symbol,
    cos,
    exp,
    oo,
    pi,
    sin,
)

from generator.core.modes import approximately
from generator.core.numbers import approximate_root
from generator.core.symbols import k, s, t, u
from generator.notation.decimal_printer import Decimals, factors_of, is_angle, worked_out
from generator.notation.elapsed_time import Elapsed, in_elapsed_time, is_delayed_time, onset

_GREEK = frozenset(
    re.findall(
        r"\w+",
        "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi rho sigma tau phi "
        "chi psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega",
    )
)
_RENAMED = {"log": "ln", "Abs": "abs", "Heaviside": "step", "DiracDelta": "delta"}
_LATEX_FUNCTIONS = {
    **{
        f: f"\\{f}"
        for f in ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "ln")
    },
    **{f"a{f}": f"\\arc{f}" for f in ("sin", "cos", "tan")},
    "delta": r"\delta",
}


@dataclass(frozen=True, eq=False)
class PlainStyle:
    """How the pieces of a formula are written as plain text. `unit` is the imaginary unit."""

    unit: str = "j"
    ascending: bool = False
    decimals: Decimals | None = None
    s_letter: str = "s"  # z in discrete time

    def atom(self, x: Expr) -> str:
        """The text of a symbol, a constant or a non-negative number."""
        if x.is_Float:
            return self.decimals.text(x) if self.decimals else _decimal(x, 6)
        if self.decimals and isinstance(x, Rational) and x.q != 1:
            above, below = self.decimals.quotient(x)
            return self.decimals.text(x) if below == 1 else self.product([above], [below])
        if isinstance(x, Rational):
            top, bottom = _integer_text(x.p), _integer_text(x.q)
            return top if x.q == 1 else f"{top}/{bottom}"
        return {I: self.unit, E: "exp(1)", oo: "inf", s: self.s_letter}.get(x) or str(x)

    def brackets(self, text: str) -> str:
        """The text in round brackets."""
        return f"({text})"

    def power(self, base: Expr, exponent: Expr) -> str:
        """The text of a power, with `sqrt` for the exponent 1/2."""
        if exponent is S.Half:
            return f"sqrt({_write(base, self)})"
        raised = _write(exponent, self)
        bare = exponent.is_Integer or exponent.is_Symbol
        return f"{_base(base, self)}^{raised if bare else self.brackets(raised)}"

    def call(self, name: str, argument: Expr) -> str:
        """The text of a function applied to its argument."""
        return f"{name}({_write(argument, self)})"

    def product(self, top: list[Expr], bottom: list[Expr]) -> str:
        """The text of the factors `top` divided by the factors `bottom`."""
        above = "*".join(_factor(x, self) for x in top) or "1"
        below = "*".join(_factor(x, self) for x in bottom)
        if not bottom:
            return above
        return f"{above}/{below if len(bottom) == 1 else self.brackets(below)}"


@dataclass(frozen=True, eq=False)
class LatexStyle:
    """How the pieces of a formula are written in LaTeX. `unit` is the imaginary unit."""

    unit: str = "j"
    ascending: bool = False
    decimals: Decimals | None = None
    s_letter: str = "s"  # z in discrete time

    def atom(self, x: Expr) -> str:
        """The LaTeX for a symbol, a constant or a non-negative number."""
        if x.is_Float:
            return _latex_decimal(self.decimals.text(x) if self.decimals else _decimal(x, 4))
        if self.decimals and isinstance(x, Rational) and x.q != 1:
            above, below = self.decimals.quotient(x)
            if below == 1:
                return _latex_decimal(self.decimals.text(x))
            return self.product([above], [below])
        if isinstance(x, Rational):
            top, bottom = _integer_text(x.p), _integer_text(x.q)
            return top if x.q == 1 else rf"\frac{{{top}}}{{{bottom}}}"
        named = {I: self.unit, E: "e", oo: r"\infty", pi: r"\pi", s: self.s_letter}
        return named.get(x) or _latex_name(str(x))

    def brackets(self, text: str) -> str:
        """The LaTeX in round brackets, which grow around fractions and powers."""
        return rf"\left({text}\right)" if r"\frac" in text or "^" in text else f"({text})"

    def power(self, base: Expr, exponent: Expr) -> str:
        """The LaTeX for a power, with a root sign for the exponent 1/2."""
        if exponent is S.Half:
            return rf"\sqrt{{{_write(base, self)}}}"
        raised = self._exponent(exponent)
        name = _LATEX_FUNCTIONS.get(type(base).__name__)
        if name and exponent.is_Integer:
            return f"{name}^{{{raised}}}{self.brackets(_write(base.args[0], self))}"
        return f"{_base(base, self)}^{{{raised}}}"

    def call(self, name: str, argument: Expr) -> str:
        """The LaTeX for a function applied to its argument."""
        if name == "exp":
            return f"e^{{{self._exponent(argument)}}}"
        inside = _write(argument, self)
        if name in ("sin", "cos") and argument.is_Add and argument.has(t):  # ωt + φ, not φ + ωt
            terms = _ordered_terms(argument, self.ascending)
            inside = _sum(sorted(terms, key=lambda term: not term.has(t)), self)
        if name == "abs":
            return rf"\left|{inside}\right|"
        return _LATEX_FUNCTIONS.get(name, rf"\operatorname{{{name}}}") + self.brackets(inside)

    def product(self, top: list[Expr], bottom: list[Expr]) -> str:
        """The LaTeX for the factors `top` divided by the factors `bottom`."""
        if not bottom:
            return self._row(top)
        # Half of e^t is written with the half in front, but half of √2 as one fraction.
        inside = [x for x in top if x.is_number and x is not I] if _are_numbers(bottom) else top
        above, below = (
            _write(side[0], self) if len(side) == 1 else self._row(side) or "1"
            for side in (inside, bottom)
        )
        after = self._row([x for x in top if x not in inside])
        return rf"\frac{{{above}}}{{{below}}} {after}".rstrip()

    def _row(self, factors: list[Expr]) -> str:
        text = ""
        for x in factors:
            written = _factor(x, self)
            text += (r" \cdot " if written[0].isdigit() else " ") + written if text else written
        return text

    def _exponent(self, x: Expr) -> str:
        """The LaTeX for an exponent, with a slash since a stacked fraction would be too small."""
        top, bottom = x.as_numer_denom()
        if self.decimals and self.decimals.quotient(abs(x.as_coeff_Mul()[0]))[1] != bottom:
            return _write(x, self)
        if bottom.is_Integer and bottom != 1 and not top.is_Add:
            return f"{_write(top, self)}/{bottom}"
        return _write(x, self)


Style = PlainStyle | LatexStyle

# One object for each style, which the caches below then tell apart at no cost.
plain_style, latex_style = lru_cache(256)(PlainStyle), lru_cache(256)(LatexStyle)


def formula(x: Expr | int, style: Style) -> str:
    """An expression written in the given style."""
    if isinstance(x, int):
        return _integer_text(x)
    return _integer_text(x.p) if isinstance(x, Integer) else _formula(x, style)


@lru_cache(maxsize=4096)
def _formula(x: Expr, style: Style) -> str:
    if style.decimals and not style.decimals.keeps_form:
        x = worked_out(x)
    elif _has_roots(x):
        x = x.xreplace({root: approximate_root(root, 20) for root in x.atoms(CRootOf)})
        x = x.evalf(20, chop=True) if x.is_number else x
    return _write(x, style)


def _has_roots(x: Expr) -> bool:
    return isinstance(x, CRootOf) or any(map(_has_roots, x.args))


@lru_cache(maxsize=4096)  # the formulas of a class differ, but their terms repeat
def _write(x: Expr, style: Style) -> str:
    if isinstance(x, Elapsed):  # t - 1, where a signal would be written -1 + t
        return f"t - {_factor(t - x.args[0], style)}"
    if x.is_Mul:
        x = in_elapsed_time(x)
    if x.is_Add:
        return _sum(_ordered_terms(x, style.ascending), style)
    if x.is_Number and _has_minus_sign(x):
        return "-" + style.atom(-x)
    if x.is_Mul or _is_reciprocal(x):
        return _product(x, style)
    if isinstance(x, Pow):
        base, exponent = _as_power_of_a_pole(x)
        rounds = base != x.base and style.decimals and not style.decimals.keeps_form
        return style.power(worked_out(base) if rounds else base, exponent)
    if x.is_Function:
        name = type(x).__name__
        argument = x.args[0]
        if isinstance(x, Heaviside | DiracDelta) and is_delayed_time(argument):
            argument = Elapsed(argument)
        return style.call(_RENAMED.get(name, name), argument)
    return style.atom(x)


def _sum(terms: list[Expr], style: Style) -> str:
    first, *rest = (_term(term, style) for term in terms)
    return first + "".join(f" - {w[1:]}" if w[0] == "-" else f" + {w}" for w in rest)


def _product(x: Expr, style: Style) -> str:
    coefficient, factors = S.One, []
    for factor in factors_of(x):
        if factor.is_Number:
            coefficient *= factor
        else:
            factors.append(factor)
    top = _ordered_factors([f for f in factors if not _is_reciprocal(f)])
    inverted = (f.as_base_exp() for f in _ordered_factors(list(filter(_is_reciprocal, factors))))
    bottom = [base if n == -1 else Pow(base, -n) for base, n in inverted]
    above, below = _quotient(abs(coefficient), x, style.decimals)
    written = style.product([above] * (above != 1) + top, [below] * (below != 1) + bottom) or "1"
    return f"-{written}" if _has_minus_sign(coefficient) else written


def _quotient(size: Expr, product: Expr, decimals: Decimals | None) -> tuple[Expr, Expr]:
    """The numerator and denominator to print for `size`, the absolute coefficient of `product`."""
    if decimals and product.has(k):  # πk/3 is written as π/3 is
        product = product.xreplace({k: S.One})
    if decimals and (not is_angle(product) or (decimals.keeps_form and decimals.is_typed(size))):
        return decimals.quotient(size)
    return (Integer(size.p), Integer(size.q)) if isinstance(size, Rational) else (size, S.One)


def _term(x: Expr, style: Style) -> str:
    return _factor(x, style) if isinstance(x, Elapsed) else _write(x, style)


def _factor(x: Expr, style: Style) -> str:
    is_sum = x.is_Add or isinstance(x, Elapsed)
    return style.brackets(_write(x, style)) if is_sum else _write(x, style)


def _base(x: Expr, style: Style) -> str:
    bare = x.is_Symbol or x is pi or (x.is_Integer and x >= 0)
    return _write(x, style) if bare else style.brackets(_write(x, style))


def _is_reciprocal(x: Expr) -> bool:
    return isinstance(x, Pow) and isinstance(x.exp, Rational) and x.exp.p < 0


def _are_numbers(factors: list[Expr]) -> bool:
    return all(x.is_number for x in factors)


@lru_cache(maxsize=256)
def _is_variable(symbol: Symbol) -> bool:
    """Whether a symbol is s, t, k, a state or an input, and not a parameter."""
    return symbol in (s, t, k, u) or bool(re.fullmatch(r"[xu]\d+", symbol.name))


def _ordered_factors(factors: list[Expr]) -> list[Expr]:
    return sorted(factors, key=_factor_order) if len(factors) > 1 else factors  # the key is slow


@lru_cache(maxsize=1024)
def _factor_order(x: Expr) -> tuple[Any, ...]:
    base = x.base if isinstance(x, Pow) else x
    symbols = x.free_symbols
    if not symbols:
        return (0, x is I, base.is_Add, x.sort_key())
    shape = 0 if base.is_Symbol else 1 if base.is_Add else 2 if isinstance(x, exp) else 3
    shape = 2 if _is_geometric(x) else shape
    shape = (
        4 if isinstance(x, Heaviside | DiracDelta) else 0 if isinstance(base, Elapsed) else shape
    )
    return (2 if any(map(_is_variable, symbols)) else 1, shape, base == u, base.sort_key())


def _ordered_terms(x: Expr, ascending: bool) -> list[Expr]:
    symbols = frozenset().union(*map(_symbols, x.args))
    terms = sorted(x.args, key=lambda term: _term_order(term, symbols, ascending))
    first, last = terms[0], terms[-1]
    # 1 - 4a, not -4a + 1; polynomials in s keep their falling powers.
    if (
        len(terms) == 2
        and symbols
        and s not in symbols
        and _has_minus_sign(first)
        and not _has_minus_sign(last)
    ):
        return [last, first] if last.is_number else terms
    return terms


@lru_cache(maxsize=4096)
def _symbols(x: Expr) -> frozenset[Symbol]:
    return frozenset(x.free_symbols)


def _has_minus_sign(term: Expr) -> bool:
    number = term.as_coeff_Mul()[0]
    return bool(number.p < 0 if isinstance(number, Rational) else number.is_extended_negative)


@lru_cache(maxsize=4096)
def _term_order(term: Expr, symbols: frozenset[Symbol], ascending: bool) -> tuple[Any, ...]:
    own = _symbols(term)
    rest = term.as_coeff_Mul()[1]
    tie = (term.has(I), rest != 1, rest.sort_key())
    if s in symbols:
        return (_degree(term, {s}) * (1 if ascending else -1), -_degree(term, own), tie)
    if k in symbols:
        return (*_sequence_order(term), -_degree(term, {k}), term.has(sin), tie)
    if t in symbols and all(not _is_variable(x) or x == t for x in symbols):
        term = term.xreplace(dict.fromkeys(term.atoms(Elapsed), t))
        rates = [a.args[0].coeff(t) for a in Mul.make_args(term) if isinstance(a, exp)]
        rate = rates[0] if rates and rates[0].is_comparable else 0
        return (onset(term), bool(rates), -float(rate), term.has(t), _degree(term, {t}), tie)
    names = sorted(x.name for x in own if _is_variable(x) and not x.name.startswith("u"))
    return (not own, not names, names[:1], -_degree(term, own), names, tie)


def _is_geometric(x: Expr) -> bool:
    """Whether x is a power such as 2^k."""
    return isinstance(x, Pow) and k in _symbols(x.exp)


def _as_power_of_a_pole(x: Pow) -> tuple[Expr, Expr]:
    """A power's base and exponent: (1/2)^k and (√2)^k for what sympy makes 2^(-k) and 2^(k/2)."""
    if not (_is_geometric(x) and x.base.is_positive and x.base.is_number):
        return x.base, x.exp
    slope = x.exp.coeff(k)
    if isinstance(slope, Rational) and x.exp == slope * k and max(abs(slope.p), slope.q) <= 2:
        return x.base**slope, k
    return (1 / x.base, -x.exp) if slope == -1 else (x.base, x.exp)


def _sequence_order(term: Expr) -> tuple[float, bool, float]:
    """A sort key for a sequence's terms: polynomials, falling powers, then switches in order."""
    factors = factors_of(term)
    starts = [k - x.args[0] for x in factors if isinstance(x, Heaviside | DiracDelta)]
    bases = [_as_power_of_a_pole(x)[0] for x in factors if isinstance(x, Pow) and _is_geometric(x)]
    size = abs(complex(approximately(bases[0], 15))) if bases and bases[0].is_number else 0
    start = float(starts[0]) if starts and starts[0].is_Number else -1
    return start, bool(bases) or term.has(sin, cos), -size


def _degree(term: Expr, symbols: Collection[Expr]) -> float:
    powers = (factor.as_base_exp() for factor in Mul.make_args(term))
    return sum(n.p / n.q for base, n in powers if base in symbols and isinstance(n, Rational))


def _integer_text(n: int) -> str:
    """The digits of an integer, even past the 4,300 that `str` allows."""
    return str(n) if n.bit_length() < 1000 else f"{Decimal(int(n)):f}"


def _decimal(x: Expr, digits: int) -> str:
    """The text of a float, always with a point so that it is not read back as an integer."""
    mantissa, e, power = f"{float(x):.{digits}g}".partition("e")
    return mantissa + ("" if "." in mantissa else ".0") + e + power


def _latex_decimal(text: str) -> str:
    digits, _, power = text.partition("e")
    return rf"{digits} \cdot 10^{{{int(power)}}}" if power else digits


def _latex_name(name: str) -> str:
    found = re.fullmatch(r"([^\W\d_]+)_?(\w*)", name)
    stem, index = found.groups() if found else (name, "")
    if stem not in _GREEK and len(stem) > 1 and not index:
        stem, index = stem[0], stem[1:]  # Kp
    stem = f"\\{stem}" if stem in _GREEK else stem
    return f"{stem}_{{{index.replace('_', ',')}}}" if index else stem
