"""Text to value. A student's text gives every honest reading; an instructor's gives one."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from sympy import Expr, MatrixBase, Rational, Symbol

from generator.errors import InputError
from generator.notation.ambiguity import disambiguated
from generator.notation.calls import without_calls
from generator.notation.choices import options_for, read_choice
from generator.notation.doubts import Ambiguities, ways
from generator.notation.errors import Unreadable, printable
from generator.notation.inequalities import condition
from generator.notation.limits import CHARACTERS, PAST_A_LIMIT
from generator.notation.lists import read_multiset
from generator.notation.matrices import read_matrix
from generator.notation.normalize import NormalizedText, normalized_text
from generator.notation.phrases import (
    check_undamaged,
    in_words,
    points_back,
    without_prose,
    without_roundings,
)
from generator.notation.points import read_points
from generator.notation.printer import plain
from generator.notation.ranges import is_true, read_range
from generator.notation.remarks import among_remarks
from generator.notation.scalars import read_expression, read_number
from generator.notation.shortcuts import integral
from generator.notation.trees import Node, decimals, tree_of, uncancelled, walk
from generator.notation.typed import Reading
from generator.notation.values import OPEN_VOCABULARY, Kind, Special, Vocabulary

__all__ = ["Reading", "Unreadable", "holds", "is_blank", "options_for", "read", "read_given"]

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
    return text.strip().replace("\u200b", "").lstrip("'\ufeff").strip() in ("", "-", "−", "–", "—")


def read(kind: Kind, text: str, vocabulary: Vocabulary = OPEN_VOCABULARY) -> tuple[Reading, ...]:
    """Every honest reading, the likeliest first. Raises `Unreadable`, and nothing else."""
    return _read(Kind(kind), text, _hashable(vocabulary))


@lru_cache(maxsize=512)  # short lists, ranges and choices recur from one variant to the next
def _read(kind: Kind, text: str, words: tuple[Any, ...]) -> tuple[Reading, ...]:
    distinct: dict[object, Reading] = {}
    for reading in _readings(kind, text, _vocabulary(*words), CHARACTERS):
        trees = reading.typed if reading.approximate else ()
        rough = [(x.value, x.digits) for tree in trees for x in decimals(tree)]
        distinct.setdefault((reading.value, *rough), reading)
    return tuple(distinct.values())


def read_given(kind: Kind, given: Any, vocabulary: Vocabulary = OPEN_VOCABULARY) -> Any:
    """The `Value` of text, a number, or nested lists of those. Decimals become exact."""
    return _read_given(kind, given, vocabulary).value


def read_fraction(given: Any, vocabulary: Vocabulary) -> Any:
    """A given expression that keeps its common factors, as in (s + 1)/((s + 1)(s + 2))."""
    reading = _read_given(Kind.EXPRESSION, given, vocabulary)
    exponents = (x.args[1] for tree in reading.typed for x in walk(tree) if x.op == "^")
    simple = reading.typed and all(x.op == "number" for x in exponents)  # others may be rounded
    return uncancelled(reading.typed[0]) if simple else reading.value


def _read_given(kind: Kind, given: Any, vocabulary: Vocabulary) -> Any:
    return _given(Kind(kind), _text(given), _hashable(vocabulary))


def _hashable(vocabulary: Vocabulary) -> tuple[Any, ...]:
    symbols = None if vocabulary.symbols is None else tuple(vocabulary.symbols.items())
    return symbols, vocabulary.variable, vocabulary.dimension, vocabulary.options, vocabulary.unit


def _vocabulary(symbols: tuple[tuple[str, Expr], ...] | None, *rest: Any) -> Vocabulary:
    return Vocabulary(None if symbols is None else dict(symbols), *rest)


def holds(condition: str, vocabulary: Vocabulary) -> bool:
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
    return condition(
        normalized_text(text), Vocabulary({name: Symbol(name) for name in names}), Ambiguities()
    )


@lru_cache(maxsize=1024)
def _given(kind: Kind, text: str, words: tuple[Any, ...]) -> Any:
    vocabulary = _vocabulary(*words)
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
        return plain(given)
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
        if (value := integral(kind, text, vocabulary)) is not None:
            yield Reading(value)
            return
        if not given:
            check_undamaged(text)
        if kind is Kind.CHOICE:
            yield Reading(read_choice(text, vocabulary.options))
            return
        plainly = partial(_plain_readings, kind, vocabulary, given)
        source = normalized_text(text)
        yield from plainly(source) if given else among_remarks(kind, source, vocabulary, plainly)
    except Unreadable as error:
        error.text = text
        if error.code == "unknown-symbol":
            error.details["known"] = list(vocabulary.symbols or ())
        raise


def _plain_readings(
    kind: Kind, vocabulary: Vocabulary, given: bool, source: NormalizedText
) -> Iterator[Reading]:
    """The readings of text that is all answer."""
    if points_back(kind, source.text):
        yield Reading(Special.INFINITELY_MANY, far_fetched=True)
    elif worded := in_words(kind, source.text, vocabulary):
        yield from map(Reading, worded)
    else:
        yield from _attempts(kind, without_calls(without_prose(kind, source)), vocabulary, given)


def _attempts(
    kind: Kind, source: NormalizedText, vocabulary: Vocabulary, given: bool
) -> Iterator[Reading]:
    fault: Unreadable | None = None  # of the likeliest reading
    found = False
    for n, doubts in enumerate(ways(min(MOST_READINGS, 1 + _EFFORT // (1 + len(source.text))))):
        try:
            settled = disambiguated(
                kind, without_roundings(kind, source, doubts), vocabulary, doubts
            )
            reading = _READERS[kind](settled, vocabulary, doubts)
        except Unreadable as error:
            if n == 0 and (given or error.code in PAST_A_LIMIT):
                raise
            fault = error if n == 0 else fault
            continue
        found = True
        strained = fault is not None or doubts.strained
        yield replace(reading, free_names=vocabulary.symbols is None, far_fetched=strained)
    if fault and not found:
        raise fault
