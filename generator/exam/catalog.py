"""The data that `kalmark list` shows, ready for JSON: families, banks and their questions."""

from collections.abc import Sequence
from typing import Any

from generator import families
from generator.errors import InputError, unknown_name_error
from generator.exam import banks
from generator.exam.config import load
from generator.exam.schema import Question, parse


def everything() -> dict[str, Any]:
    """A description of every family and every built-in bank."""
    files = {name: parse(path) for name, path in banks.built_in().items()}
    return {
        "families": [family(name) for name in families.names()],
        "banks": [
            {"name": name, "title": file.title, "questions": sum(q.count for q in file.question)}
            for name, file in files.items()
        ],
    }


def family(name: str) -> dict[str, Any]:
    """A description of one family: its topic, givens, parts, orders and levels."""
    found = families.get(name)
    return {
        "name": name,
        "topic": found.topic,
        "about": families.about(name),
        "givens": {name: {"optional": given.optional} for name, given in found.givens.items()},
        "parts": {name: str(part.kind) for name, part in found.parts.items()},
        "orders": list(found.orders),
        "levels": {
            name: {
                "parts": list(level.parts),
                "cases": list(dict.fromkeys(level.cases)),
                "on_request": list(level.on_request),
            }
            for name, level in found.levels.items()
        },
    }


def questions(names: Sequence[str], tags: Sequence[str]) -> list[dict[str, Any]]:
    """A description of each question in the named banks that has all of `tags`."""
    for name in names:
        if name in families.names():
            raise InputError("only banks can be filtered; leave the filters out, or use --family")
        if name not in banks.built_in() and not name.lower().endswith(".toml"):
            raise unknown_name_error("family or bank", name, [*families.names(), *banks.built_in()])
    found = [(name, q) for name in names for e in load(name).entries for q in e.candidates]
    chosen = banks.tagged([question for _, question in found], tags)
    return [
        {
            "use": f"{bank}:{q.name}" if q.name else bank,
            "family": q.family or _type_of(q),
            "level": q.level or "",
            "tags": q.tags,
        }
        for bank, q in found
        if any(q is x for x in chosen)
    ]


def _type_of(question: Question) -> str:
    """What a question without a family is listed as."""
    if question.options:
        return "choice"
    return "composed" if question.is_composed else "free-form"
