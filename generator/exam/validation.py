"""Checks that a question's keys make sense together, and that its words can be printed."""

import re
from collections.abc import Iterable
from dataclasses import replace

from generator import families
from generator.errors import InputError, located, unknown_name_error
from generator.exam.banks import QuestionSlot
from generator.exam.schema import OwnPart, Question
from generator.families.framework import Family
from generator.notation.names import FUNCTIONS
from generator.notation.values import Kind
from generator.sheets.markup import to_text
from generator.sheets.wording import Rewording, Wording

DEFAULT_LEVEL = "medium"
MOST_PARTS = 26  # a to z

_MATHS_OR_CODE = re.compile(
    r"\\\$|```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$|\\\(.*?\\\)|\\\[.*?\\\]", re.DOTALL
)
_RESERVED = {"s", "t", "j", "pi", "asked", *FUNCTIONS}
_MANUAL_KEYS = {"grid", "height", "rubric"}
_KEYED_KEYS = {"kind", "answer", "variables", "options", "unit", "tolerance", "wrap"}
_COMMON_KEYS = {"name", "tags", "points", "count", "title", "text", "before", "after"}
_FAMILY_KEYS = _COMMON_KEYS | {"family", "level", "parts", "ask", "solution"}
_KEYS_BY_TYPE = {
    "a drawn question (one with no `givens`)": _FAMILY_KEYS | {"case", "order"},
    "a question with its own `givens`": _FAMILY_KEYS | {"givens", "vary", "require"},
    "a free-form question": _COMMON_KEYS | {"part", "parts", "vary", "require"},
    "a choice question": _COMMON_KEYS | {"options", "answer", "explanations", "shuffle", "parts"},
}


def proofread(wording: Wording) -> None:
    """Raise InputError if the instructor's own wording, or an option, cannot be printed."""
    own = wording.own
    texts = {"`text`": own.text, "`before`": own.before, "`after`": own.after}
    for key, table in (("ask", own.ask), ("solution", own.solution)):
        texts |= {f"`{key}` of `{part}`": table.get(part) for part in wording.parts}
    for key, source in texts.items():
        if source:
            with located(f"key {key}"):
                require_printable(replace(wording, own=Rewording(text=source)).statement())
    for part in wording.parts:
        wording.options(part)  # raises now, with a clearer error than the key check would give


def require_printable(markdown: str) -> None:
    """Raise InputError for Markdown with bad maths, LaTeX outside maths, or a `{{ name }}`."""
    words = _MATHS_OR_CODE.sub(" ", markdown)
    if command := re.search(r"\\[A-Za-z]+", words):
        raise InputError(
            f"`{command[0]}` would be printed as it stands; put maths between dollar signs, as "
            "in $<< A >>$, and write the rest in Markdown, as in **bold**"
        )
    if name := re.search(r"\{\{ *(\w+) *\}\}", words):
        raise InputError(f"`{name[0]}` would be printed as it stands; write << {name[1]} >>")
    to_text(markdown)


def checked_slot(slot: QuestionSlot) -> QuestionSlot:
    """`slot` with its questions checked, and each free-form part given its name and kind."""
    candidates = []
    for question in slot.candidates:
        try:
            candidates.append(_checked_question(question))
        except InputError as error:
            raise InputError(f"`{question.name}`: {error}") if question.name else error from None
    return replace(slot, candidates=tuple(candidates))


def _checked_question(question: Question) -> Question:
    question_type = _question_type(question)
    if question.vary and question.family and question.givens is None:
        raise InputError("`vary` needs `givens` that use its letters; add them, or remove it")
    if strays := sorted(question.model_fields_set - _KEYS_BY_TYPE[question_type]):
        raise InputError(f"the key `{strays[0]}` does not go with {question_type}; remove it")
    if question.require and not question.vary:
        raise InputError("`require` sets conditions on the values of `vary`, which is missing")
    if question.family:
        family = families.get(question.family)
        for case in (*question.case, None):
            family.require_drawable(question.level or DEFAULT_LEVEL, case, question.order)
        _require_parts(question, family.parts)
        _require_distinct_letters(question, family)
    elif question.part:
        question = question.model_copy(update={"part": _completed_parts(question)})
        _require_parts(question, [str(part.name) for part in question.part])
    elif not question.text or question.answer is None:
        raise InputError("a choice question needs `text`, `options` and `answer`")
    _require_varied_letters_used(question)
    _require_fixed_words(question)
    return question


