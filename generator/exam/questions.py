"""Whether a question's keys make sense together."""

import re
from collections.abc import Iterable
from dataclasses import replace

from generator import families
from generator.errors import InputError, located, unknown
from generator.exam.banks import Entry
from generator.exam.schema import OwnPart, Question
from generator.notation.values import Kind

DEFAULT_LEVEL = "medium"
MOST_PARTS = 26  # a to z

_ANY = {"name", "tags", "points", "count", "title", "text", "before", "after"}
_OF_FAMILY = _ANY | {"family", "level", "parts", "ask", "solution"}
_KEYS = {
    "a drawn question (one with no `givens`)": _OF_FAMILY | {"case", "order"},
    "a question with its own `givens`": _OF_FAMILY | {"givens", "vary", "require"},
    "a free-form question": _ANY | {"part", "parts", "vary", "require"},
    "a choice question": _ANY | {"options", "answer", "explanations", "shuffle", "parts"},
}


def checked(entry: Entry) -> Entry:
    """With every free-form part given its name and kind."""
    candidates = []
    for question in entry.candidates:
        try:
            candidates.append(_checked(question))
        except InputError as error:
            raise InputError(f"`{question.name}`: {error}") if question.name else error from None
    return replace(entry, candidates=tuple(candidates))


def _checked(question: Question) -> Question:
    shape = _shape(question)
    if strays := sorted(question.model_fields_set - _KEYS[shape]):
        raise InputError(f"the key `{strays[0]}` does not go with {shape}; remove it")
    if question.require and not question.vary:
        raise InputError("`require` sets conditions on the values of `vary`, which is missing")
    if question.family:
        family = families.get(question.family)
        for case in (*question.case, None):
            family.require_drawable(question.level or DEFAULT_LEVEL, case, question.order)
        _require_parts(question, family.parts)
    elif question.part:
        question = question.model_copy(update={"part": _completed(question)})
        _require_parts(question, [str(part.name) for part in question.part])
    elif not question.text or question.answer is None:
        raise InputError("a choice question needs `text`, `options` and `answer`")
    return question


def _shape(question: Question) -> str:
    drawn, own, free, choice = _KEYS
    if question.family:
        return drawn if question.givens is None else own
    if question.part or question.options:
        return free if question.part else choice
    raise InputError(
        "say what to ask: give `family`, `use`, `pool`, `options`, or some [[question.part]]"
    )


def _require_parts(question: Question, known: Iterable[str]) -> None:
    chosen = [] if isinstance(question.parts, int | None) else list(question.parts)
    if question.parts in ([], {}) or len(set(chosen)) < len(chosen):
        raise InputError("key `parts`: name one or more parts, each once")
    for key, names in (("parts", chosen), ("ask", question.ask), ("solution", question.solution)):
        for name in names:
            if name not in known:
                raise InputError(f"key `{key}`: {unknown('part', name, known)}")


def _completed(question: Question) -> list[OwnPart]:
    if len(question.part) > MOST_PARTS:
        raise InputError(f"a question can have {MOST_PARTS} parts at most; split it")
    parts: list[OwnPart] = []
    for number, part in enumerate(question.part, 1):
        with located(f"part {number}"):
            name = part.name or f"part{number}"
            taken = {*question.vary, *part.variables, *(other.name for other in parts), "s", "t"}
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,23}", name) or name in taken:
                raise InputError(f"the name `{name}` is taken or not a plain word; choose another")
            kind = part.kind or (Kind.CHOICE if part.options else Kind.NUMBER)
            if (kind is Kind.CHOICE) != (len(set(part.options)) == len(part.options) > 1):
                raise InputError("a choice needs two or more different `options`; others have none")
            parts.append(part.model_copy(update={"name": name, "kind": kind}))
    return parts
