"""The transfer function of a block diagram, its characteristic polynomial, and its stability.

Givens: `signals` is a list of linear equations, such as "e = r - H*y" and "y = G*e", from which the
diagram is drawn. `blocks` is a table of each block's formula in s, or a list of bare names; in a
table, "" leaves a block bare. The transfer function runs from the signal `input`, which has no
equation, to the signal `output`. Any other signal with no equation is a further input, and is zero.

`formula` is the transfer function in the blocks' names, and `transfer` has their formulas put in.
If no block is bare there is a `characteristic_polynomial`, in which nothing is cancelled, and the
verdict `stable`, or with a `parameter` a `stable_range`. `constants` are further letters, and
`assume` restricts any of them.
"""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from sympy import Expr, Symbol, cancel

from generator.core import block_diagrams, linalg
from generator.core import transfer as ratios
from generator.core.block_diagrams import BlockDiagram, Reduction, SingularDiagram
from generator.core.parameter_space import ParameterSpace
from generator.core.static_errors import collected
from generator.core.symbols import s
from generator.errors import InputError, located
from generator.families import block_diagram_draws
from generator.families.common_parts import closed_loop_stability, diagram_mistakes
from generator.families.common_parts import parameters as letters
from generator.families.common_parts.parameters import answer_of, unless_a_guess
from generator.families.framework import (
    HALF,
    QUARTER,
    Family,
    Kind,
    Level,
    NotApplicable,
    Same,
    given,
    yes_no,
)
from generator.notation import signal_equations
from generator.notation.printer import plain
from generator.notation.values import Value

Blocks = Mapping[str, Expr]  # a bare block's value is its own symbol
Formulas = Mapping[Symbol, Expr]


def _name(raw: Any, _: given.Names | None = None) -> str:
    """The name of a block or signal, less any "(s)". Raises InputError if it is not valid."""
    text = raw.strip().removesuffix("(s)") if isinstance(raw, str) else ""
    if not signal_equations.NAME.fullmatch(text) or text == "s":
        raise InputError(f"{raw!r} is not a name; write letters and digits, such as `G1` or `y`")
    return text


def _read_blocks(raw: Any, names: given.Names) -> Blocks:
    if not isinstance(raw, Mapping):
        listed = raw.split(",") if isinstance(raw, str) else raw
        if not isinstance(listed, list | tuple):
            raise InputError('write a table such as { G = "1/s" }, or a list of names')
        raw = dict.fromkeys(map(_name, listed))
    found: dict[str, Expr] = {}
    for key, formula in raw.items():
        name = _name(key)
        with located(f"block `{name}`"):
            if formula is None or (isinstance(formula, str) and formula.strip() in ("", name)):
                found[name] = Symbol(name)
                continue
            if isinstance(names.get(name), Symbol):
                raise InputError("a block with a formula cannot share its name with a letter")
            found[name] = given.transfer_function().read(formula, names)
            ratios.polynomials(found[name])  # only to check that it is rational
    return dict(sorted(found.items()))


def _read_signals(raw: Any, names: given.Names) -> tuple[str, ...]:
    """The equations as text, with numbers for the letters that an exam varies."""
    texts = re.split(r"[;\n]", raw) if isinstance(raw, str) else raw
    if not isinstance(texts, list | tuple) or not all(isinstance(x, str) for x in texts):
        raise InputError('write a list of equations, such as ["e = r - y", "y = G*e"]')

    def with_number(word: re.Match[str]) -> str:
        value = names.get(word[1])
        return f"({plain(value)})" if value is not None and value.is_number else word[0]

    return tuple(signal_equations.WORD.sub(with_number, x.strip()) for x in texts if x.strip())


family = Family(
    "block-diagram",
    topic="feedback",
    givens={
        "blocks": given.Given(_read_blocks, given.written, optional=True, default={}),
        "signals": given.Given(_read_signals, list),
        "input": given.Given(_name, str),
        "output": given.Given(_name, str),
        **letters.letter_givens(optional=True),
    },
)
letters.add_space(family)


@family.step
def diagram(
    signals: tuple[str, ...],
    blocks: Blocks,
    input: str,
    output: str,
    parameters: letters.Constants,
    constants: letters.Constants,
) -> BlockDiagram:
    """The diagram's blocks, summing points and wires."""
    gains = [*blocks, *(x.name for x in (*parameters, *constants))]
    return signal_equations.read_diagram(signals, gains, input, output)


@family.step
def formulas(blocks: Blocks) -> Formulas:
    """The formula of each block that has one."""
    return {Symbol(name): x for name, x in blocks.items() if x != Symbol(name)}


