"""Simulated students, for the demo, the tests and the benchmarks."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import TypeVar

from sympy import Add, Expr, ImmutableMatrix, Integer, MatrixBase, Rational, expand, fraction, oo

from generator.core.intervals import EMPTY, Interval, RealSet
from generator.errors import InputError
from generator.families.framework import Problem, Stream
from generator.notation.printer import latex, plain
from generator.notation.values import Choice, Kind, Multiset, Points, Range, Value
from generator.sheets.wording import Wording
from grader.compare import Equality, compare_exactly
from grader.marking.diagnosis import NO_VALUE

T = TypeVar("T")


class StudentType(StrEnum):
    """The ways in which a simulated student answers a question."""

    RIGHT = "right"  # the key, in varied notations
    SLIP = "slip"  # one entry wrong, and the later parts worked rightly from it
    MISTAKE = "mistake"  # the same, with one of the family's named mistakes
    TRIVIAL = "trivial"  # zeros, identities and empty sets, and a guess at each choice
    LOST = "lost"  # wrong in most entries of one part and of all that follow it
    SOME_BLANK = "some-blank"
    SOME_UNREADABLE = "some-unreadable"


# The ways to go wrong, each repeated in proportion to how often it happens.
_WRONG_TYPES = (
    *[StudentType.SLIP] * 15,
    *[StudentType.MISTAKE] * 9,
    *[StudentType.LOST] * 7,
    *[StudentType.SOME_BLANK] * 6,
    *[StudentType.TRIVIAL] * 2,
    StudentType.SOME_UNREADABLE,
)


def answer_row(wordings: Sequence[Wording], rng: Stream) -> list[str]:
    """One simulated student's answers to a whole paper, at a random ability from 0.2 to 0.95."""
    ability = rng.integer(20, 95) / 100
    return [
        text for wording in wordings for text in realistic_answers(wording, ability, rng).values()
    ]


def realistic_answers(wording: Wording, ability: float, rng: Stream) -> dict[str, str]:
    """The answers of a student who gets the whole question right with probability `ability`."""
    right = rng.chance(round(ability * 1000), 1000)
    return answers(wording, StudentType.RIGHT if right else rng.choice(_WRONG_TYPES), rng)


def answers(wording: Wording, student_type: StudentType | str, rng: Stream) -> dict[str, str]:
    """What this kind of student types for each part that is asked.

    A part that a person marks is left empty, since that work is on paper.
    """
    keyed = [name for name in wording.parts if not wording.problem.part(name).manual]
    if len(keyed) == len(wording.parts):
        return _keyed_answers(wording, StudentType(student_type), rng)
    texts = answers(replace(wording, asked=keyed), student_type, rng) if keyed else {}
    return dict.fromkeys(wording.parts, "") | texts


def _keyed_answers(wording: Wording, student: StudentType, rng: Stream) -> dict[str, str]:
    problem, parts = wording.problem, wording.parts
    values = {name: problem.key(name) for name in parts}
    if student in (StudentType.SLIP, StudentType.MISTAKE):
        ways = (mistaken, slipped) if student is StudentType.MISTAKE else (slipped,)
        tries = (way(wording, name, rng) for way in ways for name in rng.shuffled(parts))
        values = next(filter(None, tries), values)
    elif student is StudentType.TRIVIAL:
        values = {name: _trivial(problem, name, rng) for name in parts}
    elif student is StudentType.LOST:
        for name in parts[rng.integer(0, len(parts) - 1) :]:
            for _ in range(5):
                values[name] = _changed(problem, name, values[name], rng)
    texts = {name: typed(wording, name, value, rng) for name, value in values.items()}
    if student is StudentType.SOME_BLANK:
        texts |= dict.fromkeys(parts[rng.integer(0, len(parts) - 1) :], "")
    elif student is StudentType.SOME_UNREADABLE:
        name = rng.choice(parts)
        texts[name] = rng.choice(("#NAME?", "see my paper", f"({plain(values[name])} +"))
    return texts


def slipped(wording: Wording, part: str, rng: Stream) -> dict[str, Value] | None:
    """Every part's value after one random slip in `part`, with the later parts worked from it.

    None if the slip changes nothing, or a later part cannot be computed from it.
    """
    problem = wording.problem
    return _continued(wording, part, _changed(problem, part, problem.key(part), rng))


def mistaken(wording: Wording, part: str, rng: Stream) -> dict[str, Value] | None:
    """Every part's value after a named mistake in `part`, with the later parts worked from it.

    None if no mistake both changes the part and lets the later ones be computed.
    """
    problem = wording.problem
    for mistake in rng.shuffled(problem.definition.mistakes_of(part)):
        for value in problem.values.wrong_values(problem.part(part), mistake):
            if values := _continued(wording, part, value):
                return values
    return None


def _continued(wording: Wording, part: str, value: Value) -> dict[str, Value] | None:
    """Every part's value, worked from `value` for `part`; None if it is the key or unworkable."""
    key = wording.problem.key(part)
    if isinstance(value, Range) and isinstance(key, Range):
        value = replace(value, variable=key.variable)
    if compare_exactly(wording.problem.part(part).kind, key, value) is Equality.SAME:
        return None
    sheet = wording.problem.values.with_answers({part: value})
    try:
        return {name: sheet[name] for name in wording.parts}
    except (*NO_VALUE, InputError):  # such as a singular matrix: a student would look again
        return None


