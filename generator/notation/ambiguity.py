"""Text that can be read in two ways: choosing a reading, and the notations that have two."""

import re
from collections import Counter, deque
from collections.abc import Iterator

from generator.notation.normalize import NormalizedText
from generator.notation.values import Kind, Vocabulary

Place = tuple[str, int | None]


class Ambiguities:
    """One interpretation of a text: a choice for each ambiguity that the parser meets.

    Ambiguities are grouped by topic, such as "comma". `flipped` names those that take their less
    likely meaning: a whole topic, or one position of a topic. `met` records those that came up.
    """

    def __init__(self, flipped: frozenset[Place] = frozenset()) -> None:
        self.flipped = flipped
        self.met: dict[Place, None] = {}
        self.suspect = False  # set when the text may well mean something that we cannot read

    def choose(self, topic: str, likely: bool, at: int | None = None) -> bool:
        """Record an ambiguity, and return its `likely` answer, or the opposite if it is flipped."""
        self.met[topic, at] = None
        return likely != ((topic, None) in self.flipped or (topic, at) in self.flipped)


def interpretations(most: int) -> Iterator[Ambiguities]:
    """Up to `most` interpretations: the likeliest, then flipped topics, then flipped positions.

    Parse with each one before asking for the next, since parsing is what finds the ambiguities.
    """
    by_topic: deque[frozenset[Place]] = deque([frozenset()])
    by_position: deque[frozenset[Place]] = deque()
    seen = set(by_topic)
    for _ in range(most):
        if not by_topic and not by_position:
            return
        ambiguities = Ambiguities((by_topic or by_position).popleft())
        yield ambiguities
        topics = Counter(topic for topic, _ in ambiguities.met)
        single = [
            place
            for place in ambiguities.met
            if topics[place[0]] > 1 and (place[0], None) not in ambiguities.flipped
        ]
        for queue, places in (
            (by_topic, [(topic, None) for topic in topics]),
            (by_position, single),
        ):
            for place in places[:most]:
                if (way := ambiguities.flipped | {place}) not in seen:
                    seen.add(way)
                    queue.append(way)


_WHOLE = r"(?<![\w./^)}])(?<!\^-)(?<!\^\{)(\d{1,9})"
_MIXED_LATEX = re.compile(rf"{_WHOLE} ?\\frac ?(\{{\d{{1,9}}\}}|\d) ?(\{{\d{{1,9}}\}}|\d)")
_MIXED_PLAIN = re.compile(rf"{_WHOLE} (\d{{1,9}})/(\d{{1,9}})(?![\d.^])")
_BETWEEN_NUMBERS = re.compile(r"(?<![^\W\d]\d)(?<=\d)( ?)[xX]\1(?=(\d+))")
_ARGUMENT = r"((?:[^(),]|\([^(),]*\))+)"
_TWO_ARGUMENTS = re.compile(rf"(?:(?:np|sp|sympy|math)\.)?log\({_ARGUMENT},{_ARGUMENT}\)")
_BASE = re.compile(rf"log_(?!2\(|10\()(\d+|e)\({_ARGUMENT}\)")
_DECIMAL = re.compile(r"log\(\d+,\d+\)")


def disambiguated(
    kind: Kind, normalized: NormalizedText, vocabulary: Vocabulary, ambiguities: Ambiguities
) -> NormalizedText:
    """The text with logarithms, mixed numbers and `2x3` rewritten as `ambiguities` chooses."""
    if "log" in normalized.text:
        normalized = normalized.sub(_BASE, lambda found: _logarithm(found[2], found[1]))
        normalized = normalized.sub(
            _TWO_ARGUMENTS, lambda found: _two_argument_logarithm(found, ambiguities)
        )
    normalized = normalized.sub(_MIXED_LATEX, lambda found: _mixed_number(found, ambiguities))
    if kind in (
        Kind.NUMBER,
        Kind.EXPRESSION,
        Kind.RANGE,
    ):  # elsewhere a space separates two entries
        normalized = normalized.sub(_MIXED_PLAIN, lambda found: _mixed_number(found, ambiguities))
    if kind in (Kind.NUMBER, Kind.EXPRESSION):  # in a list, x2 says that an item is double
        normalized = normalized.sub(
            _BETWEEN_NUMBERS, lambda found: _x_between_numbers(found, vocabulary, ambiguities)
        )
    return normalized


def _mixed_number(found: re.Match[str], ambiguities: Ambiguities) -> str:
    """The replacement for `2 1/4`: (2+1/4) if it is read as a mixed number, else the same text."""
    top, bottom = (int(x.strip("{}")) for x in (found[2], found[3]))
    mixed = top < bottom and ambiguities.choose("mixed-number", False)
    return f"({found[1]}+{top}/{bottom})" if mixed else found[0]


def _x_between_numbers(
    found: re.Match[str], vocabulary: Vocabulary, ambiguities: Ambiguities
) -> str:
    """The replacement for the x of 2x3: part of the name x3, a times sign, or the variable x."""
    if f"x{found[2]}" in (vocabulary.symbols or ()):
        return found[0]
    if ambiguities.choose("x-times", False):
        return "*"
    return "x*" if ambiguities.choose("x-factor", False) else found[0]


def _two_argument_logarithm(found: re.Match[str], ambiguities: Ambiguities) -> str:
    """The replacement for log(a, b), where either may be the base, or a,b may be one decimal."""
    if _DECIMAL.fullmatch(found[0]) and ambiguities.choose("logarithm-of-a-decimal", True):
        return found[0]
    first = ambiguities.choose("base-first", False)
    return _logarithm(found[2], found[1]) if first else _logarithm(found[1], found[2])


def _logarithm(argument: str, base: str) -> str:
    return f"(ln({argument})/ln({base}))"
