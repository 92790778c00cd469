"""The keys of exam and bank files. A bank is an exam file that needs no seed."""

import re
from datetime import date as Date
from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from generator.notation.values import Kind


def _number(raw: Any) -> Fraction:
    """From 2, 0.5, "1/2" or "50%"."""
    text = str(raw).strip()
    if not re.fullmatch(r"-?(\d{1,9}(\.\d{1,12})?(e-\d\d?)?|\d{1,9}/[1-9]\d{0,8}) ?%?", text):
        raise ValueError(f'{raw!r} is not a number; write one as 2, 0.5 or "1/2"')
    return Fraction(text.rstrip("% ")) / (100 if text.endswith("%") else 1)


def _hundredths(x: Fraction) -> Fraction:
    if (x * 100).denominator != 1:
        raise ValueError("points can have two decimals at most")
    return x


def _tolerable(x: Fraction) -> Fraction:
    if not 0 <= x <= Fraction(1, 5):
        raise ValueError('this must be from 0 to 20%; write one per cent as "1%" or 0.01')
    return x


def _intact(text: str) -> str:
    """In double quotes, TOML reads the start of \\frac, \\beta or \\tau as a control code."""
    if re.search(r"[\x00-\x08\x0b-\x1f]|\$[^$\n]*(\t[a-z]|\n(e|u|eq|abla)\b)[^$\n]*\$", text):
        raise ValueError(
            "a backslash here was read as a control code; put text with LaTeX in 'single quotes'"
        )
    return text


def _filled(text: str) -> str:
    if not text.strip():
        raise ValueError("this cannot be empty")
    return text


def _as_text(raw: Any) -> Any:
    return str(raw) if isinstance(raw, int | float | Date) and not isinstance(raw, bool) else raw


def _as_list(raw: Any) -> Any:
    return [raw] if isinstance(raw, str) else raw


Number = Annotated[Fraction, BeforeValidator(_number)]
Weight = Annotated[Number, Field(gt=0)]
Points = Annotated[Weight, AfterValidator(_hundredths)]
Text = Annotated[str, BeforeValidator(_as_text), AfterValidator(_intact)]
Filled = Annotated[Text, AfterValidator(_filled)]
Texts = Annotated[list[Filled], BeforeValidator(_as_list)]
Count = Annotated[int, Field(strict=True, ge=1, le=50)]


class TomlTable(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class OwnPart(TomlTable):
    ask: Filled
    answer: Any
    kind: Kind | None = None  # a choice if it has options, else a number
    name: str | None = None
    points: Weight = Fraction(1)
    solution: Text | None = None
    variables: Texts = []
    options: Texts = []


class Question(TomlTable):
    name: Filled | None = None
    tags: Texts = []
    points: Points | None = None
    count: Count = 1
    # From a bank
    use: Filled | None = None
    pool: Texts = []
    # Of a family
    family: Filled | None = None
    level: Filled | None = None
    case: Texts = []
    order: Count | None = None
    parts: Count | Texts | dict[str, Weight] | None = None
    givens: dict[str, Any] | None = None
    vary: dict[str, Any] = {}
    require: Texts = []
    # Its words
    title: Text | None = None
    text: Text | None = None
    before: Text | None = None
    after: Text | None = None
    ask: dict[str, Filled] = {}
    solution: dict[str, Filled] = {}
    # Of the instructor's own making
    part: list[OwnPart] = []
    options: Texts = []
    answer: Any = None
    explanations: Texts = []
    shuffle: bool = True


class MarkingTable(TomlTable):
    tolerance: Annotated[Number, AfterValidator(_tolerable)] | None = None
    follow_through: Annotated[Number, Field(ge=0, le=1)] | None = None
    partial_credit: bool | None = None
    round_to: Weight | None = None
    rounding: Literal["nearest", "up", "down"] | None = None
    repeats: Literal["latest", "first", "best"] | None = None


class LayoutTable(TomlTable):
    paper: Annotated[Literal["a4", "letter"], BeforeValidator(lambda x: str(x).lower())] = "a4"
    spacing: Literal["working", "compact"] = "compact"
    logo: Filled | None = None
    templates: Filled | None = None


class ExamFile(TomlTable):
    format: Literal[1] = 1
    title: Filled | None = None
    seed: Filled | None = None
    course: Text = ""
    date: Text = ""
    minutes: Annotated[int, Field(strict=True, ge=1)] | None = None
    instructions: Text = ""
    conventions: dict[str, Text] = {}
    marking: MarkingTable = Field(default_factory=MarkingTable)
    layout: LayoutTable = Field(default_factory=LayoutTable)
    question: list[Question] = []
