"""Block diagrams as graphs, and their transfer functions and characteristic polynomials."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from sympy import Add, Expr, Mul, Poly, S, Symbol, factor
from sympy.polys.fields import sfield

from generator.core import linalg
from generator.core.static_errors import collected, sides
from generator.core.symbols import s
from generator.errors import InputError

Wire = tuple[int, int]  # an element, and the position of one of its inputs
Row = dict[int, Any]  # a linear combination: the coefficient of each element's signal


@dataclass(frozen=True)
class Element:
    """A block, a summing point, or an external signal, which has no inputs.

    Elements refer to one another by their positions in the diagram.
    """

    inputs: tuple[int, ...] = ()
    signs: tuple[int, ...] = ()  # of the inputs
    gain: Expr | None = None  # of a block: a name or a formula
    name: str | None = None  # of the signal that leaves it


@dataclass(frozen=True)
class BlockDiagram:
    """Elements, with the two whose signals are the input and the output."""

    elements: tuple[Element, ...]
    input: int
    output: int

    @property
    def gains(self) -> list[Expr]:
        """What is written in each block."""
        return [x.gain for x in self.elements if x.gain is not None]

    @property
    def other_inputs(self) -> list[Symbol]:
        """The external signals besides the input."""
        found = (i for i, x in enumerate(self.elements) if not x.inputs and i != self.input)
        return [self.symbol(i) for i in found]

    @property
    def symbols(self) -> dict[int, Symbol]:
        """The symbol of each signal that has a name."""
        return {i: self.symbol(i) for i, x in enumerate(self.elements) if x.name}

    @property
    def input_symbol(self) -> Symbol:
        """The input's symbol."""
        return self.symbol(self.input)

    @property
    def output_symbol(self) -> Symbol:
        """The output's symbol."""
        return self.symbol(self.output)

    def symbol(self, element: int) -> Symbol:
        """The symbol of a signal that has a name."""
        return Symbol(str(self.elements[element].name))

    def wires_from(self, element: int) -> list[Wire]:
        """The wires that carry an element's signal."""
        return [
            (i, k)
            for i, x in enumerate(self.elements)
            for k, source in enumerate(x.inputs)
            if source == element
        ]

    def reached_from(self, element: int) -> set[int]:
        """The positions of this element and of every element that its signal flows to."""
        found, pending = set(), [element]
        while pending:
            if (current := pending.pop()) not in found:
                found.add(current)
                pending += [i for i, _ in self.wires_from(current)]
        return found

    @property
    def returning_wires(self) -> list[Wire]:
        """The feedback wires: those that close a loop in a depth-first walk from the input."""
        found: list[Wire] = []
        seen: set[int] = set()

        def follow(path: tuple[int, ...]) -> None:
            seen.add(path[-1])
            for wire in self.wires_from(path[-1]):
                if wire[0] in path:
                    found.append(wire)
                elif wire[0] not in seen:
                    follow((*path, wire[0]))

        follow((self.input,))
        return found

    def with_wires_scaled(self, wires: Iterable[Wire], by: int) -> "BlockDiagram":
        """The diagram with these wires' signs reversed (by -1) or the wires cut (by 0)."""
        chosen = set(wires)
        elements = (
            replace(
                x, signs=tuple(c * by if (i, k) in chosen else c for k, c in enumerate(x.signs))
            )
            for i, x in enumerate(self.elements)
        )
        return replace(self, elements=tuple(elements))


class SingularDiagram(InputError):
    """Raised for a diagram whose equations have no single solution."""

    def __init__(self) -> None:
        super().__init__("the equations do not determine the signals: a loop's gain is exactly 1")


def _rows(diagram: BlockDiagram, gains: list[Expr]) -> dict[int, Row]:
    """Each signal in terms of others, over a field of fractions, with other inputs at zero."""
    field, values = sfield([*gains, Symbol("unused")], domain="QQ")
    remaining = iter(values)
    rows: dict[int, Row] = {}
    for i, x in enumerate(diagram.elements):
        gain = field.one if x.gain is None else next(remaining)
        for source, sign in zip(x.inputs, x.signs, strict=True):
            row = rows.setdefault(i, {})
            if diagram.elements[source].inputs or source == diagram.input:
                row[source] = row.get(source, 0) + gain * sign
    return rows


@dataclass(frozen=True)
class SignalEquation:
    """A signal as a sum of terms, each a coefficient and a signal."""

    signal: Symbol
    terms: tuple[tuple[Expr, Symbol], ...]


@dataclass(frozen=True)
class SolvedLoop:
    """One stage of a reduction, in which a signal that depends on itself is solved for."""

    equations: tuple[SignalEquation, ...]  # all that are left; the first is solved
    divisor: Expr  # one less the loop's gain
    rest: SignalEquation  # the first equation without the signal's own term
    solved: SignalEquation


@dataclass(frozen=True)
class Reduction:
    """A diagram's equations solved by substitution, one loop at a time."""

    equations: tuple[SignalEquation, ...]  # of the named signals, as the diagram shows them
    loops: tuple[SolvedLoop, ...]
    transfer: Expr
    determinant: Expr  # the product of the divisors, which is 1 + L for a single loop


