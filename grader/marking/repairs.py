"""Text that has one clear reading, though its writer may well have meant another.

A repair never earns a mark. If it gives the key, a person decides.
"""

import re
from functools import reduce
from itertools import combinations

from generator.notation.remarks import earlier_steps
from generator.notation.values import Kind

_RATE = r"[-+−]? ?[\d.,/]* ?\*? ?t\b"
_ANY_KIND = (
    (rf"(?<![A-Za-z])e(?:\^|\*\*)?({_RATE})", r"e^(\1)"),  # 2e-3t, with a superscript lost; e^-2*t
    (r"(?<![A-Za-z])e\(", "exp("),
    (r"(sin|cos) ?([\d.]+ ?\* ?t)\b", r"\1(\2)"),
    (r"\b([1-9]\d{0,2})\.(\d{3})\b", r"\1\2"),  # 1.000
    (r"(?<=\d)·(?=\d)", "."),
    (r"(\d[.,]\d+)\((\d{1,3})\)", r"\1\2\2\2\2"),  # 0.1(6), recurring
)
_BY_KIND = {
    Kind.MULTISET: ((r" / ", ", "),),
}
# Before a letter or a bracket, or before a signed term with a letter in it.
_INNER_SPACE = re.compile(r"(?<=[\w)]) (?=[^\W\d]|\(|[-+−][\d./]* ?\*?[^\W\d])")
_MOST_SPACES = 4


def repairs(kind: Kind, text: str) -> list[str]:
    """Each repair alone, and all of them together."""
    found, together = [], text
    for pattern, mended in (*_ANY_KIND, *_BY_KIND.get(kind, ())):
        found.append(re.sub(pattern, mended, text))
        together = re.sub(pattern, mended, together)
    if kind is not Kind.CHOICE:
        found += earlier_steps(kind, text)  # the last step may have gone past what was asked
    if kind is Kind.MATRIX:
        found += _closed_up(text)
    return [x for x in dict.fromkeys((*found, together)) if x != text]


def _closed_up(text: str) -> list[str]:
    """Spaces that part entries in one place, and lie inside an entry in another: [1 -4a 2 a]."""
    spaces = [found.span() for found in _INNER_SPACE.finditer(text)]
    if len(spaces) > _MOST_SPACES:
        return []
    ways = (way for count in (1, 2) for way in combinations(reversed(spaces), count))
    return [reduce(lambda x, span: x[: span[0]] + x[span[1] :], way, text) for way in ways]
