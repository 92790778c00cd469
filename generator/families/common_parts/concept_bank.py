"""The concept questions of question_banks/concepts, which has one file for each subject.

A `[[question]]` has a `name`, a `level`, a `text`, perhaps a `figure`, one `right` option and some
`wrong` ones. Each of those has its words in `option` and its explanation in `why`. The words
[[controllable]], [[controllability]] and [[stable]] follow the exam's conventions.
"""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

SUBJECTS = ("loops", "state", "lyapunov", "structure", "duality", "minimality")


@dataclass(frozen=True)
class Concept:
    name: str
    level: str
    givens: dict[str, Any]  # of the family `concepts`


@cache
def questions(subject: str) -> tuple[Concept, ...]:
    file = files("generator.question_banks") / "concepts" / f"{subject}.toml"
    return tuple(map(_concept, tomllib.loads(file.read_text(encoding="utf-8"))["question"]))


def _concept(entry: dict[str, Any]) -> Concept:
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
