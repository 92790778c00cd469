"""Random streams that are the same on every machine."""

import json
from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import TypeVar

from numpy.random import PCG64, SeedSequence

T = TypeVar("T")


class Stream:
    """Named by a path such as ("exam", seed, variant, question).

    Everything is derived here from the bit generator's raw output, the one thing that numpy
    keeps stable across releases.
    """

    def __init__(self, *path: str | int) -> None:
        digest = sha256(json.dumps(path).encode()).digest()
        self._bits = PCG64(SeedSequence(int.from_bytes(digest, "big")))
        self._ahead: list[int] = []  # the next is last

    def integer(self, low: int, high: int) -> int:
        """From low to high, both included. The bias is below 1 in 10¹⁰ for any range we use."""
        if not self._ahead:
            self._ahead = self._bits.random_raw(32)[::-1].tolist()
        return low + self._ahead.pop() % (high - low + 1)

    def nonzero(self, low: int, high: int) -> int:
        return self.choice([i for i in range(low, high + 1) if i])

    def chance(self, times: int, out_of: int) -> bool:
        return self.integer(1, out_of) <= times

    def choice(self, items: Sequence[T]) -> T:
        return items[self.integer(0, len(items) - 1)]

    def shuffled(self, items: Iterable[T]) -> list[T]:
        result = list(items)
        for i in range(len(result) - 1, 0, -1):
            k = self.integer(0, i)
            result[i], result[k] = result[k], result[i]
        return result

    def sample(self, items: Iterable[T], count: int) -> list[T]:
        return self.shuffled(items)[:count]
