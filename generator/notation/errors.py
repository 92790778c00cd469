"""The error raised for text that cannot be read as a value."""

from generator.utils.templating import DEFAULT_TEMPLATES, Templates

_CONTEXT = 16  # characters quoted on each side of the fault


class Unreadable(Exception):
    """Raised when text cannot be read as a value.

    `code` names a block of sentences/reading.txt.j2, and `position` indexes the text as typed.
    """

    def __init__(self, code: str, position: int | None = None, **details: object) -> None:
        super().__init__(code, position)
        self.code = code
        self.position = position
        self.details = details
        self.text = ""  # filled in by `read`, so that the grammar need not carry it

    def message(self, templates: Templates = DEFAULT_TEMPLATES) -> str:
        """The explanation for the user, quoting the text around the fault if its place is known."""
        sentence = templates.sentence("reading", self.code, **self.details)
        if self.position is None:
            return sentence
        start, end = max(0, self.position - _CONTEXT), self.position + _CONTEXT
        place = templates.sentence(
            "reading",
            "place",
            column=self.position + 1,
            before="…" * (start > 0) + printable(self.text[start : self.position]),
            after=printable(self.text[self.position : end]) + "…" * (end < len(self.text)),
        )
        return f"{sentence} {place}"


def printable(text: str) -> str:
    """The text with each control character replaced by U+FFFD."""
    return "".join(c if c.isprintable() or c.isspace() else "\ufffd" for c in text)
