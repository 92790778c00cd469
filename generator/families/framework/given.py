"""The kinds of given: how each is read from what an instructor wrote, and how it is stored."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Add, Expr, I, MatrixBase, Symbol, nan, oo, zoo

from generator.core import symbols
from generator.core.assumptions import Assumptions, allowed, possible_signs
from generator.core.intervals import SIGNS
from generator.core.linalg import Matrix, entries, from_coefficients, is_multiplied_out
from generator.core.symbols import s, t, u
from generator.core.time_domain import CONTINUOUS, TIME_DOMAINS, TimeDomain
from generator.core.transfer import in_positive_powers
from generator.errors import InputError, unknown_name_error
from generator.notation.conditions import assumption_text, read_assumptions
from generator.notation.decimal_printer import Decimals
from generator.notation.printer import plain
from generator.notation.reader import read, read_fraction, read_given
from generator.notation.trees import uncancelled
from generator.notation.values import Kind, Range, Special, Vocabulary

Names = Mapping[str, Expr]

IN_S: Names = {"s": s, "lambda": s}
IN_T: Names = {"t": t}
IN_STATES: Names = {**{x.name: x for x in symbols.states(9)}, "x": symbols.states(1)[0], "u": u}

LARGEST_ORDER = 12  # larger than any exam needs, and still quick to solve

_MOST_ASSUMPTIONS = 24
_RESERVED = frozenset(("s", "t", "e", "i", "j", "pi", "lambda"))
_MATRIX_SYNTAX = re.compile(r";|,.*\]|^\s*\[[^\]]*\]\s*$|\\begin")


class NamesInTime(dict[str, Expr]):
    """The names that a problem's givens may use, with the time domain that they are read in."""

    def __init__(self, names: Names, time: TimeDomain) -> None:
        super().__init__(names)
        self.time = time


def _time_of(names: Names) -> TimeDomain:
    return names.time if isinstance(names, NamesInTime) else CONTINUOUS


def _vocabulary(variables: Names | None, names: Names) -> Vocabulary:
    """A given's own variables, which are z and k in discrete time, and the problem's names."""
    time = _time_of(names)
    own = time.renamed(variables or {})
    # A parameter may be called k. A family whose givens are sequences refuses that itself.
    taken = [x for x in ("z", "k") if x in own and x in names and names[x] != Symbol("k")]
    if time.discrete and taken:
        raise InputError(f"`{taken[0]}` is its variable in discrete time; declare another letter")
    return Vocabulary({**own, **names})


@dataclass(frozen=True)
class Given:
    """A kind of given: how it is read from an instructor's input, and how it is stored.

    `read` takes the input and the extra names that it may use, and returns the value. `store` turns
    the value into JSON data that `read` accepts.
    """

    read: Callable[[Any, Names], Any]
    store: Callable[[Any], Any] = plain
    optional: bool = False  # if it is left out, parts receive `default`
    declares: bool = False  # whether it names a symbol, or a tuple of them, for other givens to use
    default: Any = None


def matrix(
    variables: Names | None = None, *, column: bool = False, optional: bool = False
) -> Given:
    """A matrix whose entries may use `variables`. A flat list is a row, unless `column` is set."""

    def read(raw: Any, names: Names) -> Any:
        if isinstance(raw, list | tuple) and not any(isinstance(x, list | tuple) for x in raw):
            raw = [[x] for x in raw] if column else [raw]
        M = _read_real(Kind.MATRIX, raw, variables, names)
        if not 0 < min(M.shape) <= max(M.shape) <= LARGEST_ORDER:
            raise InputError(f"a matrix needs from 1 to {LARGEST_ORDER} rows and columns")
        return M

    return Given(read, optional=optional)


def expression(variables: Names | None = None, *, optional: bool = False) -> Given:
    """An expression in `variables`, or a number if there are none."""
    return Given(
        lambda raw, names: _read_real(Kind.EXPRESSION, raw, variables, names), optional=optional
    )


def polynomial(*, optional: bool = False) -> Given:
    """A polynomial, written in s or as its coefficients from the highest power down.

    A sum of fractions such as 1 + K L(s) is read too, with nothing cancelled in L.
    """

    def read(raw: Any, names: Names) -> Any:
        if not is_list_or_matrix(raw):
            return _with_terms_uncancelled(expression(IN_S).read(raw, names), raw, names)
        M = matrix(IN_S).read(raw, names)
        if len(M) > 1 and (M.has(s) or 1 not in M.shape):
            raise InputError("write a polynomial in s, or one row of its coefficients")
        return from_coefficients(list(M))

    return Given(read, optional=optional)