@family.step
def bare(
    blocks: Blocks, parameters: letters.Constants, constants: letters.Constants
) -> list[Symbol]:
    """The blocks of which only the name is known."""
    named = (Symbol(name) for name, x in blocks.items() if x == Symbol(name))
    return [x for x in named if x not in (*parameters, *constants)]


@family.step
def reduction(diagram: BlockDiagram) -> Reduction:
    """The equations solved by substitution."""
    return block_diagrams.reduction(diagram)


def _spellings(names: list[Symbol]) -> dict[str, Expr]:
    """The names as an answer may write them, which includes G(s) for G."""
    return {x.name + suffix: x for x in names for suffix in ("", "(s)")}


@family.part(
    Kind.EXPRESSION,
    points=3,
    when=lambda formulas: bool(formulas),
    variables=[s],
    aliases=lambda formulas, bare: _spellings([*formulas, *bare]),
)
def formula(reduction: Reduction) -> Expr:
    """The transfer function in the blocks' names."""
    return reduction.transfer


def _cleared(formula: Any, formulas: Formulas) -> tuple[Expr, Expr]:
    """The numerator and denominator in s, uncancelled, once the blocks' formulas are put in.

    Raises NotApplicable if `formula` is not rational, or its denominator becomes zero.
    """
    if not isinstance(formula, Expr) or not formula.is_rational_function(s, *formulas):
        raise NotApplicable
    top, bottom = block_diagrams.substituted(formula, formulas)
    if collected(bottom) == 0:
        raise NotApplicable
    return collected(top), collected(bottom)


def _in_s(formula: Expr, formulas: Formulas) -> Expr:
    return ratios.lowest_terms(*_cleared(formula, formulas)) if formulas else formula


@family.step
def cleared(formula: Expr, formulas: Formulas) -> tuple[Expr, Expr]:
    """The transfer function's numerator and denominator before anything is cancelled."""
    return _cleared(formula, formulas)


@family.part(Kind.EXPRESSION, points=3, variables=[s], aliases=lambda bare: _spellings(bare))
def transfer(formula: Expr, formulas: Formulas) -> Expr:
    """The transfer function from the input to the output, with each block's formula put in."""
    return _in_s(formula, formulas)


def _add_mistake(code: str, credit: Fraction, wrong: Callable[[BlockDiagram], list[Expr]]) -> None:
    """Add a mistake in reading the diagram to both `formula` and `transfer`."""

    @formula.mistake(code, credit)
    def in_names(diagram: BlockDiagram) -> list[Expr]:
        return wrong(diagram)

    @transfer.mistake(code, credit)
    def in_s(diagram: BlockDiagram, formulas: Formulas) -> list[Expr]:
        sides = (block_diagrams.substituted(x, formulas) for x in wrong(diagram))
        return [ratios.lowest_terms(top, bottom) for top, bottom in sides if collected(bottom)]


for _mistake in diagram_mistakes.MISTAKES:
    _add_mistake(*_mistake)


def _scaled(p: Expr) -> Expr:
    """The polynomial made monic, unless its leading coefficient holds a letter."""
    falling = linalg.coefficients(p)
    return (
        p
        if falling[0].free_symbols
        else linalg.from_coefficients([c / falling[0] for c in falling])
    )


@family.step
def modes(diagram: BlockDiagram, formulas: Formulas, bare: list[Symbol]) -> Expr:
    """The characteristic polynomial, which a diagram has if every block's formula is known."""
    if bare or (p := block_diagrams.characteristic_polynomial(diagram, formulas)) is None:
        raise NotApplicable
    return _scaled(p)


@family.check
def require_valid(
    diagram: BlockDiagram,
    blocks: Blocks,
    formulas: Formulas,
    reduction: Reduction,
    parameters: letters.Constants,
    modes: Expr | None = None,
) -> None:
    """Refuse a block that no equation uses, and a diagram with no transfer function."""
    used = {x.name for gain in diagram.gains for x in gain.free_symbols}
    for name in (name for name in blocks if name not in used):
        raise InputError(f"no equation in `signals` uses the block `{name}`")
    if diagram.output not in diagram.reached_from(diagram.input):
        raise InputError("no path leads from the input to the output")
    for x in (reduction.transfer, 1 / reduction.determinant):
        if collected(block_diagrams.substituted(x, formulas)[1]) == 0:
            raise SingularDiagram
    if modes is not None:
        closed_loop_stability.require_solvable(modes, parameters)


