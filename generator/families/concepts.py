"""Choice and true-or-false questions on the ideas of the course, with each option explained.

Givens: `text` and each of the `options` are Markdown. `answer` is the right option's text, or its
number counted from 1. `explanations`, if given, has one for each option. `figure` is `open-loop`,
`closed-loop`, or the motion near an equilibrium: `stable`, `asymptotically stable` or `unstable`.
"""

import json
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from string import ascii_lowercase
from typing import Any

from generator.errors import InputError
from generator.families.framework import Family, Kind, Level, Option, Stream, given
from generator.families.framework.given import Given

SUBJECTS = ("loops", "state", "lyapunov", "structure", "duality", "minimality")
MOST_OPTIONS = 12

_FIGURES = ("open-loop", "closed-loop", "stable", "asymptotically stable", "unstable")
_TRUTH_OPTIONS = {
    "true": Option("true", ("t", "yes", "y", "vero", "v")),
    "false": Option("false", ("f", "no", "n", "falso")),
}


@dataclass(frozen=True)
class Concept:
    """A question of question_banks/concepts, which has one file for each subject.

    A `[[question]]` has a `name`, a `level`, a `text`, perhaps a `figure`, one `right` option and
    some `wrong` ones. Each of those has its words in `option` and its explanation in `why`. The
    words [[controllable]], [[controllability]] and [[stable]] follow the exam's conventions.
    """

    name: str
    level: str
    givens: dict[str, Any]  # of the family `concepts`


@cache
def questions(subject: str) -> tuple[Concept, ...]:
    """The stock questions on a subject, read from its file."""
    file = files("generator.question_banks") / "concepts" / f"{subject}.toml"
    return tuple(map(_concept, tomllib.loads(file.read_text(encoding="utf-8"))["question"]))


def _concept(entry: dict[str, Any]) -> Concept:
    """The question in one `[[question]]` table, with "True" first if it is an option."""
    options = sorted([entry["right"], *entry["wrong"]], key=lambda o: o["option"] != "True")
    givens = {
        "text": entry["text"],
        "options": [o["option"] for o in options],
        "answer": entry["right"]["option"],
        "explanations": [o["why"] for o in options],
    }
    if "figure" in entry:
        givens["figure"] = entry["figure"]
    return Concept(entry["name"], entry["level"], givens)


def _read_markdown(raw: Any, _: object = None) -> str:
    """Read a given that is a piece of Markdown, which must not be blank."""
    if not isinstance(raw, str | int | float) or not str(raw).strip():
        raise InputError(f"{raw!r} is not text; write some words between quotes")
    return str(raw).strip()


def _read_markdown_list(raw: Any, _: object) -> tuple[str, ...]:
    """Read a given that is a list of pieces of Markdown."""
    if not isinstance(raw, list | tuple):
        raise InputError('this must be a list, such as ["first", "second"]')
    return tuple(map(_read_markdown, raw))


def _read_answer(raw: Any, _: object) -> str | int:
    """Read the given `answer`: an option's number, or its text."""
    return raw if type(raw) is int else _read_markdown(raw)


def identity(givens: Mapping[str, Any]) -> str:
    """Text that identifies a question, whatever the order of its options."""
    return json.dumps([givens["text"], sorted(map(str, givens["options"])), givens.get("figure")])


family = Family(
    "concepts",
    topic="concepts",
    stock_identity=identity,
    givens={
        "text": Given(_read_markdown, str),
        "options": Given(_read_markdown_list, list),
        "answer": Given(_read_answer, lambda answer: answer),
        "explanations": Given(_read_markdown_list, list, optional=True),
        "figure": given.word(*_FIGURES, optional=True),
    },
)


@family.check
def check_options(
    options: Sequence[str], answer: str | int, explanations: Sequence[str] | None
) -> None:
    """Raise InputError unless the options are distinct and the answer and explanations fit."""
    n = len(options)
    if not 2 <= n <= MOST_OPTIONS:
        raise InputError(f"`options` has {n}; give from 2 to {MOST_OPTIONS}")
    for option in options:
        if options.count(option) > 1:
            raise InputError(f"`options` has `{option}` twice; take one out")
        if option.strip("$*`().").casefold() in set(ascii_lowercase[:n]):
            raise InputError(
                f"the option `{option}` would be taken for an option's letter; add a word to it"
            )
    if explanations is not None and len(explanations) != n:
        raise InputError(f"there are {n} options but {len(explanations)} `explanations`; give {n}")
    option_index(options, answer)


def option_index(options: Sequence[str], answer: str | int) -> int:
    """The index, from 0, of the option that `answer` names by its text or its number."""
    named = [i for i, option in enumerate(options) if option == str(answer)] or [
        i for i, option in enumerate(options) if option.casefold() == str(answer).casefold()
    ]
    if isinstance(answer, int) and 1 <= answer <= len(options):
        if named and named != [answer - 1]:
            raise InputError(
                f"`answer` could mean option number {answer} or the option `{answer}`; "
                "write the right option's text, between quotes"
            )
        return answer - 1
    if len(named) != 1:
        raise InputError(
            f"`answer` is `{answer}`, which is not one of the options; copy the right one's text, "
            f"or give its number, from 1 to {len(options)}"
        )
    return named[0]


@family.step
def true_or_false(options: Sequence[str]) -> bool:
    """Whether the options are just "true" and "false"."""
    return sorted(option.casefold() for option in options) == sorted(_TRUTH_OPTIONS)


@family.step
def ids(options: Sequence[str], true_or_false: bool) -> list[str]:
    """The options' ids: "true" and "false", or else letters, since Markdown is hard to type."""
    if true_or_false:
        return [option.casefold() for option in options]
    return list(ascii_lowercase[: len(options)])


@family.part(Kind.CHOICE, options=lambda ids: [_TRUTH_OPTIONS.get(x, Option(x)) for x in ids])
def choice(ids: list[str], options: Sequence[str], answer: str | int) -> str:
    """The id of the right option."""
    return ids[option_index(options, answer)]


def shuffled(givens: Mapping[str, Any], rng: Stream) -> dict[str, Any]:
    """The same question with its options in another order. True and false keep theirs."""
    options = _read_markdown_list(givens["options"], None)
    places = range(len(options))
    order = places if true_or_false(options) else rng.shuffled(places)
    lists = {"options": options, "explanations": givens.get("explanations")}
    moved = {name: [items[i] for i in order] for name, items in lists.items() if items}
    return {**givens, **moved, "answer": options[option_index(options, givens["answer"])]}


_LEVEL = Level(SUBJECTS, ("choice",))


@family.draws(easy=_LEVEL, medium=_LEVEL, hard=_LEVEL)
def draw(rng: Stream, level: str, case: str) -> dict[str, Any]:
    """Draw a stock question of this level on the subject `case`, with its options shuffled."""
    return shuffled(rng.choice([q for q in questions(case) if q.level == level]).givens, rng)
