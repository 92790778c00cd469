"""From an exam or bank file's text to its tables, with messages that lead to the fault."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from generator import families
from generator.core.conventions import CHOICES
from generator.errors import InputError, located, unknown
from generator.exam.schema import ExamFile, LayoutTable, MarkingTable, OwnPart, Question, TomlTable
from generator.utils.atomic_files import read_text

T = TypeVar("T", bound=TomlTable)

_TABLES: dict[str, type[TomlTable]] = {
    "question": Question,
    "part": OwnPart,
    "marking": MarkingTable,
    "layout": LayoutTable,
}
_HOMES: dict[str, Mapping[str, object]] = {
    "under [marking]": MarkingTable.model_fields,
    "under [layout]": LayoutTable.model_fields,
    "under [conventions]": CHOICES,
    "under [[question]], above its first [[question.part]]": Question.model_fields,
    "under [[question.part]]": OwnPart.model_fields,
}
_EXPECTED = {
    "string_type": "this must be text in quotes",
    "int_type": "this must be a whole number, without quotes",
    "list_type": 'this must be a list, such as ["a", "b"]',
    "dict_type": "this must be a table, such as { a = 1 }",
    "bool_parsing": "this must be true or false",
}


def parse(path: Path) -> ExamFile:
    text = read_text(path)
    with located(path):
        try:
            return validated(ExamFile, tomllib.loads(text))
        except tomllib.TOMLDecodeError as error:
            raise InputError(_syntax_fault(str(error), text)) from None
        except RecursionError:
            raise InputError("its lists are nested too deeply") from None


def validated(table: type[T], data: Mapping[str, Any]) -> T:
    try:
        return table.model_validate(data)
    except ValidationError as error:
        # A misspelt key also leaves a needed one missing, and is the better clue.
        faults = sorted(error.errors(), key=lambda e: (e["type"] != "extra_forbidden", _vague(e)))
        raise InputError(_described(table, faults[0])) from None


def _vague(fault: Any) -> bool:
    """Of a key that takes several types, the complaints about the types that were not meant."""
    return bool(fault["type"].endswith("_type"))


def _syntax_fault(message: str, text: str) -> str:
    found = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(found[1]) - 1].strip(" \t") if found else ""
    cure = "text needs quotes, and each [[question]] has each key once"
    if re.search("[“”‘’]", line):
        cure = 'replace the curly quotes with straight ones (")'
    elif re.match(r"[^\"']*[\xa0\u200b\u202f]", line):
        cure = "retype this line's spaces, as one of them is a no-break or hidden space"
    elif "\\" in line:
        cure = "put text with backslashes in 'single quotes'"
    elif re.search(r"= *-?[\d.]+\.\.", line):
        cure = 'put a run in quotes, as in a = "1..6"'
    elif re.search(r"= *-?\d+(,\d|/\d| *%)", line):
        cure = 'write a decimal with a point, as 2.5, and put "1/2" or "1%" in quotes'
    elif line in ("[question]", "[question.part]"):
        cure = f"write [{line}], in double brackets"
    return f"this is not valid TOML: {message}; {cure}" + (f"\n    {line}" if line else "")


def _described(table: type[TomlTable], fault: Any) -> str:
    places: list[str] = []
    key = ""
    for step in fault["loc"]:
        if isinstance(step, int):
            if key in _TABLES:
                places.append(f"{key} {step + 1}")
                table, key = _TABLES[key], ""
        elif key in _TABLES:
            places.append(f"[{key}]")
            table, key = _TABLES[key], step
        elif not key:
            key = step
    return ": ".join([*places, _cause(table, key, fault)])


def _cause(table: type[TomlTable], key: str, fault: Any) -> str:
    match fault["type"]:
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
            key == "format" and type(fault["input"]) is int and fault["input"] > 1
        ):
            return "this file's `format` is newer than this Kalmark reads; upgrade Kalmark"
        case "literal_error" if key == "format":
            return "key `format`: this must be 1, or left out"
        case "literal_error" | "enum":
            choices = re.findall(r"'([^']*)'", fault["ctx"]["expected"])
            return f"key `{key}`: {unknown('choice', str(fault['input']), choices)}"
    said = fault["msg"].removeprefix("Value error, ").replace("Input should", "this must")
    return f"key `{key}`: {_EXPECTED.get(fault['type'], said)}"


def _unknown_key(table: type[TomlTable], key: str) -> str:
    if table is not ExamFile and key in ExamFile.model_fields:
        return f"the key `{key}` belongs at the top of the file, above the first [table]"
    if key == "part":
        return "start each part with [[question.part]]"
    if home := next((home for home, keys in _HOMES.items() if key in keys), None):
        return f"the key `{key}` belongs {home}"
    if table is Question and any(key in families.get(x).givens for x in families.names()):
        return f'`{key}` is a given; write givens = {{ {key} = "..." }}'
    return str(unknown("key", key, table.model_fields))
