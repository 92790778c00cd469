"""MATLAB's rule for spaces: `[1 -2]` has two entries and `[1 - 2]` one."""

from collections.abc import Iterator
from enum import Enum
from itertools import pairwise

from generator.notation.lexer import OPERANDS, Tokens
from generator.notation.parser import SIGNS, STARTERS
from generator.notation.trees import J


class Gap(Enum):
    FIRM = "firm"  # no formula could span it: 1 2
    SIGNED = "signed"  # between plain numbers, where one hardly would: 1 -2
    WIDE = "wide"  # several spaces, as in printed columns
    NARROW = "narrow"  # 2 k, or k -1


ALL_GAPS = frozenset(Gap)
CLEAR_GAPS = frozenset((Gap.FIRM, Gap.SIGNED, Gap.WIDE))


def gaps(tokens: Tokens) -> Iterator[tuple[int, Gap]]:
    """Where a space could part two entries: the index of the token after it, and its sort."""
    for n, (before, token) in enumerate(pairwise(tokens), 1):
        if not token.gap or before.kind not in OPERANDS or _awaits_argument(tokens, n):
            continue
        loose = Gap.WIDE if token.gap > 1 else Gap.NARROW
        if token.kind == "number":
            yield n, loose if before.node is J else Gap.FIRM
        elif token.kind in STARTERS:
            yield n, loose
        elif token.kind in SIGNS and n + 1 < len(tokens) and not tokens[n + 1].gap:
            plain = before.kind == "number" and _is_plain_number(tokens[n + 1 : n + 5])
            if token.kind in ("+", "-") and not _is_padded_complex(tokens[n - 1 : n + 3]):
                yield n, Gap.SIGNED if plain and token.kind == "-" else loose


def cells(tokens: Tokens, at: frozenset[Gap]) -> list[Tokens]:
    cuts = [0, *(n for n, gap in gaps(tokens) if gap in at), len(tokens)]
    return [tokens[start:end] for start, end in pairwise(cuts)]


def _awaits_argument(tokens: Tokens, n: int) -> bool:
    """sin^2 t, and \\frac{1} {2}."""
    kinds = [token.kind for token in tokens[max(0, n - 3) : n]]
    return kinds[:2] == ["function", "^"] or kinds[-2:] == ["\\frac", "group"]


def _is_padded_complex(tokens: Tokens) -> bool:
    """numpy aligns its columns with spaces inside a number: -2. +0.j."""
    real, _, imaginary, *unit = tokens
    return real.node.op == imaginary.node.op == "decimal" and [x.text for x in unit] == ["j"]


def _is_plain_number(tokens: Tokens) -> bool:
    """Whether they open with a whole entry such as 2 or 1/2."""
    if [token.kind for token in tokens[1:3]] == ["/", "number"]:
        tokens = tokens[2:]
    return tokens[0].kind == "number" and (len(tokens) == 1 or tokens[1].gap > 0)