def _require_fixed_words(question: Question) -> None:
    """Refuse `<< name >>` in texts that are the same for every student, such as options."""
    fixed = {
        "title": [question.title or ""],
        "text": [question.text or ""] if question.options else [],
        "options": [*question.options, *(x for part in question.part for x in part.options)],
        "explanations": question.explanations,
    }
    for key, texts in fixed.items():
        for text in texts:
            with located(f"key `{key}`"):
                if value := re.search(r"<< *\w[\w |]*>>", text):
                    raise InputError(f"`{value[0]}` is not filled in here; write it out")
                if key != "title":
                    require_printable(text)


def _require_varied_letters_used(question: Question) -> None:
    """Refuse a letter in `vary` that the question never uses.

    A letter may be part of a product such as 2as, so any text that contains it counts as a use.
    """
    answers = [(part.answer, part.ask, part.solution or "") for part in question.part]
    givens = list((question.givens or {}).values())
    written = str([givens, answers, question.require, _own_words(question)])
    bare = re.sub(r"[_{}]", "", written)  # k1 may be written k_1, and omega ω
    for name in question.vary:
        if name.replace("_", "") not in bare and bare.isascii():
            raise InputError(f"key `vary`: `{name}` is used nowhere; use it, or remove it")


def _require_distinct_letters(question: Question, family: Family) -> None:
    """Refuse a varied letter that is the parameter, or is printed but named like a family's value.

    In wording the family's names win, so << T >> would print the key's T and not the varied one.
    """
    printed = " ".join(re.findall("<<(.*?)>>", _own_words(question), re.DOTALL))
    givens = question.givens or {}
    declared = [givens.get(name) for name, given in family.givens.items() if given.declares]
    for name in question.vary:
        if name in declared:
            raise InputError(f"key `vary`: `{name}` is the parameter, so it cannot be a number too")
        taken = name in {*family.givens, *family.rules, *family.parts} and givens.get(name) != name
        if taken and name in re.findall(r"\w+", printed):
            raise InputError(
                f"key `vary`: in `{family.name}`, << {name} >> is the family's own `{name}`; "
                "vary another letter"
            )


def _own_words(question: Question) -> str:
    texts = (question.text, question.before, question.after)
    return " ".join(filter(None, (*texts, *question.ask.values(), *question.solution.values())))


def _question_type(question: Question) -> str:
    """The description of a question's type, which is its key in `_KEYS_BY_TYPE`."""
    drawn, own, free, choice = _KEYS_BY_TYPE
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
                raise InputError(f"key `{key}`: {unknown_name_error('part', name, known)}")


def _completed_parts(question: Question) -> list[OwnPart]:
    """A free-form question's parts, checked, with default names and kinds filled in."""
    if len(question.part) > MOST_PARTS:
        raise InputError(f"a question can have {MOST_PARTS} parts at most; split it")
    parts: list[OwnPart] = []
    for number, part in enumerate(question.part, 1):
        with located(f"part {number}"):
            name = part.name or f"part{number}"
            taken = {*question.vary, *part.variables, *(other.name for other in parts), *_RESERVED}
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,23}", name) or name in taken:
                raise InputError(f"the name `{name}` is taken or not a plain word; choose another")
            completed = _manual_part(part) if part.kind is Kind.MANUAL else _keyed_part(part)
            parts.append(completed.model_copy(update={"name": name}))
    return parts


def _manual_part(part: OwnPart) -> OwnPart:
    """A part that a person marks, checked, and worth its rubric's sum unless it has `points`."""
    _require_keys(part, "a part that a person marks", ("ask",), {"kind", *_MANUAL_KEYS})
    for item in part.rubric:
        with located("key `rubric`"):
            require_printable(item)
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
    if strays := sorted(part.model_fields_set - allowed - {"name", "ask", "points", "solution"}):
        raise InputError(f"the key `{strays[0]}` does not go with {what}; remove it")
