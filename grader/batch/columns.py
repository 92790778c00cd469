"""Working out which column of a table of submissions holds which answer."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache

from generator import languages
from generator.errors import InputError
from generator.exam.variant_codes import is_valid, normalized
from generator.tables import headers
from generator.tables.headers import (
    PersonColumns,
    chosen_columns,
    folded,
    known_count,
    known_headers,
    match_columns,
    single_column,
    translated,
)
from generator.tables.table import Row, Table
from generator.utils.formatting import quoted


def _tiers(*names: str) -> tuple[frozenset[str], ...]:
    """The named lists of header words from the language files, the most telling first."""
    return tuple(translated(f"submissions.{name}") for name in names)


def _any_of(table: str, *keys: str) -> str:
    """A pattern for the words in some lists of the language files."""
    return "|".join(
        re.escape(x) for key in keys for x in languages.words(f"platforms.{table}", key)
    )


ROLES = {
    "variant": _tiers("variant", "loose_variant"),
    "time": _tiers("time", "loose_time"),
    # With a row for each answer:
    "part": _tiers("part", "question"),
    "answer": _tiers("answer", "loose_answer"),
}
USE_HTML = "download Moodle's Responses report as an HTML table, which keeps every answer whole"
_KNOWN = headers.KNOWN | known_headers(ROLES)

_LABEL = re.compile(
    r"""(?:\d+:\s+)?  # Canvas's question ID
    (?:(?:"""
    + _any_of("submissions", "question", "answer", "part", "before_label")
    + r""")[\s._#-]*)?
    \(?0*(?P<number>\d{1,3})
    (?: [._-]?(?P<tight>[a-z])(?![^\W_])
      | [\s._,)-]*(?:part\s+(?P<named>[a-z])\b|\(?(?P<loose>[a-z])(?=\s*$|[).:]))
      | (?![^\W_]|[.,]\d) )""",
    re.IGNORECASE | re.VERBOSE,
)
_NOT_AN_ANSWER = re.compile(rf"\[({_any_of('forms', 'extras')})\]$", re.IGNORECASE)
_CODE = re.compile(r"(?<![A-Za-z0-9])[A-Z]\d[A-Z]\d[A-Z](?![A-Za-z0-9])")


class Platform(Enum):
    """A site whose exports join several answers in a cell, and may cut an answer at `<`."""

    MOODLE = "Moodle"
    CANVAS = "Canvas"


@dataclass(frozen=True)
class Columns:
    """What each column of a table of submissions holds. Columns are numbered from 0."""

    who: PersonColumns
    roles: Mapping[str, int]
    parts: Mapping[int, tuple[str, ...]]  # a column's labels: several if it has a whole question
    platform: Platform | None
    strays: tuple[str, ...]  # headers of parts that this exam does not have
    drawn: tuple[int, ...] = ()  # questions' texts that name the variant which Moodle drew

    @property
    def is_long(self) -> bool:
        """Whether the table has a row for each answer, instead of a row for each student."""
        return "answer" in self.roles

    def may_hide_drawn_variants(self, labels: Sequence[str]) -> bool:
        """Whether this may be a `moodle-quiz` report without the question texts that hold codes."""
        return (
            self.platform is Platform.MOODLE
            and "variant" not in self.roles
            and list(self.parts.values()) == [tuple(labels)]
            and not any(headers.number_after(x, "submissions.question") for x in self.who.header)
        )

    def description(self) -> str:
        """One line that tells the instructor how the columns were matched."""
        header = self.who.header
        named = {
            **self.who.columns,
            **self.roles,
            **({"variant": self.drawn[0]} if self.drawn else {}),
            **{"+".join(x): n for n, x in self.parts.items()},
        }
        plain = [role for role, n in named.items() if folded(header[n]) == folded(role)]
        said = [f"{x} = {quoted(header[n], 24)}" for x, n in named.items() if x not in plain]
        unused = [quoted(x, 24) for n, x in enumerate(header) if x and n not in named.values()]
        if (
            plain[-len(self.parts) :] == ["+".join(x) for x in self.parts.values()]
            and len(self.parts) > 3
        ):
            plain[-len(self.parts) :] = [f"{len(self.parts)} parts"]
        return "; ".join(
            [f"{', '.join(plain)} by name"] * bool(plain)
            + [", ".join(said)] * bool(said)
            + [f"not used: {', '.join(dict.fromkeys(unused))}"] * bool(unused)
        )


def header_score(cells: Sequence[str], wishes: Mapping[str, str]) -> int:
    """How much a row looks like the header of a table of submissions; 0 if not at all.

    `wishes` are the columns that the instructor named with --column.
    """
    found = ((cell, label_in(cell[:200])) for cell in cells)
    labels = {x for cell, x in found if x and (x[-1].isalpha() or not cell[0].isdigit())}
    known = known_count(cells, _KNOWN, wishes) + headers.is_canvas_quiz(cells)
    # An answer such as 2s looks like a label, so a row of answers must not outdo the header.
    return 3 * known + len(labels) if known or len(labels) > len(cells) / 2 else 0


@lru_cache(maxsize=4096)
def label_in(text: str) -> str | None:
    """The label that the text starts with: "1a" for `Q1a` or `1.a`, "1" for a whole question."""
    found = _LABEL.match(text)
    if not found or _NOT_AN_ANSWER.search(text):
        return None
    return f"{found['number']}{found['tight'] or found['named'] or found['loose'] or ''}".lower()


def labels_of(label: str | None, labels: Collection[str]) -> tuple[str, ...]:
    """Those of `labels` that `label` stands for: one part, or all the parts of a question."""
    return tuple(x for x in labels if label in (x, x[:-1]))


def columns_of(table: Table, labels: Sequence[str], wishes: Mapping[str, str]) -> Columns:
    """Match the table's columns to roles and parts, starting from the instructor's `wishes`."""
    header = table.header
    _refuse_marks(header)
    chosen = chosen_columns(header, wishes)
    who = PersonColumns.of(table, chosen)
    taken = {**chosen, **who.columns}
    roles = match_columns(header, ROLES, taken)
    platform = _platform(header)
    if "time" not in roles and (time := _time_by_layout(table, platform, who)) is not None:
        roles["time"] = time
    header_labels = _header_labels(header, platform, {*taken.values(), *roles.values()})
    if "variant" not in roles:
        free = set(range(len(header))) - {*taken.values(), *roles.values()}
        if coded := [n for n in sorted(free) if _holds_codes(table, n)]:
            roles["variant"] = single_column("variant", coded, header)
            header_labels.pop(coded[0], None)
    if not (
        {"part", "answer"} <= set(roles)
        and not any(x[-1].isalpha() for x in header_labels.values())
    ):
        roles = {role: n for role, n in roles.items() if role not in ("part", "answer")}
    wished = {n: labels_of(x, labels) for x, n in chosen.items() if labels_of(x, labels)}
    if "answer" in roles:
        return Columns(who, roles, {}, platform, ())
    drawn = _drawn_code_columns(table, "variant" in roles) if platform is Platform.MOODLE else ()
    if platform is Platform.MOODLE and header_labels and not wished:
        if (code := _code_beside_whole_paper(table, header_labels, labels)) is not None:
            roles = {"variant": code, **roles}
            del header_labels[code]
        if _holds_whole_paper(table, header_labels, labels):
            return Columns(
                who, roles, dict.fromkeys(header_labels, tuple(labels)), platform, (), drawn
            )
        header_labels = _renumbered(header_labels, labels, table)
    parts = _part_columns(header, header_labels, wished, labels, platform)
    if not parts:
        seen = ", ".join(quoted(x, 24) for x in header[:12] if x)
        raise InputError(
            f"no column is headed as a part of this exam ({labels[0]} to {labels[-1]}), among "
            f"{seen}; head them so, or name each, as in --column {labels[0]}=HEADER"
        )
    strays = (header[n] for n, x in header_labels.items() if not labels_of(x, labels))
    return Columns(who, roles, parts, platform, tuple(strays), drawn)


def codes_in(row: Row, columns: Sequence[int]) -> list[str]:
    """The different variant codes in the text of some of a row's cells."""
    found = (code for n in columns for code in _CODE.findall(row.get(n)))
    return list(filter(is_valid, dict.fromkeys(found)))


def _drawn_code_columns(table: Table, is_code_typed: bool) -> tuple[int, ...]:
    """The columns of Moodle's question texts that have a variant code."""
    found = []
    for n, name in enumerate(table.header):
        if headers.number_after(name, "submissions.question"):
            codes = {tuple(codes_in(row, [n])) for row in table.rows} - {()}
            # A question that asks for the code may show everyone the same example.
            if len(codes) > is_code_typed:
                found.append(n)
    return tuple(found)


def _holds_whole_paper(
    table: Table, header_labels: Mapping[int, str], labels: Sequence[str]
) -> bool:
    """Whether the only response is a cloze with a gap for each part of the exam."""
    last_gap = re.compile(rf";\s\w+\s{len(labels)}\s?:")
    return len(header_labels) == 1 and any(
        last_gap.search(x.get(min(header_labels))) for x in table.rows
    )


def _code_beside_whole_paper(
    table: Table, header_labels: Mapping[int, str], labels: Sequence[str]
) -> int | None:
    """The column of the typed code, if the only other response is a cloze of the whole paper.

    This finds it where too few students typed a valid code for its content to show it.
    """
    others = [n for n, x in header_labels.items() if not _holds_whole_paper(table, {n: x}, labels)]
    return others[0] if len(header_labels) == 2 and len(others) == 1 else None


def _time_by_layout(table: Table, platform: Platform | None, who: PersonColumns) -> int | None:
    """The column of submission times, if its place or format identifies it in any language."""
    if who.is_microsoft_form and folded(table.header[0]) == "id":
        return 2 if table.rows and re.search(r"\d:\d\d", table.rows[0].get(2)) else None
    if platform is Platform.CANVAS and table.rows:
        return next((n for n, x in enumerate(table.rows[0].cells) if x.endswith(" UTC")), None)
    return None


def _refuse_marks(header: Sequence[str]) -> None:
    """Raise an error if the header is that of a table of marks instead of answers."""
    if {"total", "max", "status"} <= set(header) or "read_as" in header:
        raise InputError("this is a table of marks, not of answers; give the students' answers")
    if any(re.fullmatch(r"[QDFP]\.?\s\d\w*\s?/[\d.,]+", name) for name in header):
        raise InputError(
            "this is Moodle's Grades report, which has no answers; download the Responses report"
        )


def _platform(header: Sequence[str]) -> Platform | None:
    if headers.is_canvas_quiz(header):
        return Platform.CANVAS
    return Platform.MOODLE if headers.is_moodle_report(header) else None


def _header_labels(
    header: Sequence[str], platform: Platform | None, taken: set[int]
) -> dict[int, str]:
    """The label in the header of each column that is not `taken`, by column."""
    found = {}
    for n, name in enumerate(header):
        if platform is Platform.MOODLE:
            name = headers.number_after(name, "moodle.response") or ""
        elif name.endswith("]") and name.rpartition(" [")[0].strip() in header:
            continue  # Google's score or feedback for the question of that title
        if platform is Platform.CANVAS:  # there a bare number heads points, or is a question's ID
            name = name.partition(": ")[2]
        if n not in taken and (label := label_in(name)):
            found[n] = label
    return found


def _holds_codes(table: Table, column: int) -> bool:
    """Whether most of the column's first filled cells are well-formed variant codes."""
    cells = [cell for row in table.rows[:50] if (cell := row.get(column)) not in ("", "-")]
    return 2 * sum(is_valid(normalized(cell[:20])) for cell in cells) > len(cells)


def _renumbered(
    header_labels: Mapping[int, str], labels: Sequence[str], table: Table
) -> dict[int, str]:
    """The columns' labels, with Moodle's question numbers mapped to our questions or parts."""
    if not all(label.isdigit() for label in header_labels.values()):
        return dict(header_labels)
    questions = list(dict.fromkeys(label[:-1] for label in labels))
    for ours in (questions, labels):
        if len(ours) == len(header_labels):
            return dict(zip(header_labels, ours, strict=True))
    raise InputError(
        f"there are {len(header_labels)} responses for an exam of {len(questions)} questions in "
        f"{len(labels)} parts; name each, as in "
        f'--column "{labels[0]}={table.header[next(iter(header_labels))]}"'
        + (f". If some are cut short, {USE_HTML}" if not table.is_webpage else "")
    )


def _part_columns(
    header: Sequence[str],
    header_labels: Mapping[int, str],
    wished: Mapping[int, tuple[str, ...]],
    labels: Sequence[str],
    platform: Platform | None,
) -> dict[int, tuple[str, ...]]:
    """The labels of the parts that each column answers. The `wished` columns take precedence."""
    candidates = defaultdict(list)
    for n, label in header_labels.items():
        candidates[label].append(n)
    parts = dict(wished)
    for label in sorted(candidates, key=str.isdigit):  # a part's own column before its question's
        held = labels_of(label, labels)
        if not held or any(x in others for x in held for others in parts.values()):
            continue
        if platform or len(held) == 1:
            bare = [n for n in candidates[label] if not _LABEL.sub("", header[n], 1).strip(" ).:")]
            parts[single_column(label, bare or candidates[label], header)] = held
    return dict(sorted(parts.items()))
