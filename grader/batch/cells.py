"""Reading answers from cells, and detecting damage done by spreadsheets and exports."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from generator.languages import sections
from generator.notation.reader import is_blank
from generator.notation.values import Kind
from generator.tables.table import Date, Flaw, Formula, Number, Percentage, Row, Table
from grader.batch.columns import Platform


class Damage(StrEnum):
    """A reason why an answer's text may not be what the student typed or wrote.

    Each has a block in templates/sentences/damage.txt.j2.
    """

    # The cell cannot be trusted, whatever it holds.
    MISSING_COLUMN = "missing-column"
    MISSING_CELL = "missing-cell"
    SHIFTED = "shifted"
    UNSPLIT = "unsplit"
    CUT_OFF = "cut-off"
    DATE = "date"
    OPTIONS_CHANGED = "options-changed"
    NO_FIELD = "no-field"
    HANDWRITTEN = "handwritten"
    LOOKS_EMPTY = "looks-empty"
    MISSING_PAGE = "missing-page"
    # A right answer stands, but a wrong one may not be what was typed.
    MENDED = "mended"
    LIKE_A_DATE = "like-a-date"
    FORMULA = "formula"
    NUMBER = "number"
    MAYBE_CUT = "maybe-cut"

    @property
    def is_certain(self) -> bool:
        """Whether the cell goes to review even if its text is a right answer."""
        order = list(Damage)
        return order.index(self) < order.index(Damage.MENDED)

    def concerns(self, kind: Kind) -> bool:
        """Whether this damage can change the meaning of an answer of this kind."""
        if self is Damage.NUMBER:  # the lists 1,5 and -4,0 become the numbers 1.5 and -4
            return kind in (Kind.MULTISET, Kind.POINTS, Kind.MATRIX, Kind.RANGE)
        return self is not Damage.MAYBE_CUT or kind is Kind.RANGE


@dataclass(frozen=True, slots=True)
class Answer:
    """The text of one answer, where it came from, and any damage to it."""

    text: str
    source: str = ""
    damage: Damage | None = None
    picture: str = ""  # the path of its crop, if it was scanned
    digest: str = ""  # of that crop

    @property
    def content(self) -> tuple[str, ...]:
        """The answer's text, and its picture's digest if it has one, for tying a decision to it."""
        return (self.text, self.digest) if self.digest else (self.text,)

    @property
    def is_empty(self) -> bool:
        """Whether the text is blank, with no damage that could hide an answer."""
        return is_blank(self.text) and self.damage in (None, Damage.MISSING_CELL)


# Spreadsheets shorten a month's name in many ways, but all keep its first three letters.
_MONTH_STARTS = {name[:3] for names in sections("platforms.months").values() for name in names}
_MONTH = f"({'|'.join(map(re.escape, sorted(_MONTH_STARTS)))})"
_LIKE_A_DATE = re.compile(
    rf"""(\d{{4}}([-/.])\d\d?\2\d\d? | \d\d?([-/.])\d\d?\3(\d\d|\d{{4}}))([ T][\d:]+)?
    | \d\d?[-/. ]+{_MONTH}[a-z.]*([-/ ]\d+)? | {_MONTH}[a-z.]*[-/ ]\d+
    | 4[5-9]\d\d\d  # the day's serial number, once the cell is made text again""",
    re.IGNORECASE | re.VERBOSE,
)
_ARITHMETIC = re.compile(r"[-+*/^(). \d]+")
_REFERENCE = re.compile(r"(?<![A-Za-z])\$?[A-Z]{1,2}\$?\d+(?![\d(])")
_ENDS_IN_A_VARIABLE = re.compile(r"(?<![A-Za-z])[A-Za-z]\d?$")
_CLOZE_START = re.compile(r"(\w+)\s1\s?:")
_NO_RELATION = re.compile(r"[^<>≤≥()\[\]]*\d[^<>≤≥()\[\]]*")


