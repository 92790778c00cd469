"""Text that can be read in two ways: choosing a reading, and the notations that have two."""

import re
from collections import Counter, deque
from collections.abc import Iterator

from generator.notation.normalize import NormalizedText
from generator.notation.values import Kind, Vocabulary

Place = tuple[str, int | None]


class Ambiguities:
    """One way of settling a text's ambiguities. A writer's habit decides all the doubts on a
    topic alike; those that give their position can also be reversed one by one."""

    def __init__(self, reversed_: frozenset[Place] = frozenset()) -> None:
        self.reversed = reversed_
        self.met: dict[Place, None] = {}
        self.strained = False  # set when the text may well mean something that we cannot read

    def choose(self, topic: str, likely: bool, at: int | None = None) -> bool:
        self.met[topic, at] = None
        return likely != ((topic, None) in self.reversed or (topic, at) in self.reversed)


def ways(most: int) -> Iterator[Ambiguities]:
    """The likeliest first, then other habits, then single exceptions. Each must be used before
    the next is drawn, since using it is what reveals the doubts."""
    habits: deque[frozenset[Place]] = deque([frozenset()])
    exceptions: deque[frozenset[Place]] = deque()
    seen = set(habits)
    for _ in range(most):
        if not habits and not exceptions:
            return
        doubts = Ambiguities((habits or exceptions).popleft())
        yield doubts
        topics = Counter(topic for topic, _ in doubts.met)
        single = [
            place
            for place in doubts.met
            if topics[place[0]] > 1 and (place[0], None) not in doubts.reversed
        ]
        for queue, places in ((habits, [(topic, None) for topic in topics]), (exceptions, single)):
            for place in places[:most]:
                if (way := doubts.reversed | {place}) not in seen:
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
    kind: Kind, source: NormalizedText, vocabulary: Vocabulary, doubts: Ambiguities
) -> NormalizedText:
    """The text in the meaning that `doubts` chooses."""
    if "log" in source.text:
        source = source.sub(_BASE, lambda found: _logarithm(found[2], found[1]))
        source = source.sub(_TWO_ARGUMENTS, lambda found: _either_logarithm(found, doubts))
    source = source.sub(_MIXED_LATEX, lambda found: _mixed(found, doubts))
    if kind in (Kind.NUMBER, Kind.EXPRESSION, Kind.RANGE):  # elsewhere a space parts two entries
        source = source.sub(_MIXED_PLAIN, lambda found: _mixed(found, doubts))
    if kind in (Kind.NUMBER, Kind.EXPRESSION):  # in a list, x2 says that an item is double
        source = source.sub(_BETWEEN_NUMBERS, lambda found: _product(found, vocabulary, doubts))
    return source


def _mixed(found: re.Match[str], doubts: Ambiguities) -> str:
    top, bottom = (int(x.strip("{}")) for x in (found[2], found[3]))
    mixed = top < bottom and doubts.choose("mixed-number", False)
    return f"({found[1]}+{top}/{bottom})" if mixed else found[0]


def _product(found: re.Match[str], vocabulary: Vocabulary, doubts: Ambiguities) -> str:
    """The x of 2x3 is part of the name x3, or a times sign, or the variable x."""
    if f"x{found[2]}" in (vocabulary.symbols or ()):
        return found[0]
    if doubts.choose("x-times", False):
        return "*"
    return "x*" if doubts.choose("x-factor", False) else found[0]


def _either_logarithm(found: re.Match[str], doubts: Ambiguities) -> str:
    """Python puts the base second and Mathematica first, and the comma may be a decimal one."""
    if _DECIMAL.fullmatch(found[0]) and doubts.choose("logarithm-of-a-decimal", True):
        return found[0]
    first = doubts.choose("base-first", False)
    return _logarithm(found[2], found[1]) if first else _logarithm(found[1], found[2])


def _logarithm(argument: str, base: str) -> str:
    return f"(ln({argument})/ln({base}))"
