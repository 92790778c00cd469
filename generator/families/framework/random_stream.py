"""Random streams that are the same on every machine."""

import json
from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import TypeVar

from numpy.random import PCG64, SeedSequence

T = TypeVar("T")


class Stream:
    """A reproducible random generator, seeded by a path such as ("exam", seed, variant).

    Every method is built on the bit generator's raw output, which is the only thing that numpy
    keeps stable across releases.
    """

    def __init__(self, *path: str | int) -> None:
        digest = sha256(json.dumps(path).encode()).digest()
        self._bits = PCG64(SeedSequence(int.from_bytes(digest, "big")))
        self._buffer: list[int] = []  # raw values not yet used, in reverse order

    def integer(self, low: int, high: int) -> int:
        """An integer from low to high, both included.

        The modulo bias is below 1 in 10¹⁰ for any range that we use.
        """
        if not self._buffer:
            self._buffer = self._bits.random_raw(32)[::-1].tolist()
        return low + self._buffer.pop() % (high - low + 1)

    def nonzero(self, low: int, high: int) -> int:
        """An integer other than 0 from low to high, both included."""
        return self.choice([i for i in range(low, high + 1) if i])

    def chance(self, times: int, out_of: int) -> bool:
        """True with probability `times / out_of`."""
        return self.integer(1, out_of) <= times

    def choice(self, items: Sequence[T]) -> T:
        """One of the items, each equally likely."""
        return items[self.integer(0, len(items) - 1)]

    def shuffled(self, items: Iterable[T]) -> list[T]:
        """A new list of the items in random order."""
        result = list(items)
        for i in range(len(result) - 1, 0, -1):
            k = self.integer(0, i)
            result[i], result[k] = result[k], result[i]
        return result

    def sample(self, items: Iterable[T], count: int) -> list[T]:
        """`count` of the items without replacement, or all of them if there are fewer."""
        return self.shuffled(items)[:count]
