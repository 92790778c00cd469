"""Text that can be read in two ways: the grammar asks, and is run again with other replies."""

from collections import Counter, deque
from collections.abc import Iterator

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
