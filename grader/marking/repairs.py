"""Text that has one clear reading, though its writer may well have meant another.

A repair never earns a mark. If it gives the key, a person decides.
"""

import re

from generator.notation.values import Kind

_RATE = r"[-+−]? ?[\d.,/]* ?\*? ?t\b"
_ANY_KIND = (
    (rf"(?<![A-Za-z])e(?:\^|\*\*)?({_RATE})", r"e^(\1)"),  # 2e-3t, with a superscript lost; e^-2*t
    (r"(?<![A-Za-z])e\(", "exp("),
    (r"(sin|cos) ?([\d.]+ ?\* ?t)\b", r"\1(\2)"),
    (r"\b([1-9]\d{0,2})\.(\d{3})\b", r"\1\2"),  # 1.000
)
_BY_KIND = {
    Kind.MULTISET: ((r" / ", ", "),),
}


def repairs(kind: Kind, text: str) -> list[str]:
    """Each repair alone, and all of them together."""
    found, together = [], text
    for pattern, mended in (*_ANY_KIND, *_BY_KIND.get(kind, ())):
        found.append(re.sub(pattern, mended, text))
        together = re.sub(pattern, mended, together)
    return [x for x in dict.fromkeys((*found, together)) if x != text]
