"""Which column holds what: headers as people and platforms write them, and `--column`."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache, lru_cache

from generator import languages
from generator.errors import InputError, unknown
from generator.utils.formatting import quoted

# For each role, tiers of folded headers. A column of an earlier tier beats one of a later.
Roles = Mapping[str, Sequence[Collection[str]]]


def words(*tiers: str) -> tuple[frozenset[str], ...]:
    """Each tier is written as headers with commas between."""
    return tuple(frozenset(map(folded, tier.split(","))) for tier in tiers)


@cache
def translated(*lists: str) -> frozenset[str]:
    """The folded words of every language, from lists such as "moodle.grade" under `platforms`."""
    places = (f"platforms.{name}".rsplit(".", 1) for name in lists)
    return frozenset(folded(word) for table, key in places for word in languages.words(table, key))


@lru_cache(maxsize=4096)
def folded(header: str) -> str:
    """Letters and digits alone, in lower case and without accents."""
    bare = unicodedata.normalize("NFKD", header.replace("#", " number ")).casefold()
    return re.sub(r"[\W_]", "", bare)


def known_to(roles: Roles) -> frozenset[str]:
    return frozenset(word for tiers in roles.values() for tier in tiers for word in tier)


def known_count(cells: Sequence[str], known: Collection[str], wishes: Mapping[str, str]) -> int:
    """How many different headers among `cells` are known, or named by a `--column`."""
    wished = {folded(wish) for wish in wishes.values() if not wish.isdigit()}
    keys = ({key for key in _keys(cell[:200]) if key in known or key in wished} for cell in cells)
    return len({min(found) for found in keys if found})


def matched(header: Sequence[str], roles: Roles, chosen: Mapping[str, int]) -> dict[str, int]:
    """The column of each role that has one. `chosen` columns are settled already."""
    found = {role: column for role, column in chosen.items() if role in roles}
    keys = [_keys(name) for name in header]
    for role, tiers in roles.items():
        free = [n for n in range(len(header)) if n not in (*chosen.values(), *found.values())]
        # A whole header beats one that only starts rightly, as in "Student ID (8 digits)".
        fitting = ([n for n in free if keys[n][k] in tier] for tier in tiers for k in (0, 1))
        if role not in found and (columns := next(filter(None, fitting), None)):
            found[role] = only(role, columns, header)
    return found


def only(role: str, columns: Sequence[int], header: Sequence[str]) -> int:
    if len(columns) > 1:
        first, second = (f"{n + 1} ({quoted(header[n])})" for n in columns[:2])
        raise InputError(
            f"columns {first} and {second} could both be `{role}`; say which, "
            f"as in --column {role}={columns[0] + 1}"
        )
    return columns[0]


def chosen_columns(header: Sequence[str], wishes: Mapping[str, str]) -> dict[str, int]:
    """`--column ROLE=HEADER`, or its number from 1. Another file may have what this one lacks."""
    chosen = {}
    for role, wish in wishes.items():
        columns = [n for n, name in enumerate(header) if name and name == wish.strip()]
        columns = columns or [n for n, x in enumerate(header) if x and folded(x) == folded(wish)]
        if not columns and re.fullmatch(r"\d{1,5}", wish) and 0 < int(wish) <= len(header):
            columns = [int(wish) - 1]
        if columns:
            chosen[role] = only(role, columns, header)
    return chosen


def require_wishes(
    wishes: Mapping[str, str], roles: Collection[str], headers: Iterable[Sequence[str]]
) -> None:
    """Every `--column` must name a role, and a column of at least one table."""
    headers = set(map(tuple, headers))
    for role, wish in wishes.items():
        if role not in roles:
            raise InputError(f"--column {role}={wish}: {unknown('role or part', role, roles)}")
        if headers and not any(chosen_columns(header, {role: wish}) for header in headers):
            names = sorted({name for header in headers for name in header if name})
            raise InputError(f"--column {role}={wish}: {unknown('column', wish, names)}")


def _keys(header: str) -> tuple[str, str]:
    asked = re.sub(r"(?i)^(\d+: )?(please |what is |enter |type |write )*(your |the )?", "", header)
    return folded(header), folded(re.split(r"[(\n:?]", asked, maxsplit=1)[0])