def _with_terms_uncancelled(value: Expr, raw: Any, names: Names) -> Any:
    """`value`, or if it is a sum with s in a denominator, that sum as it was typed."""
    if not value.is_Add or is_multiplied_out(value) or not value.as_numer_denom()[1].has(s):
        return value
    text = raw if isinstance(raw, str) else plain(raw)
    tree = read(Kind.EXPRESSION, text, _vocabulary(IN_S, names))[0].typed[0]
    return Add(*map(uncancelled, tree.args)) if tree.op == "+" else value


def is_list_or_matrix(raw: Any) -> bool:
    """Whether the input is a list or a matrix, rather than a single expression."""
    return isinstance(raw, list | tuple) or bool(
        isinstance(raw, str) and _MATRIX_SYNTAX.search(raw)
    )


def transfer_function(*, or_matrix: bool = False) -> Given:
    """A fraction in s, read without cancelling. With `or_matrix`, a matrix is accepted too."""

    def read(raw: Any, names: Names) -> Any:
        if or_matrix and is_list_or_matrix(raw):
            M = matrix(IN_S).read(raw, names)
            M = M.applyfunc(in_positive_powers) if _time_of(names).discrete else M
            return M if len(M) > 1 else M[0]
        expression(IN_S).read(raw, names)  # only to check that it is real and finite
        G = read_fraction(raw, _vocabulary(IN_S, names))
        return in_positive_powers(G) if _time_of(names).discrete else G

    return Given(read)


def expressions(variables: Names | None = None, *, optional: bool = False) -> Given:
    """A list of expressions, written as a list, a vector or a single one; parts get a tuple."""

    def read(raw: Any, names: Names) -> tuple[Expr, ...]:
        point = variables is None and re.fullmatch(r"\(.*,.*\)", str(raw).strip())
        if isinstance(raw, str) and (point or ";" in raw or raw.lstrip().startswith("[")):
            return tuple(_read_real(Kind.MATRIX, raw, variables, names))
        items = raw if isinstance(raw, list | tuple) else [raw]
        if not 0 < len(items) <= LARGEST_ORDER:
            raise InputError(f"the list needs from 1 to {LARGEST_ORDER} entries")
        unwrapped = (x[0] if isinstance(x, list) and len(x) == 1 else x for x in items)
        return tuple(_read_real(Kind.EXPRESSION, x, variables, names) for x in unwrapped)

    return Given(read, lambda items: [plain(x) for x in items], optional)


def interval(variable: Symbol, *, optional: bool = False) -> Given:
    """A range such as "[0, 2pi)", of `variable` unless it names another.

    A list of two numbers is the closed interval between them.
    """

    def read(raw: Any, names: Names) -> Range:
        if isinstance(raw, list | tuple) and len(raw) == 2:
            raw = f"[{', '.join(plain(_read_real(Kind.EXPRESSION, x, None, names)) for x in raw)}]"
        found = read_given(Kind.RANGE, raw, Vocabulary({**IN_STATES, **names}))
        if not isinstance(found, Range) or not found.where:
            raise InputError("this is not an interval; write one as [0, 2pi)")
        return Range(found.variable or variable, found.where)

    return Given(read, optional=optional)


def name(*, optional: bool = False) -> Given:
    """A given that names a parameter for the other givens to use; parts receive its Symbol."""
    return Given(lambda raw, _: _symbol(raw), optional=optional, declares=True)


def parameters(*, optional: bool = False) -> Given:
    """One parameter's name, or a list of two; parts receive a Symbol, or a tuple of two."""

    def read(raw: Any, _: Names) -> Symbol | tuple[Symbol, ...]:
        found = _symbols(raw)
        if len(found) > 2:
            raise InputError("name one parameter or two; other letters go in `constants`")
        return found if len(found) == 2 else found[0]

    return Given(read, written, optional, declares=True)


def constants() -> Given:
    """The names of real letters that stay in the answers; parts receive a tuple of Symbols."""
    return Given(lambda raw, _: _symbols(raw), written, optional=True, declares=True, default=())


def states() -> Given:
    """The names of the states; parts receive a tuple of Symbols, or None for x1, x2 and so on."""
    return Given(
        lambda raw, _: _symbols(raw, _RESERVED - {"i"}), written, optional=True, declares=True
    )


