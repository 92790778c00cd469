"""Reading sets of points, such as (0, 0), [1; -1], (±1, 0) and x1 = 0, x2 = 0."""

import math
import re
from collections.abc import Collection
from itertools import product

from generator.notation.ambiguity import Ambiguities
from generator.notation.errors import Unreadable
from generator.notation.lexer import Dialect, Token, Tokens, has, is_group, nest, scan, split
from generator.notation.limits import Limits
from generator.notation.lists import (
    MOST_ITEMS,
    ORIGIN,
    PHRASES,
    SEPARATORS,
    label_indices,
    list_entries,
    sign_combinations,
    split_at_spaces,
    split_labels,
    with_plus_minus,
)
from generator.notation.names import Names
from generator.notation.normalize import NormalizedText
from generator.notation.parser import SIGNS, Gap, Parser, gaps
from generator.notation.scalars import agree
from generator.notation.trees import ZERO, Node, Reading, as_typed, decimals, minus
from generator.notation.values import Kind, Points, Vocabulary

Point = tuple[Node, ...]

_DIALECT = Dialect(
    Kind.POINTS,
    {
        "origin": ORIGIN,
        **PHRASES,
        "filler": PHRASES["filler"] + r"|(?<![a-z])(?-i:[PE]_?\d|[A-DOPQ])(?=\([^()]*[,;])",
    },
)

_ZERO_STATE = re.compile(r"^x(?:_?eq?|\*)? ?= ?0$")
_ORDER = re.compile(r"[(\[]([^\W\d]\w*(?:[,;] ?[^\W\d]\w*)+)[)\]] ?=")  # (x2, x1) = (0, 1)


def read_points(
    normalized: NormalizedText, vocabulary: Vocabulary, ambiguities: Ambiguities
) -> Reading:
    """Read a set of points. A point that is listed twice counts once."""
    normalized = normalized.sub(_ZERO_STATE, lambda _: "origin")
    names = Names(vocabulary.symbols or {}, ambiguities)
    scanned = [
        _as_state(token, names) for token in scan(normalized, _DIALECT, vocabulary, ambiguities)
    ]
    tokens = nest(with_plus_minus(scanned, ambiguities))
    written = _PointsParser(vocabulary.dimension, ambiguities).points(tokens)
    if () in written:  # the origin, of as many coordinates as the others have
        size = vocabulary.dimension or max(map(len, written))
        size = size or 1 + sum(n * ambiguities.choose(f"order+{n}", n == 1) for n in (1, 2))
        written = [point or (ZERO,) * size for point in written]
    written = _in_order(written, normalized, names)
    points = [point for signed in written for point in sign_combinations(signed, ambiguities)]
    if len({len(point) for point in points}) > 1:
        raise Unreadable("uneven-points")
    if sum(map(len, points)) > MOST_ITEMS:
        raise Unreadable("too-complex")
    values = iter(Limits().values(tuple(x for point in points for x in point)))
    distinct = {tuple(next(values) for _ in point): point for point in points}
    copies = [
        value for value, point in distinct.items() if _is_rounded_copy(point, distinct.values())
    ]
    if copies and ambiguities.choose("rounded-copies", True):
        distinct = {value: point for value, point in distinct.items() if value not in copies}
    return as_typed(Points(tuple(distinct)), tuple(x for point in distinct.values() for x in point))


def _is_rounded_copy(point: Point, points: Collection[Point]) -> bool:
    """Whether a point in decimals is also listed exactly: (√2, 0), (1.41, 0)."""
    exact = (other for other in points if not any(map(decimals, other)))
    return any(map(decimals, point)) and any(all(map(agree, other, point)) for other in exact)


def _as_state(token: Token, names: Names) -> Token:
    """The token, with a label such as ω renamed x2 if that is the problem's second state."""
    if token.kind != "label" or len(label_indices(token)) > 1:
        return token
    state = _state_named(token.text, names)
    # In θ_e or θ1 the stem names the state, but x1 and x2 keep their usual meaning.
    if not state and not (label_indices(token) and _state_named("x", names)):
        state = _state_named(re.split(r"[\W\d_]", token.text)[0], names)
    return token._replace(text=state) if state else token


