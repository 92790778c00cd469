"""Moodle's XML question format, for questions that collect answers and hold no key."""

import re
from base64 import b64decode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from hashlib import sha256
from string import ascii_lowercase
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from generator.sheets.text import cleaned

_EMBEDDED_IMAGE = re.compile(r'(?<=<img src=")data:image/([a-z]+)[a-z+]*;base64,([\w+/=]+)')


class MoodleType(StrEnum):
    """The types of Moodle question that we write."""

    CLOZE = "cloze"
    SHORT_ANSWER = "shortanswer"


@dataclass(frozen=True)
class MoodleQuestion:
    """One question of a Moodle question bank. Its images are in `data:` addresses."""

    type: MoodleType
    name: str
    html: str


def text_gap(width: int) -> str:
    """A cloze gap that takes any text as right, in a box about `width` characters wide.

    Moodle sizes the box by the longest listed answer, so a row of underscores follows the wildcard.
    """
    return f"{{1:SHORTANSWER:=*~{'_' * width}}}"


def choice_gap(options: int) -> str:
    """A cloze gap with a drop-down list of the options' letters. Moodle takes any as right."""
    return f"{{1:MULTICHOICE:{'~'.join(f'={x}' for x in ascii_lowercase[:options])}}}"


def question_bank(category: str, questions: Iterable[MoodleQuestion]) -> bytes:
    """The XML file that puts the questions into a category of this name."""
    quiz = Element("quiz")
    path = f"$course$/top/{cleaned(category).replace('/', '//')}"
    _add_text(SubElement(quiz, "question", type="category"), "category", path)
    quiz.extend([_element(question) for question in questions])
    indent(quiz)
    declaration = '<?xml version="1.0" encoding="UTF-8"?>'
    return f"{declaration}\n{tostring(quiz, encoding='unicode')}\n".encode()


def _element(question: MoodleQuestion) -> Element:
    element = Element("question", type=question.type)
    _add_text(element, "name", cleaned(question.name))
    html, files = _without_embedded_images(question.html)
    wording = _add_text(element, "questiontext", html, format="html")
    for name, content in files:
        SubElement(wording, "file", name=name, path="/", encoding="base64").text = content
    SubElement(element, "penalty").text = "0"
    if question.type is MoodleType.SHORT_ANSWER:
        SubElement(element, "defaultgrade").text = "1"
        _add_text(element, "answer", "*", fraction="100")
    return element


def _add_text(parent: Element, tag: str, text: str, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    SubElement(element, "text").text = text
    return element


def _without_embedded_images(html: str) -> tuple[str, Sequence[tuple[str, str]]]:
    """The HTML with its images as the question's files, and each file's name and base64 text."""
    files = {}

    def cite(image: re.Match[str]) -> str:
        name = f"{sha256(b64decode(image[2])).hexdigest()[:12]}.{image[1]}"
        files[name] = image[2]
        return f"@@PLUGINFILE@@/{name}"

    return _EMBEDDED_IMAGE.sub(cite, html), list(files.items())