def assumptions() -> Given:
    """A condition on the declared letters, or a list; parts receive a tuple of `Assumption`s.

    A family calls this given `assume`, which is where `Problem.assumptions` looks.
    """

    def read(raw: Any, names: Names) -> Assumptions:
        texts = raw if isinstance(raw, list | tuple) else [raw]
        if not all(isinstance(x, str) for x in texts):
            raise InputError('write a condition such as "k > 0", or a list of them')
        found = tuple(dict.fromkeys(x for text in texts for x in read_assumptions(text, names)))
        if len(found) > _MOST_ASSUMPTIONS:
            raise InputError(f"there can be at most {_MOST_ASSUMPTIONS} conditions")
        _require_consistent(found)
        return tuple(x for x in found if x.expression.free_symbols)

    return Given(read, lambda found: list(map(assumption_text, found)), optional=True, default=())


def _require_consistent(found: Assumptions) -> None:
    """Raise InputError if one assumption is seen to contradict the others."""
    for x in found:
        others = tuple(y for y in found if y != x)
        never = possible_signs(x.expression, others).isdisjoint(SIGNS[x.relation])
        if never or not all(allowed(letter, found) for letter in x.expression.free_symbols):
            company = " together with the other conditions" if others else ""
            raise InputError(f"`{assumption_text(x)}` cannot hold{company}")


def declared(value: Symbol | tuple[Symbol, ...] | None) -> tuple[Symbol, ...]:
    """The symbols in the value of a declaring given, as a tuple of any length."""
    return (value,) if isinstance(value, Symbol) else value or ()


def _symbols(raw: Any, reserved: frozenset[str] = _RESERVED) -> tuple[Symbol, ...]:
    """The symbols named by a list, or by one text with commas between the names."""
    items = raw.split(",") if isinstance(raw, str) else raw
    found = tuple(
        _symbol(x, reserved) for x in (items if isinstance(items, list | tuple) else [raw])
    )
    if not 0 < len(found) <= LARGEST_ORDER:
        raise InputError(f"the list needs from 1 to {LARGEST_ORDER} names")
    if len(set(found)) < len(found):
        raise InputError("a name is listed twice")
    return found


def _symbol(raw: Any, reserved: frozenset[str] = _RESERVED) -> Symbol:
    raw = raw.name if isinstance(raw, Symbol) else raw
    if not isinstance(raw, str) or not re.fullmatch(r"[^\W\d_]\w{0,11}", raw.strip()):
        raise InputError(f"{raw!r} is not a name; write a letter, such as `k`")
    text = raw.strip()
    symbol = Symbol(text) if text.isascii() else read_given(Kind.EXPRESSION, text)
    if not symbol.is_Symbol or symbol.name in reserved:
        raise InputError(f"`{text}` already has a meaning; use another letter, such as `k`")
    return symbol


def time() -> Given:
    """A given that is "continuous" (the default) or "discrete"; parts receive a `TimeDomain`.

    A family calls this given `time`. In discrete time, the other givens and the answers are typed
    and printed with z for the symbol s, and with k in place of t.
    """
    choice = word(*TIME_DOMAINS)
    return Given(
        lambda raw, names: TIME_DOMAINS[choice.read(raw, names)],
        str,
        optional=True,
        default=CONTINUOUS,
    )


def word(*choices: str, optional: bool = False) -> Given:
    """A given that is one of the words in `choices`."""

    def read(raw: Any, _: Names) -> str:
        if raw not in choices:
            raise unknown_name_error("choice", str(raw), choices)
        return str(raw)

    return Given(read, str, optional)


def written(value: Any, decimals: Decimals | None = None, time: TimeDomain = CONTINUOUS) -> Any:
    """A value as the text that an instructor would write; lists and tables keep their shape."""
    if isinstance(value, MatrixBase):
        return plain(Matrix(value), decimals=decimals, time=time)
    if isinstance(value, Expr | Range):
        return plain(value, decimals=decimals, time=time)
    if isinstance(value, Mapping):
        return {key: written(x, decimals, time) for key, x in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [written(x, decimals, time) for x in value]
    return value


def _read_real(kind: Kind, raw: Any, variables: Names | None, names: Names) -> Any:
    """Read a value of this kind. Raises InputError unless it is real and finite."""
    value = read_given(kind, raw, _vocabulary(variables, names))
    if isinstance(value, Matrix) and all(x.is_Rational for x in entries(value)):
        return value
    if isinstance(value, Special) or value.has(oo, -oo, zoo, nan):
        raise InputError(f"`{raw}` is not a finite value")
    if value.has(I):
        raise InputError(f"`{raw}` is not real, and the course's systems are")
    return value
