"""Checks of a question's `[[question.part]]` tables, which also fill in their names and kinds."""

import re
from collections.abc import Collection, Iterable
from itertools import count

from generator import families
from generator.errors import InputError, located, unknown_name_error
from generator.exam.schema import OwnPart, Question
from generator.families.composition import STRUCTURE
from generator.families.composition.shared_givens import SETTINGS
from generator.families.framework import Family
from generator.families.framework.family import CONVENTIONS
from generator.notation.names import FUNCTIONS
from generator.notation.values import Kind

MOST_PARTS = 26  # a to z

_RESERVED = {"s", "t", "j", "pi", "asked", *FUNCTIONS}
_RESERVED_IF_COMPOSED = {*SETTINGS, *STRUCTURE, *CONVENTIONS, "answer", "same"}
_ANY_PARTS_KEYS = {"name", "ask", "points", "solution", "where"}
_MANUAL_KEYS = {"grid", "height", "rubric"}
_SETTING_KEYS = {"unit", "tolerance", "wrap"}
_KEYED_KEYS = {"kind", "answer", "variables", "options", *_SETTING_KEYS}
_BORROWED_KEYS = {"source", "givens", *_SETTING_KEYS, *_MANUAL_KEYS}


def completed_parts(question: Question) -> list[OwnPart]:
    """A question's parts, checked, with default names, kinds and points filled in."""
    if len(question.part) > MOST_PARTS:
        raise InputError(f"a question can have {MOST_PARTS} parts at most; split it")
    taken = {*question.vary, *_RESERVED}
    if question.is_composed:
        taken |= {*(question.givens or ()), *declared_letters(question), *_RESERVED_IF_COMPOSED}
    lead = families.get(question.family) if question.family else None
    if lead:
        taken |= lead.givens.keys() - lead.parts.keys()
    named = {part.name for part in question.part if part.name}
    parts: list[OwnPart] = []
    for number, part in enumerate(question.part, 1):
        with located(f"part {number}"):
            completed = _completed(part, question)
            # The family's parts keep their names, whether or not its level asks them.
            is_leads = lead and part.source and is_plain_part_of(part, lead.name)
            others = {*taken, *part.variables, *(lead.parts if lead and not is_leads else ())}
            name = part.name or _default_name(part, number, others | named)
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name) or name in others:
                raise InputError(f"the name `{name}` is taken or not a plain word; choose another")
            parts.append(completed.model_copy(update={"name": name}))
            taken.add(name)
    return parts


def is_plain_part_of(part: OwnPart, family: str) -> bool:
    """Whether a part's table asks a part of this family unchanged, on the question's givens."""
    source, _, name = (part.source or "").partition(".")
    return source == family and part.name in (None, name) and not (part.where or part.givens)


def declared_letters(question: Question) -> list[str]:
    """The names of the question's parameters and constants, as they are written."""
    written = [(question.givens or {}).get(key, "") for key in ("parameter", "constants")]
    return re.findall(r"\w+", str(written))


def _default_name(part: OwnPart, number: int, taken: Collection[str]) -> str:
    """`part3` for an own part. A family's keeps its name, or becomes `G_2` if that is taken."""
    if not part.source:
        return f"part{number}"
    usual = part.source.partition(".")[2]
    numbered = (f"{usual}_{n}" for n in count(2))
    return next(x for x in numbered if x not in taken) if usual in taken else usual


def _completed(part: OwnPart, question: Question) -> OwnPart:
    if part.source:
        return _borrowed_part(part, part.source, question)
    if part.givens:
        raise InputError(
            "a part's `givens` are for the family that `from` names; add `from`, or move them "
            "above the first [[question.part]]"
        )
    if part.where and not question.is_composed:
        raise InputError("`where` fixes a parameter of the question's `givens`, which are missing")
    return _manual_part(part) if part.kind is Kind.MANUAL else _keyed_part(part)


def _borrowed_part(part: OwnPart, source: str, question: Question) -> OwnPart:
    """A family's part, checked, and worth the family's points unless it has its own."""
    _require_keys(part, "a family's part (one with `from`)", (), _BORROWED_KEYS)
    with located("key `from`"):
        family, name = _family_and_part(source)
    if "points" in part.model_fields_set:
        return part
    is_drawn = question.family == family.name and question.givens is None
    givens = family.givens if is_drawn else {*(question.givens or ()), *(part.givens or ())}
    points = sum(part.rubric.values()) or family.parts[name].points_given(givens)
    return part.model_copy(update={"points": points})


def _family_and_part(source: str) -> tuple[Family, str]:
    family_name, dot, name = source.partition(".")
    if not dot:
        every = [f"{x}.{part}" for x in families.names() for part in families.get(x).parts]
        meant = [x for x in every if source in x.split(".")] or ["transfer-function.G"]
        raise InputError(f'write FAMILY.PART, such as "{meant[0]}"')
    family = families.get(family_name)
    if name not in family.parts:
        raise unknown_name_error(f"part of `{family_name}` called", name, family.parts)
    return family, name


def _manual_part(part: OwnPart) -> OwnPart:
    """A part that a person marks, checked, and worth its rubric's sum unless it has `points`."""
    _require_keys(part, "a part that a person marks", ("ask",), {"kind", *_MANUAL_KEYS})
    if part.rubric and "points" not in part.model_fields_set:
        return part.model_copy(update={"points": sum(part.rubric.values())})
    return part


def _keyed_part(part: OwnPart) -> OwnPart:
    """A part with an answer of its own, checked, and with its kind filled in."""
    if manual := sorted(part.model_fields_set & _MANUAL_KEYS):
        raise InputError(f'`{manual[0]}` is for a part that a person marks; set kind = "manual"')
    _require_keys(part, "a part with its own answer", ("ask", "answer"), _KEYED_KEYS)
    # As a number, [1 a] would be read as a product.
    several = re.search(r"^\s*[\[{]|[<>;]", str(part.answer))
    if several and not (part.kind or part.options):
        raise InputError(
            'this `answer` is not a number; set its `kind`, such as "matrix", "multiset" or "range"'
        )
    kind = part.kind or (Kind.CHOICE if part.options else Kind.NUMBER)
    if (kind is Kind.CHOICE) != (len(set(part.options)) == len(part.options) > 1):
        raise InputError("a choice needs two or more different `options`; others have none")
    return part.model_copy(update={"kind": kind})


def _require_keys(part: OwnPart, what: str, needed: Iterable[str], allowed: set[str]) -> None:
    for key in needed:
        if key not in part.model_fields_set:
            raise InputError(f"the key `{key}` is missing")
    if strays := sorted(part.model_fields_set - allowed - _ANY_PARTS_KEYS):
        raise InputError(f"the key `{strays[0]}` does not go with {what}; remove it")
