"""Checks that a question's keys make sense together, and that its words can be printed."""

import re
from dataclasses import replace

from generator import families
from generator.errors import InputError, located, unknown_name_error
from generator.exam.banks import QuestionSlot
from generator.exam.part_validation import completed_parts, declared_letters
from generator.exam.schema import Question
from generator.families.composition import STRUCTURE
from generator.families.framework import Family
from generator.sheets.markup import to_text
from generator.sheets.wording import Rewording, Wording

DEFAULT_LEVEL = "medium"

_MATHS_OR_CODE = re.compile(
    r"\\\$|```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$|\\\(.*?\\\)|\\\[.*?\\\]", re.DOTALL
)
_COMMON_KEYS = {"name", "tags", "points", "count", "title", "text", "before", "after"}
_FAMILY_KEYS = _COMMON_KEYS | {"family", "level", "parts", "ask", "solution", "part"}
_KEYS_BY_TYPE = {
    "a drawn question (one with no `givens`)": _FAMILY_KEYS | {"case", "order", "time"},
    "a question with its own `givens`": _FAMILY_KEYS | {"givens", "vary", "require"},
    "a composed question (one with no `family`)": _COMMON_KEYS
    | {"givens", "vary", "require", "part", "parts", "ask", "solution"},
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
    if "time" in question.model_fields_set and question.givens is not None:
        raise InputError("`time` is one of this question's `givens`; move it there")
    if strays := sorted(question.model_fields_set - _KEYS_BY_TYPE[question_type]):
        raise InputError(f"the key `{strays[0]}` does not go with {question_type}; remove it")
    if question.require and not question.vary:
        raise InputError("`require` sets conditions on the values of `vary`, which is missing")
    if question.family:
        family = families.get(question.family)
        for case in (*named_cases(question), None):
            family.require_drawable(question.level or DEFAULT_LEVEL, case, question.order)
        _require_distinct_letters(question, family)
    elif not question.part and (not question.text or question.answer is None):
        raise InputError("a choice question needs `text`, `options` and `answer`")
    if question.part:
        _require_composable(question)
        question = question.model_copy(update={"part": completed_parts(question)})
    if question.family or question.part:
        _require_parts(question)
    _require_varied_letters_used(question)
    _require_fixed_words(question)
    return question


def named_cases(question: Question) -> tuple[str, ...]:
    """The cases that a drawn question's `case` and `time` ask for; empty for the level's own."""
    if question.time == "continuous":
        return tuple(question.case)
    family = families.get(str(question.family))
    return family.discrete_cases(question.level or DEFAULT_LEVEL, question.case)


def _require_composable(question: Question) -> None:
    """Refuse a given with a reserved name, and a declared letter that is varied too."""
    if reserved := [name for name in STRUCTURE if name in (question.givens or {})]:
        raise InputError(f"key `givens`: `{reserved[0]}` is a key of the question, not a given")
    if both := [name for name in declared_letters(question) if name in question.vary]:
        raise InputError(
            f"key `vary`: `{both[0]}` is declared a letter, so it cannot be a number too"
        )


def _require_fixed_words(question: Question) -> None:
    """Refuse `<< name >>` in texts that are the same for every student, such as options."""
    fixed = {
        "title": [question.title or ""],
        "text": [question.text or ""] if question.options else [],
        "options": [*question.options, *(x for part in question.part for x in part.options)],
        "explanations": question.explanations,
        "rubric": [item for part in question.part for item in part.rubric],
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
    answers = [
        (part.answer, part.ask, part.solution or "", *part.where.values(), *part.givens.values())
        for part in question.part
    ]
    givens = list((question.givens or {}).values())
    written = str([givens, answers, question.require, own_words(question)])
    bare = re.sub(r"[_{}]", "", written)  # k1 may be written k_1, and omega ω
    for name in question.vary:
        if name.replace("_", "") not in bare and bare.isascii():
            raise InputError(f"key `vary`: `{name}` is used nowhere; use it, or remove it")


def _require_distinct_letters(question: Question, family: Family) -> None:
    """Refuse a varied letter that is the parameter, or is printed and also names a family value.

    In wording the family's names win, so << T >> would print the key's T and not the varied one.
    """
    printed = " ".join(re.findall("<<(.*?)>>", own_words(question), re.DOTALL))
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


def own_words(question: Question) -> str:
    """All the wording that the instructor wrote for a question, in one text."""
    of_parts = (text for part in question.part for text in (part.ask, part.solution))
    texts = (question.text, question.before, question.after, *of_parts)
    return " ".join(filter(None, (*texts, *question.ask.values(), *question.solution.values())))


def _question_type(question: Question) -> str:
    """The description of a question's type, which is its key in `_KEYS_BY_TYPE`."""
    drawn, own, composed, free, choice = _KEYS_BY_TYPE
    if question.family:
        return drawn if question.givens is None else own
    if question.is_composed:
        return composed
    if question.part or question.options:
        return free if question.part else choice
    raise InputError(
        "say what to ask: give `family`, `use`, `pool`, `options`, or some [[question.part]]"
    )


def _require_parts(question: Question) -> None:
    """Refuse an unknown part. With a `family`, `parts` chooses only among the family's."""
    own = [str(part.name) for part in question.part]
    choices = list(families.get(question.family).parts) if question.family else own
    chosen = [] if isinstance(question.parts, int | None) else list(question.parts)
    is_empty = question.parts in ([], {}) and not (question.family and own)
    if is_empty or len(set(chosen)) < len(chosen):
        raise InputError("key `parts`: name one or more parts, each once")
    for key, names in (("parts", chosen), ("ask", question.ask), ("solution", question.solution)):
        known = choices if key == "parts" else list(dict.fromkeys((*choices, *own)))
        for name in names:
            if name not in known:
                raise InputError(f"key `{key}`: {unknown_name_error('part', name, known)}")