def _state_named(text: str, names: Names) -> str | None:
    """The state, such as x2, for which the name at the start of the text stands, if any."""
    found = names.split(text, 0)
    meaning = found[0].meaning if len(found) == 1 else None
    if not isinstance(meaning, Node) or meaning.op != "symbol":
        return None
    return meaning.value.name if re.fullmatch(r"x\d", meaning.value.name) else None


def _in_order(points: list[Point], normalized: NormalizedText, names: Names) -> list[Point]:
    """The points with their coordinates sorted, if a label such as `(x2, x1) =` reorders them."""
    labels = (re.findall(r"\w+", label) for label in _ORDER.findall(normalized.text))
    named = ([_state_named(x, names) or x.replace("_", "") for x in label] for label in labels)
    orders = {tuple(order) for order in named if all(re.fullmatch(r"x\d", x) for x in order)}
    if all(list(order) == sorted(order) for order in orders):
        return points
    order = orders.pop()
    if orders or any(len(point) != len(order) for point in points):
        raise Unreadable("uneven-points")
    return [
        tuple(point[n] for n in sorted(range(len(order)), key=order.__getitem__))
        for point in points
    ]


class _PointsParser:
    """Parses tokens into points, each a tuple of trees. The empty tuple is the origin."""

    def __init__(self, dimension: int | None, ambiguities: Ambiguities) -> None:
        self._dimension = dimension
        self._doubts = ambiguities
        self._has_several_points = False  # brackets that hold coordinates

    def points(self, tokens: Tokens, bracket: str = "") -> list[Point]:
        """The points in the tokens. `bracket` is the opening bracket around them, if any."""
        parts = [split_labels(piece) for piece in list_entries(tokens)]
        if not parts:
            return []
        labels = [label for own, _ in parts for label in own]
        names = {name for label in labels for name in _names(label)}
        several_names = len(names) > 1 and self._dimension != 1
        if several_names and len(labels) > 1 and _names_coordinates(parts):
            return self._named(parts)
        if count := sum(_is_point(token) for _, rest in parts for token in rest):
            self._has_several_points |= count > 1
            return [point for _, rest in parts for point in self._bracketed(rest)]
        if len(parts) == 1 and is_group(parts[0][1]):
            return self._bracketed(parts[0][1])
        if len(parts) == 1 and several_names:  # x1, x2 = 0
            return self._named(parts)
        return self._bare(tokens, bracket, one_name=len(names) == 1 and len(labels) > 1)

    def _bare(self, tokens: Tokens, bracket: str, *, one_name: bool) -> list[Point]:
        """The points in numbers that are not bracketed point by point.

        They form a table, one point, or points of dimension 1. `one_name` says that all their
        labels are the same, as in `x = 0, x = 1`.
        """
        lines = [line for line in split(tokens, (";", "\n", "and")) if line]
        rows = [self._coordinates(line) for line in lines]
        if len(rows) > 1 and len(rows[0]) > 1 and self._dimension != 1:
            return self._table(rows, bracket)
        flat = tuple(x for row in rows for x in row)
        single = not one_name and self._is_one_point(len(flat), bracket)
        return [flat] if single else [(x,) for x in flat]

    def _is_one_point(self, count: int, bracket: str) -> bool:
        """Whether `count` numbers are one point, and not several points of dimension 1."""
        if self._dimension is not None or count == 1:
            return self._dimension != 1 and (count == self._dimension or bracket in ("(", "["))
        return self._has_several_points or (
            bracket != "{" and self._doubts.choose("one-point", bracket != "")
        )

    def _table(self, rows: list[Point], bracket: str) -> list[Point]:
        """The points in a table: its rows, or for a matrix possibly its columns."""
        if bracket != "[" or len({len(row) for row in rows}) > 1:
            return rows
        by_column = self._dimension == len(rows) != len(rows[0])
        if self._dimension in (None, len(rows)) and self._doubts.choose("columns", by_column):
            return list(zip(*rows, strict=True))
        return rows

    def _bracketed(self, tokens: Tokens) -> list[Point]:
        points: list[Point] = []
        sign = None
        for token in tokens:
            if token.kind in SIGNS and sign is None:
                sign = token
            elif token.kind == "origin":
                points.append(())
            elif token.kind == "group":
                inside = self.points(token.items, token.text)
                points += [tuple(_signed(sign, x) for x in point) for point in inside]
                sign = None
            else:
                raise Unreadable("not-a-point", token.at)
        if sign is not None:
            raise Unreadable("unfinished", sign.at, found=sign.text)
        return points

    def _coordinates(self, tokens: Tokens) -> Point:
        parts = [split_labels(piece)[1] for piece in list_entries(tokens)]
        cells = [
            cell for part in parts for cell in split_at_spaces(part, len(parts) > 1, self._doubts)
        ]
        return tuple(Parser(self._doubts).formula(cell) for cell in cells)

    def _named(self, parts: list[tuple[list[Token], Tokens]]) -> list[Point]:
        """The points given by named coordinates, as in `x1 = 0 or π, x2 = 0`.

        A name that comes again starts the next point.
        """
        named: list[dict[tuple[tuple[int, ...], str], list[Node]]] = [{}]
        values: list[Node] = []
        for labels, rest in parts:
            values = [] if labels else values
            listed = (
                list_entries(rest[0].items) if is_group(rest) and rest[0].text == "{" else [rest]
            )
            values += (Parser(self._doubts).formula(piece) for piece in listed)
            # The input's value is no coordinate.
            for name in (x for label in labels for x in _names(label) if x[1] != "u"):
                if name in named[-1]:
                    named.append({})
                named[-1][name] = values
        if sum(math.prod(map(len, point.values())) for point in named) > MOST_ITEMS:
            raise Unreadable("too-complex")
        points = [
            coordinates
            for point in named
            for coordinates in product(
                *(point[x] for x in (sorted(point) if _has_order(point) else point))
            )
        ]
        # x1 = -1, x2 = 1 may also number two points of order 1.
        several = self._dimension is None and len(points) == 1 and len(points[0]) > 1
        if several and not self._doubts.choose("one-point", True):
            return [(x,) for x in points[0]]
        return points


