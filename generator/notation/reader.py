"""Reading text as a value. A student's text gives every fair reading; an instructor's gives one."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from sympy import Expr, ImmutableMatrix, Integer, MatrixBase, Mul, Rational, Symbol

from generator.core.constructors import product_of, reciprocal_of, sum_of
from generator.core.linalg import from_entries
from generator.core.symbols import k, s
from generator.errors import InputError
from generator.notation.ambiguity import Ambiguities, disambiguated, interpretations
from generator.notation.choices import options_for, read_choice
from generator.notation.errors import Unreadable, printable
from generator.notation.inequalities import parse_condition
from generator.notation.limits import CHARACTERS, PAST_A_LIMIT
from generator.notation.lists import read_multiset
from generator.notation.matrices import read_matrix
from generator.notation.normalize import NormalizedText, normalized_text, without_calls
from generator.notation.phrases import (
    check_undamaged,
    refers_to_earlier_list,
    values_in_words,
    without_prose,
    without_roundings,
)
from generator.notation.piecewise import joined_pieces
from generator.notation.points import read_points
from generator.notation.printer import plain
from generator.notation.ranges import is_true, read_range
from generator.notation.remarks import read_among_remarks
from generator.notation.scalars import read_expression, read_number
from generator.notation.sequence_pieces import joined_cases, with_round_brackets
from generator.notation.trees import Node, Reading, decimals, tree_of, uncancelled, walk
from generator.notation.values import OPEN_VOCABULARY, Kind, Special, Vocabulary

# For the fast path, `read_simple`.
_WHOLE = r"(?:0|[1-9][0-9]{0,17})"
_INTEGER = re.compile(rf"-?{_WHOLE}")
_NESTED_ROWS = re.compile(r"\], ?\[")
_POWER = re.compile(r"([a-z][0-9]?)(?:\^([1-9][0-9]?))?")
_QUOTIENT = re.compile(rf"({_WHOLE}|\([-+*^ s0-9]+\))/(\([-+*^ s0-9]+\))")
_SIGN = re.compile(r"(?<=\w) ?([-+]) ?")
_MOST_FACTORS = 4  # so that no degree passes the grammar's limit

__all__ = [
    "Reading",
    "Unreadable",
    "condition_holds",
    "is_blank",
    "options_for",
    "read",
    "read_given",
]

MOST_READINGS = 24

_READERS: dict[Kind, Callable[[NormalizedText, Vocabulary, Ambiguities], Reading]] = {
    Kind.NUMBER: read_number,
    Kind.EXPRESSION: read_expression,
    Kind.MATRIX: read_matrix,
    Kind.MULTISET: read_multiset,
    Kind.RANGE: read_range,
    Kind.POINTS: read_points,
}
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d+(?![\d.]|[^][]*\]))")
_EFFORT = 4000  # characters, over all the readings of one text


def is_blank(text: str) -> bool:
    """Whether an answer is empty or only a dash, which means that the part was skipped."""
    return text.strip().replace("\u200b", "").lstrip("'\ufeff").strip() in ("", "-", "−", "–", "—")


def read(kind: Kind, text: str, vocabulary: Vocabulary = OPEN_VOCABULARY) -> tuple[Reading, ...]:
    """Every fair reading of a student's text, the likeliest first.

    Raises `Unreadable`, and nothing else.
    """
    readings = _read(Kind(kind), text, _hashable(vocabulary))
    if vocabulary.assume:
        return tuple(replace(reading, assume=vocabulary.assume) for reading in readings)
    return readings


@lru_cache(maxsize=512)  # short lists, ranges and choices recur from one variant to the next
def _read(kind: Kind, text: str, vocabulary_key: tuple[Any, ...]) -> tuple[Reading, ...]:
    distinct: dict[object, Reading] = {}
    for reading in _readings(kind, text, _vocabulary(*vocabulary_key), CHARACTERS):
        trees = reading.typed if reading.approximate else ()
        rough = [(x.value, x.digits) for tree in trees for x in decimals(tree)]
        distinct.setdefault((reading.value, *rough), reading)
    return tuple(distinct.values())


def read_given(kind: Kind, given: Any, vocabulary: Vocabulary = OPEN_VOCABULARY) -> Any:
    """The exact `Value` of an instructor's text, number, or nested lists of those.

    Only the likeliest reading is taken. Raises InputError if it cannot be read.
    """
    return _read_given(kind, given, vocabulary).value


def read_fraction(given: Any, vocabulary: Vocabulary) -> Any:
    """Read a given expression without cancelling, so that (s + 1)/((s + 1)(s + 2)) stays so.

    An expression with an exponent other than a plain number is read as usual, and may cancel.
    """
    reading = _read_given(Kind.EXPRESSION, given, vocabulary)
    exponents = (x.args[1] for tree in reading.typed for x in walk(tree) if x.op == "^")
    simple = reading.typed and all(x.op == "number" for x in exponents)  # others may be rounded
    return uncancelled(reading.typed[0]) if simple else reading.value


def _read_given(kind: Kind, given: Any, vocabulary: Vocabulary) -> Any:
    return _given(Kind(kind), _text(given), _hashable(vocabulary))


def _hashable(vocabulary: Vocabulary) -> tuple[Any, ...]:
    symbols = None if vocabulary.symbols is None else tuple(vocabulary.symbols.items())
    rest = vocabulary.variable, vocabulary.dimension, vocabulary.options, vocabulary.unit
    return symbols, *rest, (), vocabulary.lists_values  # assumptions do not change a reading


def _vocabulary(symbols: tuple[tuple[str, Expr], ...] | None, *rest: Any) -> Vocabulary:
    return Vocabulary(None if symbols is None else dict(symbols), *rest)


def condition_holds(condition: str, vocabulary: Vocabulary) -> bool:
    """Whether a condition such as `a != b` is true of the numbers that the names stand for."""
    values = vocabulary.symbols or {}
    try:
        tree = _condition(condition, tuple(values))
        return is_true(tree, {Symbol(name): tree_of(x) for name, x in values.items()})
    except Unreadable as error:
        error.text = condition
        error.code = "no-comparison" if error.code == "bare-number" else error.code
        error.details["known"] = list(values)
        raise _input_error(error) from None


@lru_cache(maxsize=256)
def _condition(text: str, names: tuple[str, ...]) -> Node:
    if len(text) > CHARACTERS:
        raise Unreadable("too-long", characters=CHARACTERS)
    return parse_condition(
        normalized_text(text), Vocabulary({name: Symbol(name) for name in names}), Ambiguities()
    )


@lru_cache(maxsize=1024)
def _given(kind: Kind, text: str, vocabulary_key: tuple[Any, ...]) -> Any:
    vocabulary = _vocabulary(*vocabulary_key)
    if kind is Kind.EXPRESSION and (quotient := _integer_quotient(text, vocabulary)) is not None:
        return Reading(quotient)
    try:
        # A key is ours or the instructor's, and a matrix of formulas may well be long.
        return next(_readings(kind, text, vocabulary, 10 * CHARACTERS, given=True))
    except Unreadable as error:
        raise _input_error(error) from None


def _input_error(error: Unreadable) -> InputError:
    shown = error.text if len(error.text) <= 60 else error.text[:60] + "…"
    return InputError(f"cannot read `{printable(shown)}`. {error.message()}")


def _text(given: Any, depth: int = 0) -> str:
    if isinstance(given, str):
        # One entry, whatever spaces or decimal comma it has.
        given = _DECIMAL_COMMA.sub(".", given) if depth > 1 and given.count(",") == 1 else given
        return f"({given})" if depth and " " in given.strip() and "," not in given else given
    if isinstance(given, list | tuple) and depth < 3:
        return f"[{', '.join(_text(x, depth + 1) for x in given)}]"
    if isinstance(given, Expr | MatrixBase):
        return plain(ImmutableMatrix(given) if isinstance(given, MatrixBase) else given)
    if hasattr(given, "tolist"):  # numpy's arrays and numbers
        return _text(given.tolist(), depth)
    if isinstance(given, float) and math.isfinite(given):
        return repr(given)
    if isinstance(given, int | Fraction) and not isinstance(given, bool):
        short = max(abs(given.numerator), given.denominator) < 10**18
        return str(given) if short else plain(Rational(given.numerator, given.denominator))
    raise InputError(f"{given!r:.60} is not a value; write a number, text, or a list of those")


def _readings(
    kind: Kind, text: str, vocabulary: Vocabulary, longest: int, *, given: bool = False
) -> Iterator[Reading]:
    try:
        if len(text) > longest:
            raise Unreadable("too-long", characters=longest)
        if (value := read_simple(kind, text, vocabulary)) is not None:
            yield Reading(value)
            return
        if not given:
            check_undamaged(text)
        if kind is Kind.CHOICE:
            yield Reading(read_choice(text, vocabulary.options))
            return
        read_bare = partial(_bare_readings, kind, vocabulary, given)
        normalized = normalized_text(text)
        in_time = vocabulary.symbols is None or "t" in vocabulary.symbols
        join = joined_pieces if in_time else None
        if vocabulary.symbols and vocabulary.symbols.get("k") == k:
            normalized, join = with_round_brackets(normalized), joined_cases
        if kind is Kind.EXPRESSION and join and (joined := join(normalized)):
            # The condition of a lone piece may be only a remark, so a wrong one is reviewed.
            for reading in read_bare(joined.text):
                yield replace(reading, far_fetched=reading.far_fetched or joined.pieces == 1)
            return
        yield from (
            read_bare(normalized)
            if given
            else read_among_remarks(kind, normalized, vocabulary, read_bare)
        )
    except Unreadable as error:
        error.text = text
        if error.code == "unknown-symbol":
            error.details["known"] = list(vocabulary.symbols or ())
        raise


def _bare_readings(
    kind: Kind, vocabulary: Vocabulary, given: bool, normalized: NormalizedText
) -> Iterator[Reading]:
    """The readings of text that holds only the answer, with no remarks."""
    if refers_to_earlier_list(kind, normalized.text):
        yield Reading(Special.INFINITELY_MANY, far_fetched=True)
    elif worded := values_in_words(kind, normalized.text, vocabulary):
        yield from map(Reading, worded)
    else:
        yield from _parsed_readings(
            kind, without_calls(without_prose(kind, normalized)), vocabulary, given
        )


def _parsed_readings(
    kind: Kind, normalized: NormalizedText, vocabulary: Vocabulary, given: bool
) -> Iterator[Reading]:
    """A reading for each interpretation of the text's ambiguities that parses.

    At most `MOST_READINGS` are tried, and fewer for a long text. If the likeliest fails, the others
    are `far_fetched`; for an instructor's text (`given`) or past a limit, its error is raised.
    """
    fault: Unreadable | None = None  # of the likeliest reading
    found = False
    for n, ambiguities in enumerate(
        interpretations(min(MOST_READINGS, 1 + _EFFORT // (1 + len(normalized.text))))
    ):
        try:
            settled = disambiguated(
                kind, without_roundings(kind, normalized, ambiguities), vocabulary, ambiguities
            )
            reading = _READERS[kind](settled, vocabulary, ambiguities)
        except Unreadable as error:
            if n == 0 and (given or error.code in PAST_A_LIMIT):
                raise
            fault = error if n == 0 else fault
            continue
        found = True
        suspect = fault is not None or ambiguities.suspect
        yield replace(reading, free_names=vocabulary.symbols is None, far_fetched=suspect)
    if fault and not found:
        raise fault


def read_simple(kind: Kind, text: str, vocabulary: Vocabulary) -> Expr | ImmutableMatrix | None:
    """The value of a plainly typed integer, integer matrix or integer polynomial; else None.

    This is a fast path for the commonest answers, which avoids the full parser.
    """
    if kind is Kind.MATRIX:
        return _integer_matrix(text)
    if kind not in (Kind.NUMBER, Kind.EXPRESSION):
        return None
    if _INTEGER.fullmatch(text):
        return Integer(int(text))
    return _integer_polynomial(text, vocabulary.symbols or {}) if kind is Kind.EXPRESSION else None


def _integer_matrix(text: str) -> ImmutableMatrix | None:
    if text[:1] + text[-1:] != "[]" or not text.isprintable():
        return None
    if text.startswith("[[") and text.endswith("]]"):
        rows = [[x.strip() for x in row.split(",")] for row in _NESTED_ROWS.split(text[2:-2])]
    else:
        rows = [row.strip().split(", " if "," in text else None) for row in text[1:-1].split(";")]
    flat = [x for row in rows for x in row]
    if len(set(map(len, rows))) > 1 or not flat or not all(map(_INTEGER.fullmatch, flat)):
        return None
    return from_entries(len(rows), len(rows[0]), map(int, flat))


def _integer_quotient(text: str, vocabulary: Vocabulary) -> Expr | None:
    """The value of a plainly typed transfer function, such as 7/(s+7); else None.

    This fast path is not for students' answers, whose form as typed can matter.
    """
    names = {"s": s} if vocabulary.symbols is None else vocabulary.symbols
    if not (len(text) <= CHARACTERS and (found := _QUOTIENT.fullmatch(text))):
        return None
    top, bottom = (
        _integer_polynomial(_SIGN.sub(r" \1 ", side.strip("()").replace("**", "^")), names)
        for side in found.groups()
    )
    if top is None or bottom is None or not bottom.is_Add or top == bottom:
        return None
    return product_of([top, reciprocal_of(bottom)])


def _integer_polynomial(text: str, names: Mapping[str, Expr]) -> Expr | None:
    terms = []
    for written in text.replace(" - ", " + -").split(" + "):
        first, *others = written.removeprefix("-").split("*")
        counted = bool(re.fullmatch(_WHOLE, first))
        powers = [_power(x, names) for x in (others if counted else (first, *others))]
        if len(powers) > _MOST_FACTORS or any(x is None for x in powers):
            return None
        size = int(first) if counted else 1
        terms.append(_monomial(-size if written.startswith("-") else size, *powers))
    return sum_of(terms)


def _power(text: str, names: Mapping[str, Expr]) -> tuple[Expr, int] | None:
    found = _POWER.fullmatch(text)
    if found is None or not getattr(names.get(found[1]), "is_Symbol", False):
        return None
    return names[found[1]], int(found[2] or 1)


@lru_cache(maxsize=4096)
def _monomial(coefficient: int, *powers: tuple[Expr, int]) -> Expr:
    return Mul(Integer(coefficient), *(base**degree for base, degree in powers))