def answers_in(
    table: Table, row: Row, column: int, count: int, platform: Platform | None
) -> Iterator[Answer]:
    """The `count` answers in one cell of a row. A platform may join several in a cell."""
    cell, width, source = row.get(column), len(table.header), table.place(row)
    may_be_cut = platform is not None and not table.is_webpage
    if row.flaw is Flaw.CROWDED or (row.flaw is Flaw.OPEN_QUOTE and len(row.cells) != width):
        pieces: Sequence[tuple[str, Damage | None]] = [(cell, Damage.SHIFTED)] * count
    elif column >= len(row.cells):
        pieces = [("", Damage.MISSING_CELL)] * count
    elif is_blank(cell) and not isinstance(cell, Formula):
        pieces = [("", None)] * count
    elif platform is Platform.CANVAS and count > 1:
        pieces = _split_canvas_blanks(cell, count)
    elif count > 1 or (platform is Platform.MOODLE and _CLOZE_START.match(cell)):
        pieces = _split_cloze(cell, count)
    else:
        pieces = [typed_text(cell)]
    for text, damage in pieces:
        if may_be_cut and not damage and _looks_cut(text):
            damage = Damage.MAYBE_CUT
        elif damage is Damage.CUT_OFF and table.is_webpage:
            damage = Damage.UNSPLIT
        yield Answer(text, source, damage or (Damage.MENDED if row.flaw and text else None))


def _looks_cut(text: str) -> bool:
    """Whether the text may be what a platform left of a range after dropping HTML tags.

    `0 < k<8` comes out as `0 < k`, and `-3<k<-1 or k>0` as `-30`.
    """
    return bool(_ENDS_IN_A_VARIABLE.search(text) or _NO_RELATION.fullmatch(text[:200]))


def typed_text(cell: str) -> tuple[str, Damage | None]:
    """What was probably typed into a cell, and any damage that a spreadsheet may have done.

    A workbook keeps the text of a cell that it took for a formula, so that text is recovered.
    """
    if isinstance(cell, Formula):
        if _REFERENCE.search(cell.formula):  # -x1+x2, or a student's own sum of other cells
            return cell.formula, Damage.FORMULA
        if not cell or cell.startswith("#") or _ARITHMETIC.fullmatch(cell.formula):
            return cell.formula, None
    if isinstance(cell, Percentage):
        return f"{Decimal(cell).scaleb(2):f}%", Damage.NUMBER
    if isinstance(cell, Date):
        return str(cell), Damage.DATE
    if _LIKE_A_DATE.fullmatch(cell):
        return str(cell), Damage.LIKE_A_DATE
    return str(cell), Damage.NUMBER if isinstance(cell, Number) else None


def _split_cloze(cell: str, count: int) -> list[tuple[str, Damage | None]]:
    """The answers in Moodle's `part 1: [1 2; 3 4]; part 2: 5`, split only at its labels."""
    start = _CLOZE_START.match(cell)
    pieces = re.split(rf"(?:^|;\s){start[1]}\s(\d{{1,3}})\s?:", cell) if start else []
    numbers = [int(number) for number in pieces[1::2]]
    if not numbers or numbers != sorted(set(numbers)) or not 0 < numbers[-1] <= count:
        return [(str(cell), Damage.UNSPLIT)] * count
    texts = dict(zip(numbers, map(str.strip, pieces[2::2]), strict=True))
    # A cut starts in the part before the missing one.
    whole = {n for n in numbers if n + 1 in numbers or n == count}
    return [(texts.get(n, ""), None if n in whole else Damage.CUT_OFF) for n in range(1, count + 1)]


def _split_canvas_blanks(cell: str, count: int) -> list[tuple[str, Damage | None]]:
    """The answers in a Canvas cell, which joins them with commas and escapes typed commas."""
    texts = [text.replace("\\,", ",").strip() for text in re.split(r"(?<!\\),", cell)]
    if len(texts) == count:
        return [(text, None) for text in texts]
    return [(str(cell), Damage.CUT_OFF if len(texts) < count else Damage.UNSPLIT)] * count
