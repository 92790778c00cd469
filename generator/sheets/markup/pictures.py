"""Pictures in Markdown, as the instructor writes them and as they are stored.

Loading an exam turns `![caption](plant.svg){width=6cm}` into a reference such as
`![caption](picture-0123456789abcdef.pdf =60x24.5)`. Its name is a digest of the file, and its size
is in millimetres. So wording can be converted without the file, and changes whenever the file does.
"""

import re
from dataclasses import dataclass

from generator.sheets.paper import Markdown

URL_PREFIX = "/pictures/"  # of a picture's address in HTML
DIGEST_LENGTH = 16

# A caption may hold escapes, maths and one level of square brackets.
CAPTION = r"(?:[^\[\]\\$]|\\.|\$(?:(?!\]\()[^$])*+\$|\$|\[[^\[\]]*+\])*+"
_NAME = rf"picture-[0-9a-f]{{{DIGEST_LENGTH}}}\.(?:png|jpg|pdf)"
_SIZE = r"[0-9]{1,3}(?:\.[0-9])?"
REFERENCE = rf"!\[{CAPTION}\]\({_NAME}[ ]={_SIZE}x{_SIZE}\)"

_FIELDS = re.compile(rf"!\[({CAPTION})\]\(({_NAME}) =({_SIZE})x({_SIZE})\)", re.DOTALL)
_NARROWEST_CAPTION = 45.0  # millimetres


@dataclass(frozen=True)
class PictureReference:
    """A stored picture as one place in the wording shows it. Sizes are in millimetres."""

    name: str
    width: float
    height: float
    caption: Markdown = ""

    @property
    def markdown(self) -> Markdown:
        """The reference as it stands in wording."""
        width, height = (max(round(x, 1), 0.1) for x in (self.width, self.height))
        return f"![{self.caption}]({self.name} ={width:g}x{height:g})"

    @property
    def width_with_caption(self) -> float:
        """The width of the picture and its caption, which may be wider than a small picture."""
        return max(self.width, _NARROWEST_CAPTION) if self.caption else self.width


def references_in(markdown: Markdown) -> list[PictureReference]:
    """The references to stored pictures in a text, in order."""
    return [
        PictureReference(name, float(width), float(height), caption.strip())
        for caption, name, width, height in _FIELDS.findall(markdown)
    ]


def names_in(text: str) -> set[str]:
    """The names of the stored pictures that a text uses, be it Markdown, LaTeX or HTML."""
    return set(re.findall(_NAME, text))
