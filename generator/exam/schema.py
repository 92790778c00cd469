"""The keys of exam and bank files, and parsing them with errors that name the place and remedy."""

import re
import tomllib
from collections.abc import Mapping
from datetime import date as Date
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from generator import families
from generator.core.conventions import CHOICES
from generator.errors import InputError, located, unknown_name_error
from generator.notation.values import Kind
from generator.utils.atomic_files import read_text


def _number(raw: Any) -> Fraction:
    """The fraction written as 2, 0.5, "1/2" or "50%"."""
    text = str(raw).strip()
    if not re.fullmatch(r"-?(\d{1,9}(\.\d{1,12})?(e-\d\d?)?|\d{1,9}/[1-9]\d{0,8}) ?%?", text):
        raise ValueError(f'{raw!r} is not a number; write one as 2, 0.5 or "1/2"')
    return Fraction(text.rstrip("% ")) / (100 if text.endswith("%") else 1)


def _hundredths(x: Fraction) -> Fraction:
    if (x * 100).denominator != 1:
        raise ValueError("points can have two decimals at most")
    return x


def _valid_tolerance(x: Fraction) -> Fraction:
    if not 0 <= x <= Fraction(1, 5):
        raise ValueError('this must be from 0 to 20%; write one per cent as "1%" or 0.01')
    return x


def _without_control_codes(text: str) -> str:
    """Refuse text in which TOML's double quotes turned a LaTeX command into a control code."""
    if re.search(r"[\x00-\x08\x0b-\x1f]|\$[^$\n]*(\t[a-z]|\n(e|u|eq|abla)\b)[^$\n]*\$", text):
        raise ValueError(
            "a backslash here was read as a control code; put text with LaTeX in 'single quotes'"
        )
    return text


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("this cannot be empty")
    return text


def _millimetres(raw: Any) -> float:
    """The height written as "7cm", "70 mm" or "2.5in", in millimetres."""
    found = re.fullmatch(r"(\d{1,4}(?:\.\d{1,4})?) ?(mm|cm|in)", str(raw).strip())
    if not found:
        raise ValueError(f'{raw!r} is not a height; write one as "7cm", "70mm" or "3in"')
    height = round(float(found[1]) * {"mm": 1, "cm": 10, "in": 25.4}[found[2]], 2)
    if not 10 <= height <= 200:
        raise ValueError("this must be from 1cm to 20cm, so that the box fits on a page")
    return height


def _plain_unit(text: str) -> str:
    if not re.fullmatch(r"[%°]|[^\W\d_][\w/^ ·°-]{0,23}", text.strip()):
        raise ValueError('write a unit in plain text, such as "deg", "rad/s" or "m/s^2"')
    return text.strip()


def _as_text(raw: Any) -> Any:
    return str(raw) if isinstance(raw, int | float | Date) and not isinstance(raw, bool) else raw


def _as_list(raw: Any) -> Any:
    return [raw] if isinstance(raw, str) else raw


Number = Annotated[Fraction, BeforeValidator(_number)]
Weight = Annotated[Number, Field(gt=0)]
Points = Annotated[Weight, AfterValidator(_hundredths)]
Text = Annotated[str, BeforeValidator(_as_text), AfterValidator(_without_control_codes)]
NonBlank = Annotated[Text, AfterValidator(_not_blank)]
Texts = Annotated[list[NonBlank], BeforeValidator(_as_list)]
Count = Annotated[int, Field(strict=True, ge=1, le=50)]