@family.part(Kind.EXPRESSION, points=2, variables=[s], when=lambda modes: modes.has(s))
def characteristic_polynomial(modes: Expr) -> Expr:
    """The polynomial of all the modes, also those that cancel in the transfer function."""
    return modes


@characteristic_polynomial.accepts
def is_a_multiple(answer: Expr, modes: Expr, same: Same) -> bool:
    """Whether the answer is the polynomial times a constant, which has the same roots."""
    if not answer.has(s) or not answer.is_polynomial(s) or collected(answer) == 0:
        return False
    own, key = (linalg.coefficients(collected(x)) for x in (answer, modes))
    ratios = zip(own, key, strict=False)
    return len(own) == len(key) and all(
        same(cancel(a / own[0]), cancel(b / key[0])) for a, b in ratios
    )


@family.step
def visible(reduction: Reduction, formulas: Formulas, modes: Expr) -> Expr:
    """The polynomial of the transfer function's poles, scaled as the characteristic one is."""
    below = ratios.ratio(_in_s(reduction.transfer, formulas))[1].as_expr()
    return collected(cancel(below * linalg.coefficients(modes)[0]))


@family.step
def hidden(modes: Expr, visible: Expr) -> Expr:
    """The monic factor of the characteristic polynomial that cancels in the transfer function."""
    found = ratios.ratio(ratios.lowest_terms(modes, visible))[0]
    return found.monic().as_expr()


@characteristic_polynomial.mistake("factor-cancelled", credit=QUARTER)
def poles_only(visible: Expr) -> Expr:
    """A mistake: the transfer function's denominator, in lowest terms."""
    return visible


@characteristic_polynomial.mistake("feedback-sign", credit=HALF)
def with_feedback_reversed(diagram: BlockDiagram, formulas: Formulas) -> list[Expr]:
    """A mistake: the polynomial with the sign of a feedback path reversed."""
    solvable = diagram_mistakes.with_feedback_reversed(diagram)
    found = (block_diagrams.characteristic_polynomial(x, formulas) for x in solvable)
    return [_scaled(p) for p in found if p is not None]


@family.step
def working_polynomial(
    characteristic_polynomial: Expr, modes: Expr, hidden: Expr, transfer: Value, visible: Expr
) -> Expr:
    """The polynomial that decides stability, for follow-through.

    It is a student's own if that differs from the key, and else their transfer function's
    denominator, provided that no mode is hidden.
    """
    if characteristic_polynomial != modes or hidden != 1 or not isinstance(transfer, Expr):
        return characteristic_polynomial
    if not transfer.is_rational_function(s):
        return modes
    below = ratios.ratio(transfer)[1].as_expr()
    return modes if not ratios.lowest_terms(below, visible).has(s) else collected(below)


@family.part(
    Kind.CHOICE, points=2, options=yes_no("stable", "internally stable", "asymptotically stable")
)
def stable(working_polynomial: Expr) -> bool:
    """Whether the system is internally stable: every mode decays, also a hidden one."""
    return closed_loop_stability.is_stable(working_polynomial)


@stable.mistake("hidden-mode-missed")
def from_the_poles(visible: Expr) -> bool:
    """A mistake: the verdict from the poles of the transfer function alone."""
    return closed_loop_stability.is_stable(visible)


@family.part(Kind.RANGE, points=3)
def stable_range(
    working_polynomial: Expr, space: ParameterSpace, diagram: BlockDiagram, formulas: Formulas
) -> Value:
    """The values of the parameter for which the system is internally stable."""
    gains = (*diagram.gains, *formulas.values())
    return answer_of(closed_loop_stability.stable_set(working_polynomial, space, gains), space)


@stable_range.mistake("hidden-mode-missed", credit=QUARTER)
def range_from_the_poles(visible: Expr, space: ParameterSpace) -> Value | None:
    """A mistake: the values for which the transfer function's poles are stable."""
    return unless_a_guess(closed_loop_stability.stable_set(visible, space, ()), space)


_TRANSFER = ("formula", "transfer")
_IN_NAMES = {"names": ("transfer",)}
family.draws(
    easy=Level(("series", "parallel", "loop"), _TRANSFER, on_request=_IN_NAMES),
    medium=Level(
        ("nested", "feedforward", "disturbance"), (*_TRANSFER, "stable"), on_request=_IN_NAMES
    ),
    hard=Level(
        ("crossed", "nested", "hidden"),
        (*_TRANSFER, "characteristic_polynomial", "stable"),
        on_request=_IN_NAMES,
    ),
)(block_diagram_draws.draw)