def _names_coordinates(parts: list[tuple[list[Token], Tokens]]) -> bool:
    """Whether the labels are those of coordinates, and not of whole points as in P1 = (0, 1)."""
    values = all(rest[0].text == "{" or not any(map(_is_point, rest)) for _, rest in parts)
    return bool(parts[0][0]) and values


def _has_order(names: Collection[tuple[tuple[int, ...], str]]) -> bool:
    """Whether coordinate names, each (indices, stem), can be sorted, as x1, x2 and x, y can."""
    return all(n for n, _ in names) or all(not n and stem in ("x", "y", "z") for n, stem in names)


def _names(label: Token) -> list[tuple[tuple[int, ...], str]]:
    stem = re.split(r"[\W\d_]", label.text)[0].lower()
    return [((n,), stem) for n in label_indices(label)] or [((), stem)]


def _is_point(token: Token) -> bool:
    """Whether a token is a point, and not a bracket within a formula."""
    if token.kind != "group":
        return token.kind == "origin"
    found = {gap for _, gap in gaps(token.items)}
    return (
        has(token.items, SEPARATORS | {"label"})
        or bool(found if token.text == "[" else found & {Gap.FIRM, Gap.SIGNED})
        or any(map(_is_point, token.items))
    )


def _signed(sign: Token | None, x: Node) -> Node:
    if sign is None or sign.kind == "+":
        return x
    return minus(x) if sign.kind == "-" else Node(sign.kind, (x,), at=sign.at)