class TomlTable(BaseModel):
    """The base of the exam file's tables: immutable, and with unknown keys refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class OwnPart(TomlTable):
    """A `[[question.part]]` table: a part that the instructor writes, or takes from a family."""

    source: NonBlank | None = Field(None, alias="from")  # FAMILY.PART
    where: dict[str, Any] = {}
    givens: dict[str, Any] = {}
    ask: NonBlank | None = None
    answer: Any = None
    kind: Kind | None = None  # a choice if it has options, else a number
    name: str | None = None
    points: Weight = Fraction(1)
    solution: Text | None = None
    variables: Texts = []
    options: Texts = []
    unit: Annotated[str, AfterValidator(_plain_unit)] | None = None
    tolerance: str | float | None = None
    wrap: bool = False
    # A part that a person marks
    grid: Literal["blank", "lines", "axes", "bode"] | None = None
    height: Annotated[float, BeforeValidator(_millimetres)] | None = None
    rubric: dict[NonBlank, Weight] = {}

    def stored(self) -> dict[str, Any]:
        """The keys that the lock file keeps among the givens: all but the wording and points."""
        always = {"name"} if self.source else {"name", "kind", "answer", "variables", "options"}
        return self.model_dump(mode="json", include=always) | self.model_dump(
            mode="json", exclude={"ask", "solution", "points"}, exclude_defaults=True, by_alias=True
        )


class Question(TomlTable):
    """A `[[question]]` table of any kind. `validation` checks which keys go together."""

    name: NonBlank | None = None
    tags: Texts = []
    points: Points | None = None
    count: Count = 1
    # From a bank
    use: NonBlank | None = None
    pool: Texts = []
    # From a family
    family: NonBlank | None = None
    level: NonBlank | None = None
    case: Texts = []
    time: Literal["continuous", "discrete"] = "continuous"
    order: Count | None = None
    parts: Count | Texts | dict[str, Weight] | None = None
    givens: dict[str, Any] | None = None
    vary: dict[str, Any] = {}
    require: Texts = []
    # Wording that replaces or adds to the family's
    title: Text | None = None
    text: Text | None = None
    before: Text | None = None
    after: Text | None = None
    ask: dict[str, NonBlank] = {}
    solution: dict[str, NonBlank] = {}
    # Free-form and choice questions
    part: list[OwnPart] = []
    options: Texts = []
    answer: Any = None
    explanations: Texts = []
    shuffle: bool = True

    @property
    def is_composed(self) -> bool:
        """Whether its `[[question.part]]` tables have a system or a family to draw on."""
        has_system = self.family or self.givens is not None
        return bool(self.part and (has_system or any(part.source for part in self.part)))


class MarkingTable(TomlTable):
    """The `[marking]` table as written. A key that is left out is None."""

    tolerance: Annotated[Number, AfterValidator(_valid_tolerance)] | None = None
    follow_through: Annotated[Number, Field(ge=0, le=1)] | None = None
    partial_credit: bool | None = None
    round_to: Weight | None = None
    rounding: Literal["nearest", "up", "down"] | None = None
    repeats: Literal["latest", "first", "best"] | None = None


class LayoutTable(TomlTable):
    """The `[layout]` table as written."""

    paper: Annotated[Literal["a4", "letter"], BeforeValidator(lambda x: str(x).lower())] = "a4"
    spacing: Literal["working", "compact"] = "compact"
    scan: bool = True
    boxes: bool = True
    logo: NonBlank | None = None
    templates: NonBlank | None = None


class ExamFile(TomlTable):
    """A whole exam or bank file as written, before its banks and templates are read."""

    format: Literal[1] = 1
    title: NonBlank | None = None
    seed: NonBlank | None = None
    course: Text = ""
    date: Text = ""
    minutes: Annotated[int, Field(strict=True, ge=1)] | None = None
    instructions: Text = ""
    conventions: dict[str, Text] = {}
    marking: MarkingTable = Field(default_factory=MarkingTable)
    layout: LayoutTable = Field(default_factory=LayoutTable)
    question: list[Question] = []


T = TypeVar("T", bound=TomlTable)

_TABLES: dict[str, type[TomlTable]] = {
    "question": Question,
    "part": OwnPart,
    "marking": MarkingTable,
    "layout": LayoutTable,
}
_PART_KEYS = {x.alias or name: x for name, x in OwnPart.model_fields.items()}
_KEYS_BY_PLACE: dict[str, Mapping[str, object]] = {
    "under [marking]": MarkingTable.model_fields,
    "under [layout]": LayoutTable.model_fields,
    "under [conventions]": CHOICES,
    "under [[question]], above its first [[question.part]]": Question.model_fields,
    "under [[question.part]]": _PART_KEYS,
}
_EXPECTED = {
    "string_type": "this must be text in quotes",
    "int_type": "this must be a whole number, without quotes",
    "list_type": 'this must be a list, such as ["a", "b"]',
    "dict_type": "this must be a table, such as { a = 1 }",
    "bool_parsing": "this must be true or false",
}


def parse(path: Path) -> ExamFile:
    """Read an exam or bank file, and check its TOML syntax and the type of each key."""
    text = read_text(path)
    with located(path):
        try:
            return validated(ExamFile, tomllib.loads(text))
        except tomllib.TOMLDecodeError as error:
            raise InputError(_syntax_message(str(error), text)) from None
        except RecursionError:
            raise InputError("its lists are nested too deeply") from None


def validated(table: type[T], data: Mapping[str, Any]) -> T:
    """`data` as an instance of `table`. Raises InputError for the most telling error."""
    try:
        return table.model_validate(data)
    except ValidationError as error:
        # A misspelt key also leaves a needed one missing, and is the better clue.
        details = sorted(
            error.errors(), key=lambda e: (e["type"] != "extra_forbidden", _is_type_error(e))
        )
        raise InputError(_error_message(table, details[0])) from None


def _is_type_error(detail: Any) -> bool:
    """Whether a pydantic error is about a value's type.

    Such errors are reported last: a key that takes several types gets one for each type not meant.
    """
    return bool(detail["type"].endswith("_type"))


def _syntax_message(message: str, text: str) -> str:
    """The message for a TOML syntax error, with its line and the likeliest remedy."""
    found = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1].strip(" \t") if found else ""
    remedy = "text needs quotes, and each [[question]] has each key once"
    if re.search("[“”‘’]", line):
        remedy = 'replace the curly quotes with straight ones (")'
    elif re.match(r"[^\"']*[\xa0\u200b\u202f]", line):
        remedy = "retype this line's spaces, as one of them is a no-break or hidden space"
    elif "\\" in line:
        remedy = "put text with backslashes in 'single quotes'"
    elif re.search(r"= *-?[\d.]+\.\.", line):
        remedy = 'put a run in quotes, as in a = "1..6"'
    elif re.search(r"= *-?\d+(,\d|/\d| *%)", line):
        remedy = 'write a decimal with a point, as 2.5, and put "1/2" or "1%" in quotes'
    elif line in ("[question]", "[question.part]"):
        remedy = f"write [{line}], in double brackets"
    return f"this is not valid TOML: {message}; {remedy}" + (f"\n    {line}" if line else "")


def _error_message(table: type[TomlTable], detail: Any) -> str:
    """The message for a pydantic error, starting with the table in which it lies."""
    places: list[str] = []
    key = ""
    for step in detail["loc"]:
        if isinstance(step, int):
            if key in _TABLES:
                places.append(f"{key} {step + 1}")
                table, key = _TABLES[key], ""
        elif key in _TABLES:
            places.append(f"[{key}]")
            table, key = _TABLES[key], step
        elif not key:
            key = step
    return ": ".join([*places, _cause(table, key, detail)])


def _cause(table: type[TomlTable], key: str, detail: Any) -> str:
    match detail["type"]:
        case "extra_forbidden":
            return _unknown_key(table, key)
        case "missing":
            return f"the key `{key}` is missing"
        case "list_type" if key in _TABLES:
            header = "question" if key == "question" else "question.part"
            return f"start each {key} with [[{header}]], in double brackets"
        case "model_type" | "dict_type" if key in ("marking", "layout", "conventions"):
            return f"write [{key}] on a line of its own, with its keys below it"
        case "literal_error" if (
            key == "format" and type(detail["input"]) is int and detail["input"] > 1
        ):
            return "this file's `format` is newer than this Kalmark reads; upgrade Kalmark"
        case "literal_error" if key == "format":
            return "key `format`: this must be 1, or left out"
        case "literal_error" | "enum":
            choices = re.findall(r"'([^']*)'", detail["ctx"]["expected"])
            return f"key `{key}`: {unknown_name_error('choice', str(detail['input']), choices)}"
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "this must")
    return f"key `{key}`: {_EXPECTED.get(detail['type'], message)}"


def _unknown_key(table: type[TomlTable], key: str) -> str:
    if table is not ExamFile and key in ExamFile.model_fields:
        return f"the key `{key}` belongs at the top of the file, above the first [table]"
    if table is OwnPart and key == "family":
        return 'a part names its family in `from`, as in from = "transfer-function.G"'
    if key == "part":
        return "start each part with [[question.part]]"
    if home := next((home for home, keys in _KEYS_BY_PLACE.items() if key in keys), None):
        return f"the key `{key}` belongs {home}"
    if table in (Question, OwnPart) and any(
        key in families.get(x).givens for x in families.names()
    ):
        return f'`{key}` is a given; write givens = {{ {key} = "..." }}'
    return str(
        unknown_name_error("key", key, _PART_KEYS if table is OwnPart else table.model_fields)
    )
