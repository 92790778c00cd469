"""The order in which things come before a marker, and who is looking at what."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from time import monotonic
from typing import NamedTuple

from grader.desk.identity import IdentityKind, identity_questions
from grader.desk.open_class import OpenClass

BOXES_A_SCREEN = 8

_SECONDS_HELD = 180  # after which a marker is taken to have walked away


class Screen(StrEnum):
    """The desk's screens."""

    OVERVIEW = "overview"
    WHOSE = "whose"
    EMPTY = "empty"
    ANSWER = "answer"
    HISTORY = "history"
    FINISH = "finish"


class MarkingOrder(StrEnum):
    """The order of answers."""

    PART = "part"  # one part across the class, then the next
    PAPER = "paper"


class Place(NamedTuple):
    """A screen, and what it shows."""

    screen: Screen
    token: str = ""  # of a paper, or of a question of identity
    label: str = ""

    def __str__(self) -> str:
        return "/".join(self).rstrip("/")

    @classmethod
    def of(cls, address: str) -> "Place":
        """The place with this address, or the overview if there is none."""
        screen, *rest = address.split("/")[:3]
        return cls(Screen(screen), *rest) if screen in list(Screen) else cls(Screen.OVERVIEW)


@dataclass
class Claims:
    """What each open tab is showing, so that two markers are not given the same thing."""

    _held: dict[str, tuple[Collection[Place], float]] = field(default_factory=dict)

    def hold(self, tab: str, places: Collection[Place]) -> None:
        """Note that this tab now shows these places, and no others."""
        now = monotonic()
        self._held = {x: held for x, held in self._held.items() if held[1] > now}
        self._held[tab] = places, now + _SECONDS_HELD

    def of_others(self, tab: str) -> set[Place]:
        """The places that other tabs are showing."""
        held = (held for other, held in self._held.items() if other != tab)
        return {place for places, until in held if until > monotonic() for place in places}


def next_place(
    desk: OpenClass, after: Place, order: MarkingOrder, taken: Collection[Place]
) -> Place | None:
    """The next screen after `after` that needs a decision, wrapping round; None if there is none.

    Questions of identity come first, since they can change the answers. Places that other markers
    have `taken` come last.
    """
    ranks = {
        Place(Screen.WHOSE, x.token): (0, list(IdentityKind).index(x.kind), x.token, 0)
        for x in identity_questions(desk)
    }
    boxes = empty_boxes(desk, taken)
    if boxes:
        ranks[Place(Screen.EMPTY)] = (1, 0, "", 0)
    numbers = {label: n for n, label in enumerate(desk.lock.labels)}

    def rank(token: str, label: str) -> tuple[int, int, str, int]:
        by_part = order is MarkingOrder.PART
        return (2, numbers[label], token, 0) if by_part else (2, 0, token, numbers[label])

    is_answer = after.screen is Screen.ANSWER and after.label in numbers
    start = rank(after.token, after.label) if is_answer else ranks.get(after, (-1, 0, "", 0))
    for token, label in _waiting_answers(desk, order):
        ranks[place := Place(Screen.ANSWER, token, label)] = rank(token, label)
        if ranks[place] > start and place not in taken:
            break  # no later one can come before this
    if boxes and boxes[0] in taken:
        taken = {*taken, Place(Screen.EMPTY)}
    return min(ranks, key=lambda x: (x in taken, ranks[x] <= start, ranks[x]), default=None)


def _waiting_answers(desk: OpenClass, order: MarkingOrder) -> Iterator[tuple[str, str]]:
    """The paper's token and the label of each answer that waits, in this order."""
    papers = desk.papers.items()
    if order is MarkingOrder.PAPER:
        return ((token, label) for token, paper in papers for label in paper.waiting)
    return ((token, x) for x in desk.lock.labels for token, paper in papers if x in paper.waiting)


def first_of_part(desk: OpenClass, label: str, taken: Collection[Place]) -> Place | None:
    """The first answer to a part, preferring those that wait, and then those not `taken`."""
    places = {Place(Screen.ANSWER, x.token, label): x for x in desk.papers.values()}
    return min(places, key=lambda x: (label not in places[x].waiting, x in taken), default=None)


def adjacent(desk: OpenClass, place: Place, order: MarkingOrder, step: int) -> Place:
    """The answer just after or just before this one, whether it waits or not."""
    tokens, labels = list(desk.papers), desk.lock.labels
    if place.token not in desk.papers or place.label not in labels:
        return place
    row, column = tokens.index(place.token), labels.index(place.label)
    if order is MarkingOrder.PART:
        carry, row = divmod(row + step, len(tokens))
        column = (column + carry) % len(labels)
    else:
        carry, column = divmod(column + step, len(labels))
        row = (row + carry) % len(tokens)
    return Place(Screen.ANSWER, tokens[row], labels[column])


def empty_boxes(desk: OpenClass, taken: Collection[Place]) -> Sequence[Place]:
    """The next screenful of boxes that look empty: free ones, or else those that are taken."""
    boxes = sorted(_looking_empty(desk), key=lambda x: desk.lock.labels.index(x.label))
    return ([x for x in boxes if x not in taken] or boxes)[:BOXES_A_SCREEN]


def _looking_empty(desk: OpenClass) -> Iterator[Place]:
    for paper in desk.papers.values():
        yield from (Place(Screen.ANSWER, paper.token, label) for label in paper.looking_empty)
