"""The key file, and the empty answer files that students fill in.

A student's own file has a last column `kinds`, and answers.xlsx has a sheet of that name. It says
how to read each answer, and nothing of its value, so that `preview` works without the lock file. An
example of such a cell:

`1a=points/x1+x2/2 1b=matrix/x1+u:-2 2a=expression/s+lambda:s 2b=choice/yes:stable+no`

Each entry starts with a part's label and kind. Then come its symbols, each with any other meaning,
or its options, each with its synonyms. A dimension may follow, and after @ a unit. All of this is
already printed on the sheet.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from urllib.parse import unquote

from sympy import Expr, Symbol

from generator.errors import InputError
from generator.exam.variants import Variant
from generator.families.composition.own_parts import OWN_TOPIC
from generator.notation.printer import plain
from generator.notation.reader import read_given
from generator.notation.values import OPEN_VOCABULARY, Kind, Option, Vocabulary
from generator.sheets.wording import Wording
from generator.tables.writer import csv_bytes, workbook_bytes

KINDS = "kinds"

_ENTRY = re.compile(
    rf"(\d+[a-z])=({'|'.join(Kind)})(?:/([^/@]*))?(?:/([1-9]\d?))?(?:@(.{{1,40}}))?"
)
_RESERVED = re.compile(r'[%@+:/,;"|\s]')
_MOST_NAMES, _LONGEST_NAME = 60, 40


def kinds_cell(variant: Variant, wordings: Sequence[Wording]) -> str:
    """The `kinds` cell of a variant, which says how to read each part's answer."""
    return " ".join(
        f"{part.label}={_entry(wording, part.name)}"
        for item, wording in zip(variant.questions, wordings, strict=True)
        for part in item.parts
    )


def read_kinds(cell: str, label: str) -> tuple[Kind, Vocabulary] | None:
    """The kind and vocabulary that a `kinds` cell gives for the part `label`.

    Returns None if the entry is missing or malformed, since a student may have edited the cell.
    """
    found = next((x for x in _entries(cell) if x[1] == label), None)
    if not found:
        return None
    kind, dimension = Kind(found[2]), int(found[4]) if found[4] else None
    items = [list(map(unquote, x.split(":"))) for x in (found[3] or "").split("+") if x]
    if len(items) > _MOST_NAMES or not all(item[0] for item in items):
        return None
    if kind is Kind.CHOICE:
        options = tuple(Option(name, tuple(also[:_MOST_NAMES])) for name, *also in items)
        return (kind, Vocabulary(options=options)) if options else None
    if found[3] is None:
        return kind, OPEN_VOCABULARY
    if any(len(word) > _LONGEST_NAME for item in items for word in item):
        return None
    try:
        symbols, unit = {x[0]: _meaning(x) for x in items}, found[5] and unquote(found[5])
        return kind, Vocabulary(symbols, dimension=dimension, unit=unit)
    except InputError:
        return None


def _entry(wording: Wording, name: str) -> str:
    """One part's entry in a `kinds` cell, without its label."""
    kind, vocabulary = wording.problem.part(name).kind, wording.vocabulary(name)
    # An instructor's own part takes its dimension and its range's variable from the key.
    if wording.problem.definition.topic == OWN_TOPIC and not wording.problem.part(name).origin:
        vocabulary = replace(vocabulary, dimension=None)
        if kind is Kind.RANGE:
            return kind
    if kind is Kind.CHOICE:
        items = [[option.id, *option.also] for option in vocabulary.options]
    else:
        symbols = (vocabulary.symbols or {}).items()
        items = [[typed, plain(x, time=wording.problem.time)] for typed, x in symbols]
    listed = "+".join(":".join(map(_escaped, dict.fromkeys(item))) for item in items)
    dimension = f"/{vocabulary.dimension}" if vocabulary.dimension else ""
    return f"{kind}/{listed}{dimension}" + (f"@{_escaped(x)}" if (x := vocabulary.unit) else "")


def _entries(cell: str) -> Iterator[re.Match[str]]:
    return filter(None, map(_ENTRY.fullmatch, cell.split()))


def _escaped(word: str) -> str:
    return _RESERVED.sub(lambda x: "".join(f"%{byte:02X}" for byte in x[0].encode()), word)


def _meaning(item: Sequence[str]) -> Expr:
    """The value of a symbol in a `kinds` entry, from its name and any meaning after it."""
    if len(item) == 1 or (item[1].isidentifier() and item[1] != "pi"):
        return Symbol(item[-1])
    value = read_given(Kind.EXPRESSION, item[1])
    return value if isinstance(value, Expr) else Symbol(item[0])


def own_answer_file(variant: Variant, kinds: str) -> bytes:
    """One student's CSV answer file, with empty answers and the `kinds` cell."""
    header, row = answer_rows([variant], keys=False)
    return csv_bytes([[*header, KINDS], [*row, kinds]])


def answer_workbook(variants: Sequence[Variant], kinds: Sequence[str]) -> bytes:
    """The class's answers.xlsx: a sheet of empty answers, and one of `kinds` cells."""
    # A first column headed `variant` would make `grade` read this sheet as answers.
    by_code = [["paper", KINDS], *([v.code, x] for v, x in zip(variants, kinds, strict=True))]
    return workbook_bytes({"answers": answer_rows(variants, keys=False), KINDS: by_code})


def answer_rows(variants: Sequence[Variant], *, keys: bool) -> list[list[str]]:
    """A header and a row for each variant, with the keys or with empty answers.

    With `keys`, a variant that has no student uses its code as the ID, so that it can be marked.
    """
    header = ["student", "variant", *(part.label for part in variants[0].parts)]
    return [header] + [
        [v.student or (v.code if keys else ""), v.code, *(p.key if keys else "" for p in v.parts)]
        for v in variants
    ]