@lru_cache(maxsize=256)
def reduction(diagram: BlockDiagram) -> Reduction:
    """The steps of solving a diagram for its transfer function, in the blocks' names.

    Raises SingularDiagram if a loop's gain is exactly 1.
    """
    rows = _rows(diagram, diagram.gains)

    def equation(i: int, row: Row) -> SignalEquation:
        in_order = sorted(row, key=lambda k: (k != diagram.input, k))
        terms = ((_tidy(row[k]), diagram.symbol(k)) for k in in_order if row[k])
        return SignalEquation(diagram.symbol(i), tuple(terms))

    for i in [i for i in rows if diagram.elements[i].name is None]:
        _substitute(rows, i)
    first = tuple(equation(*item) for item in rows.items())
    loops, determinant = [], 1
    while True:
        others = [i for i in rows if i != diagram.output]
        if plain := [i for i in others if not rows[i].get(i)]:
            # A signal that few others use goes first, so that those at take-off points stay.
            _substitute(rows, min(plain, key=lambda i: sum(i in row for row in rows.values())))
            continue
        if others and not rows[diagram.output].get(diagram.output):
            # The output closes no loop of its own, so the other signals can do without it.
            output = rows[diagram.output]
            _substitute(rows, diagram.output)
            rows[diagram.output] = output
            if not all(rows[i].get(i) for i in others):
                continue
        i = others[0] if others else diagram.output
        if not rows[i].get(i):
            break
        before = tuple(equation(k, rows[k]) for k in dict.fromkeys((i, *rows)))
        if not (divisor := 1 - rows[i].pop(i)):
            raise SingularDiagram
        rest, determinant = equation(i, rows[i]), determinant * divisor
        rows[i] = {k: c / divisor for k, c in rows[i].items()}
        loops.append(SolvedLoop(before, _tidy(divisor), rest, equation(i, rows[i])))
    transfer = _tidy(rows[diagram.output].get(diagram.input, 0))
    return Reduction(first, tuple(loops), transfer, _tidy(determinant))


def _substitute(rows: dict[int, Row], signal: int) -> None:
    """Remove a signal's equation, and put it into the others."""
    value = rows.pop(signal)
    for row in rows.values():
        if weight := row.pop(signal, 0):
            for k, c in value.items():
                if k != signal:
                    row[k] = row.get(k, 0) + weight * c


def _tidy(x: Any) -> Expr:
    """An element of a field of fractions as an expression.

    Factors of the numerator that are not sums are taken out in front. A denominator without s is
    scaled so that its constant term, if it has one, is 1.
    """
    if isinstance(x, int):
        return S(x)
    top, bottom = x.numer.as_expr(), x.denom.as_expr()
    constant = S.One if bottom.has(s) else bottom.as_coeff_Add()[0] or S.One
    top, bottom = (top / constant).expand(), (bottom / constant).expand()
    shared = Mul(*(f for f in Mul.make_args(factor(top)) if not f.is_Add and not f.is_number))
    if top.is_Add and shared != 1:
        return Mul(shared, (top / shared).expand(), 1 / bottom)
    return Mul(top, 1 / bottom)


def substituted(formula: Expr, blocks: Mapping[Symbol, Expr]) -> tuple[Expr, Expr]:
    """The numerator and denominator of a formula in names, with the blocks' fractions put in.

    Both are multiplied by the blocks' denominators, and nothing is cancelled.
    """
    fractions = {x: sides(value) for x, value in blocks.items() if formula.has(x)}
    if not fractions:
        return formula.as_numer_denom()
    polynomials = [Poly(x, *fractions) for x in formula.as_numer_denom()]
    highest = [max(0, *(p.degree(x) for p in polynomials)) for x in fractions]

    def cleared(powers: tuple[int, ...]) -> Expr:
        each = zip(fractions.values(), powers, highest, strict=True)
        return Mul(*(n**k * d ** (most - k) for (n, d), k, most in each))

    top, bottom = (Add(*(c * cleared(k) for k, c in p.terms())) for p in polynomials)
    return top, bottom


def with_formulas_named(diagram: BlockDiagram) -> tuple[BlockDiagram, dict[Symbol, Expr]]:
    """The diagram with a new name in every block, and what each name replaces."""
    names = {i: Symbol(f"#{i}") for i, x in enumerate(diagram.elements) if x.gain is not None}
    elements = (replace(x, gain=names.get(i)) for i, x in enumerate(diagram.elements))
    replaced = dict(zip(names.values(), diagram.gains, strict=True))
    return replace(diagram, elements=tuple(elements)), replaced


def characteristic_polynomial(diagram: BlockDiagram, blocks: Mapping[Symbol, Expr]) -> Expr | None:
    """The polynomial of all the modes: the determinant times every block's denominator.

    It is None if the loop is not well posed, so that its highest terms cancel.
    """
    named, gains = with_formulas_named(diagram)
    values = {x: gain.xreplace(blocks) for x, gain in gains.items()}
    determinant = reduction(named).determinant
    outside = Mul(*(sides(value)[1] for x, value in values.items() if not determinant.has(x)))
    top, bottom = substituted(determinant, values)
    inside = collected(top)
    if inside == 0 or len(linalg.coefficients(inside)) < len(
        linalg.coefficients(collected(bottom))
    ):
        return None
    return collected(inside * outside)