def _changed(problem: Problem, part: str, value: Value, rng: Stream) -> Value:
    """The value with one number made wrong, or another option.

    A value with no number to change, such as an empty list, and a region are returned as they are.
    """
    match value:
        case str():
            return Choice(rng.choice([o.id for o in problem.options(part) if o.id != value]))
        case MatrixBase():
            rule = problem.part(part).fixed_entries
            fixed = set(rule(problem.values)) if rule else set()
            cells = [(i, k) for i in range(value.rows) for k in range(value.cols)]
            entries = value.tolist()
            row, column = rng.choice([c for c in cells if c not in fixed] or cells)
            entries[row][column] = _with_slip(value[row, column], rng)
            return ImmutableMatrix(entries)
        case Multiset(items=items) if items:
            return Multiset(_one_changed(items, lambda x: _with_slip(x, rng), rng))
        case Points(items=points) if points:
            moved = lambda point: _one_changed(point, lambda x: _with_slip(x, rng), rng)  # noqa: E731
            return Points(_one_changed(points, moved, rng))
        case Range(where=where) if where.endpoints:
            end, step = rng.choice(where.endpoints), rng.nonzero(-2, 2)
            moves = (
                replace(i, low=i.low + step * (i.low == end), high=i.high + step * (i.high == end))
                for i in where.intervals
            )
            return replace(value, where=RealSet.of(*moves))
        case Expr():
            return _with_slip(value, rng)
    return value


def _one_changed(items: tuple[T, ...], change: Callable[[T], T], rng: Stream) -> tuple[T, ...]:
    """The items with `change` applied to one, chosen at random."""
    n = rng.integer(0, len(items) - 1)
    return (*items[:n], change(items[n]), *items[n + 1 :])


def _with_slip(x: Expr, rng: Stream) -> Expr:
    """The formula with one coefficient negated or off by 1 or 2. A leading 1 is left alone."""
    top, bottom = fraction(x) if x.is_rational_function() and x.free_symbols else (x, 1)
    terms = sorted(Add.make_args(expand(top)), key=str)
    worked = [term for term in terms if term.is_number or term.as_coeff_Mul()[0] != 1]
    term = rng.choice(worked or terms)
    coefficient, rest = term.as_coeff_Mul() if term else (Integer(0), Integer(1))
    steps = [n for n in (-2, -1, 1, 2, -2 * coefficient) if n and n != -coefficient]
    return Add(*terms, rng.choice(steps) * rest) / bottom


def _trivial(problem: Problem, part: str, rng: Stream) -> Value:
    """The answer that takes no work: zero, an identity, an empty set, or a random option."""
    key = problem.key(part)
    match problem.part(part).kind:
        case Kind.CHOICE:
            return Choice(rng.choice(problem.options(part)).id)
        case Kind.MATRIX:
            rows, cols = getattr(key, "shape", (2, 2))
            identity = rows == cols and rng.chance(1, 2)
            return ImmutableMatrix.eye(rows) if identity else ImmutableMatrix.zeros(rows, cols)
        case Kind.MULTISET:
            return Multiset()
        case Kind.POINTS:
            return Points()
        case Kind.RANGE:
            return Range(None, EMPTY)
    return Integer(0)


def typed(wording: Wording, part: str, value: Value, rng: Stream) -> str:
    """The value as text, in one of the notations that students use."""
    time = wording.problem.time
    text = plain(value, rng.choice("jji"), time=time)
    forms = [text]
    match value:
        case str():
            ids = [option.id for option in wording.problem.options(part)]
            forms += [
                text.capitalize(),
                *(chr(ord("a") + n) for n, x in enumerate(ids) if x == value),
            ]
        case MatrixBase():
            rows = [[plain(x, time=time).replace(" ", "") for x in row] for row in value.tolist()]
            forms += [f"[{'; '.join(gap.join(row) for row in rows)}]" for gap in (" ", " ", ", ")]
        case Multiset(items=()) | Points(items=()):
            forms += ["none", "∅"]
        case Multiset() | Points():
            forms += [text[1:-1], plain(_shuffled(value, rng))[1:-1]]
        case Range(where=where) if where.endpoints and all(
            i.low != i.high for i in where.intervals
        ):
            forms += [" U ".join(map(_bracketed, where.intervals)), text.replace(" ", "", 2)]
        case Rational() if value.q > 1:
            forms += [f"{float(value):.4g}" if abs(value) < 100 else text]
        case Expr():
            forms += [text.replace("^", "**"), re.sub(r"(?<=\d)\*(?=[a-z(])", " ", text)]
    if isinstance(value, Expr | MatrixBase) and rng.chance(1, 12):
        return f"${latex(value, time=time)}$"
    form = rng.choice(forms)
    return form.replace("-", "−") if rng.chance(1, 10) and not isinstance(value, str) else form


def _shuffled(value: Multiset | Points, rng: Stream) -> Value:
    if isinstance(value, Points):
        return Points(tuple(rng.shuffled(value)))
    return Multiset(tuple(rng.shuffled(value)))


def _bracketed(i: Interval) -> str:
    low, high = ("-inf" if i.low == -oo else plain(i.low)), "inf" if i.high == oo else plain(i.high)
    return f"{'[' if i.low_closed else '('}{low}, {high}{']' if i.high_closed else ')'}"
