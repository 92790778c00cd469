"""A page's form as work on each part, with the button that was pressed applied to it.

For part 1a the fields are `1a`, `checked-1a`, `hint-1a` and `steps-1a`. The button is `do`: a verb,
and a label unless it is for every part.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from zlib import crc32

from generator.notation.limits import CHARACTERS
from grader.practice.progress import PartWork

_KEPT = 2 * CHARACTERS  # the reader refuses more than CHARACTERS, and says so
_EVERY_STEP = 999


def work_in(form: Mapping[str, str], labels: Iterable[str]) -> dict[str, PartWork]:
    """The student's work on each part, once the button that they pressed is applied."""
    verb, target = action(form)
    work = {label: _sent(form, label) for label in labels}
    return {x: _after(verb, sent) if target in (x, "") else sent for x, sent in work.items()}


def action(form: Mapping[str, str]) -> tuple[str, str]:
    """The pressed button's verb, and the label of its part or "" for all of them."""
    verb, _, label = form.get("do", "").partition(" ")
    return verb, label


def stamp(typed: str) -> str:
    """A checksum of the text that was checked, so that no verdict is shown beside a later text."""
    return f"{crc32(typed.encode(errors='replace')):08x}"


def whole_number(text: str | None) -> int | None:
    """A form's value as a whole number, or None if it is not one."""
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 12 else None


def _sent(form: Mapping[str, str], label: str) -> PartWork:
    typed = form.get(label, "")[:_KEPT].replace("\r\n", "\n")
    return PartWork(
        typed,
        checked=form.get(f"checked-{label}") == stamp(typed),
        hinted=bool(form.get(f"hint-{label}")),
        steps=whole_number(form.get(f"steps-{label}")) or 0,
    )


def _after(verb: str, work: PartWork) -> PartWork:
    match verb:
        case "check":
            return replace(work, checked=True)
        case "hint":
            return replace(work, hinted=True)
        case "step":
            return replace(work, steps=work.steps + 1)
        case "solution":
            return replace(work, steps=_EVERY_STEP)
    return work
