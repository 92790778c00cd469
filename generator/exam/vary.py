"""The values of `vary` that meet `require`, in a seeded order."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import prod
from typing import Any

from sympy import Expr

from generator.errors import InputError, located
from generator.families.framework import Stream
from generator.families.framework.decimals import style_of
from generator.notation.printer import plain
from generator.notation.reader import condition_holds, read_given
from generator.notation.values import Kind, Vocabulary

_MOST_VALUES = 10_000
_MOST_UNMET = 5_000  # combinations in a row that fail `require`, before the search ends


class Combinations:
    """The combinations of `vary` that meet `require`, each once, with counts of those tried."""

    def __init__(self, vary: Mapping[str, Any], require: Sequence[str], rng: Stream) -> None:
        self._typed = {name: _values(name, vary[name]) for name in sorted(vary)}
        self._values = {name: list(typed) for name, typed in self._typed.items()}
        self._require = require
        self._rng = rng
        self.size = prod(map(len, self._values.values()))
        self.tried = 0
        self.failed: Counter[str] = Counter()

    def __iter__(self) -> Iterator[dict[str, Expr]]:
        unmet_in_a_row = 0
        for index in _permutation(self.size, self._rng):
            self.tried += 1
            names = self._combination(index)
            if unmet := next((c for c in self._require if not _meets(c, names)), None):
                self.failed[unmet] += 1
                unmet_in_a_row += 1
                if unmet_in_a_row == _MOST_UNMET:
                    return
            else:
                unmet_in_a_row = 0
                yield names

    def as_typed(self, names: Mapping[str, Expr]) -> dict[str, str]:
        """The text of a combination's values: decimals for those that come from decimals."""
        return {
            name: plain(x, decimals=style_of(self._typed[name][x], x)) for name, x in names.items()
        }

    def counts(self) -> str:
        """A phrase with the number of combinations tried, and of failures of each condition."""
        failures = "".join(f", {n} failed `{condition}`" for condition, n in self.failed.items())
        return f"{self.tried} of the {self.size} combinations in `vary` were tried{failures}"

    def _combination(self, index: int) -> dict[str, Expr]:
        names = {}
        for name, values in self._values.items():
            index, place = divmod(index, len(values))
            names[name] = values[place]
        return names


def _meets(condition: str, names: Mapping[str, Expr]) -> bool:
    with located(f"key `require`: `{condition}`"):
        return condition_holds(condition, Vocabulary(names))


def _permutation(size: int, rng: Stream) -> Iterator[int]:
    """Fisher and Yates' shuffle of range(size), which stores only the places that it touched."""
    moved: dict[int, int] = {}
    for i in range(size):
        k = rng.integer(i, size - 1)
        yield moved.get(k, k)
        moved[k] = moved.pop(i, i)


def _values(name: str, written: Any) -> dict[Expr, str]:
    """The values that `name` takes, each with the text that it came from.

    `written` is a run such as "1..6" or "0.5..2 step 0.5", a number, or a list of those.
    """
    with located(f"key `vary`: `{name}`"):
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,11}", name) or name in ("s", "t", "j", "pi"):
            raise InputError("this cannot be varied; use a name such as `a` or `k1`")
        items = written if isinstance(written, list) else [written]
        values = {x: str(item).replace("..", " ") for item in items for x in _expand(item)}
        if not values:
            raise InputError('it has no values; write "1..6", lowest first, or a list')
        return values


def _expand(item: Any) -> list[Expr]:
    """The values of one item of `vary`: a number, or a run such as "1..6"."""
    # "1-6" and "1...6" would be read, but as -5 and as 1..0.6.
    if isinstance(item, str) and re.search(r"\.\.\.|[…:,]|\d *([-–]|to) *-?\d", item):
        raise InputError(f'`{item}` is not a run or a number; write "1..6", [1, 2, 5] or 0.5')
    found = re.fullmatch(r"(.+?)\.\.(.+?)(?:\s+step\s+(.+))?", str(item).strip())
    if not found or not isinstance(item, str):
        return [_number(item)]
    low, high, step = (_number(text or "1") for text in found.groups())
    if not (low.is_Rational and high.is_Rational and step.is_Rational and step > 0):
        raise InputError(f"`{item}` needs whole numbers or fractions, and a positive step")
    if low < high < low + step:
        raise InputError(f'`{item}` has only one value; give a smaller step, as in "1..2 step 0.1"')
    count = int((high - low) // step) + 1
    if count > _MOST_VALUES:
        raise InputError(f"`{item}` has {count} values, and the most is {_MOST_VALUES}")
    return [low + i * step for i in range(count)]


def _number(written: Any) -> Expr:
    value = read_given(Kind.NUMBER, written, Vocabulary({}))
    if not isinstance(value, Expr) or not value.is_real:
        raise InputError(f"`{plain(value)}` is not a real number")
    return value
