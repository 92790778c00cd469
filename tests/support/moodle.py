"""A stand-in for Moodle: it imports an exported file, and reports the answers typed into it."""

import re
from dataclasses import dataclass
from html import escape, unescape
from xml.etree import ElementTree

# A gap: a weight, a type, and answers up to the first closing brace that no backslash precedes.
GAP = re.compile(r"\{\d*:([A-Z_]+):(.+?)(?<!\\)\}", re.DOTALL)


@dataclass
class Imported:
    type: str
    name: str
    html: str
    files: dict

    @property
    def gaps(self):
        return [(kind, answers.split("~")) for kind, answers in GAP.findall(self.html)]

    @property
    def summary(self):
        """The question's text as the report shows it."""
        return unescape(re.sub("<[^>]*>", "", GAP.sub("_____", self.html)))

    def response(self, typed):
        """The report's cell for what was typed into each gap, or chosen from its list."""
        if self.type == "shortanswer":
            return typed or "-"
        for text, (kind, answers) in zip(typed, self.gaps, strict=True):
            assert kind == "SHORTANSWER" or not text or f"={text}" in answers
        joined = "; ".join(f"part {n}: {text}" for n, text in enumerate(typed, 1))
        return joined if any(typed) else "-"


def imported(path):
    """The category and the questions of an XML file."""
    category, *questions = ElementTree.parse(path).getroot()
    return category.findtext("category/text"), [
        Imported(
            x.get("type"),
            x.findtext("name/text"),
            x.findtext("questiontext/text"),
            {file.get("name"): file.text for file in x.findall("questiontext/file")},
        )
        for x in questions
    ]


def responses_report(path, attempts, question_text=True):
    """Write the HTML table. `attempts` has, by email, each question with what was typed into it."""
    header = ["Last name", "First name", "Email address", "Status", "Started", "Completed"]
    header += ["Duration", "Grade/10.00"]
    for n in range(1, len(next(iter(attempts.values()))) + 1):
        header += [f"Question {n}"] * question_text + [f"Response {n}"]
    lines = ["".join(f"<th>{name}</th>" for name in header)]
    for email, slots in attempts.items():
        time = "2 March 2026  9:05 AM"
        cells = [email.partition("@")[0], "Invented", email, "Finished", time, time, "now", "10.00"]
        for question, typed in slots:
            cells += [question.summary] * question_text + [question.response(typed)]
        lines.append("".join(f"<td>{escape(cell)}</td>" for cell in cells))
    table = "".join(f"<tr>{line}</tr>" for line in lines)
    path.write_text(f"<!DOCTYPE html><html><body><table>{table}</table></body></html>", "utf-8")
    return path
