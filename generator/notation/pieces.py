"""A matrix given piece by piece: `x1 = 2, x2 = 3`, `G11 = ...`, or a system's A, B, C and D."""

import re
from collections.abc import Callable
from itertools import product

from generator.notation import matrix_trees
from generator.notation.lexicon import any_of
from generator.notation.matrix_trees import Grid
from generator.notation.normalize import NormalizedText
from generator.notation.trees import ZERO

_AFTER = rf"(?:^|[,;\s]\s*(?:{any_of('words.and')}\s+)?)"
_POWER = re.compile(rf"{_AFTER}s(?:\^?\{{?(\d\d?)\}}?)? ?[=:|]\s*")  # a row of a Routh table
_NAMED = re.compile(rf"{_AFTER}([^\W\d_]\w{{0,7}})(?:\([st]\))? ?[=:]\s*")
_NUMBERED = re.compile(rf"{_AFTER}\(([1-9])\)(?: ?[=:]\s*|\s+)")
_ENCLOSED = re.compile(r"[(\[{] ?\w+(?:\([st]\))? ?=.*[)\]}]", re.DOTALL)
_BLOCK = re.compile(r"([A-D])([a-z_]*)")
# s3, s2, ... are the rows of a Routh table, whose numbers fall.
_ENTRY = re.compile(r"(?!s_?\d)(\D*)([1-9]{1,2})")


def pieced(source: NormalizedText, read: Callable[[NormalizedText], Grid]) -> Grid | None:
    """None unless the labels name every piece of one matrix, each once."""
    if _ENCLOSED.fullmatch(source.text):
        source = source.cut(1, len(source.text) - 1)
    if column := _by_power(source, read):
        return column
    pattern = _NUMBERED if _NUMBERED.match(source.text) else _NAMED
    labels = list(pattern.finditer(source.text))
    if len(labels) < 2 or labels[0].start():
        return None
    ends = [label.start() for label in labels[1:]] + [len(source.text)]
    texts = {x[1]: source.cut(x.end(), end) for x, end in zip(labels, ends, strict=True)}
    if len(texts) < len(labels):
        return None
    if (blocks := _by_label(_BLOCK, texts, 1)).keys() >= set("ABC"):
        return _system(**{letter: read(text) for letter, text in blocks.items()})
    entries = _by_label(_ENTRY, texts, 2)
    return _entries(entries, read) if entries else None


def _by_power(source: NormalizedText, read: Callable[[NormalizedText], Grid]) -> Grid | None:
    """A column from `s^2: 1; s^1: 4; s^0: 3`, with the highest power on top."""
    labels = list(_POWER.finditer(source.text))
    powers = [int(label[1] or 1) for label in labels]
    if len(labels) < 2 or labels[0].start() or sorted(powers) != list(range(len(powers))):
        return None
    ends = [label.start() for label in labels[1:]] + [len(source.text)]
    rows = {
        n: read(source.cut(x.end(), end)) for n, x, end in zip(powers, labels, ends, strict=True)
    }
    if any(_shape(row) != (1, 1) for row in rows.values()):
        return None
    return tuple(rows[n][0] for n in sorted(rows, reverse=True))


def _by_label(
    pattern: re.Pattern[str], texts: dict[str, NormalizedText], group: int
) -> dict[str, NormalizedText]:
    """By the group in which the labels differ; nothing if they differ in the other too."""
    found = [match for label in texts if (match := pattern.fullmatch(label))]
    alike = len(found) == len(texts) and len({match[3 - group] for match in found}) == 1
    return {match[group]: texts[match[0]] for match in found} if alike else {}


def _entries(
    texts: dict[str, NormalizedText], read: Callable[[NormalizedText], Grid]
) -> Grid | None:
    last = max(texts)
    rows = [str(i + 1) for i in range(int(last[0]))]
    columns = [str(k + 1) for k in range(int(last[1]))] if last[1:] else [""]
    if set(texts) != {i + k for i, k in product(rows, columns)}:
        return None
    found = {index: read(text) for index, text in texts.items()}
    if any(_shape(grid) != (1, 1) for grid in found.values()):
        return None
    return tuple(tuple(found[i + k][0][0] for k in columns) for i in rows)


def _system(A: Grid, B: Grid, C: Grid, D: Grid = ((ZERO,),)) -> Grid | None:
    """[A B; C D]. A vector may lie either way, and a D that is left out, or a lone 0, is zeros."""
    n = len(A)
    B = matrix_trees.transposed(B) if _shape(B) == (1, n) else B
    C = matrix_trees.transposed(C) if _shape(C) == (n, 1) else C
    p, m = len(C), len(B[0])
    if _shape(D) == (1, 1) and matrix_trees.is_zero(D[0][0]):
        D = ((ZERO,) * m,) * p
    if list(map(_shape, (A, B, C, D))) != [(n, n), (n, m), (p, n), (p, m)]:
        return None
    return matrix_trees.joined([[A, B], [C, D]], [0, 0])


def _shape(grid: Grid) -> tuple[int, int]:
    return len(grid), len(grid[0])
