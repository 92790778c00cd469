"""The check that an SVG picture is complete in itself: it has no script, and loads nothing."""

import re
from typing import NoReturn
from xml.parsers import expat

from generator.errors import InputError
from generator.utils.formatting import quoted

_EMBEDDED = re.compile(r"#|data:image/(?:png|jpe?g|gif|webp)[;,]", re.IGNORECASE)
_LOADED_BY_STYLE = re.compile(
    r"""@import[^;]*|url\(\s*+["']?+\s*+(?!#|data:)[^)]*\)?""", re.IGNORECASE
)
_EXPORT = "export it as a plain SVG with its images embedded, or as a PDF"


def require_self_contained(svg: bytes) -> None:
    """Raise InputError unless this is an SVG with no script and no reference to another file."""
    parser, reader = expat.ParserCreate(namespace_separator=" "), _SvgReader()
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.text
    parser.EntityDeclHandler = lambda *_: _refuse("declares XML entities")
    parser.ProcessingInstructionHandler = _check_instruction
    try:
        parser.Parse(svg, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"this is not a valid SVG ({error}); export it again") from None
    _check_style("".join(reader.styles))


class _SvgReader:
    """Checks each element as it is parsed, and collects the style sheets."""

    def __init__(self) -> None:
        self._open: list[str] = []
        self.styles: list[str] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = _local_name(name)
        if not self._open and tag != "svg":
            raise InputError("this is XML, but not an SVG picture; export it as one")
        if tag == "script":
            _refuse("has a script")
        # Inside a switch, as diagram editors write it, there is plain text to fall back on.
        if tag == "foreignobject" and self._open[-1] != "switch":
            _refuse("has HTML in it, which would not be printed")
        for key, value in attributes.items():
            _check_attribute(tag, _local_name(key), value.strip())
        self._open.append(tag)

    def end(self, _: str) -> None:
        self._open.pop()

    def text(self, text: str) -> None:
        if self._open[-1:] == ["style"]:
            self.styles.append(text)


def _local_name(name: str) -> str:
    return name.rpartition(" ")[2].lower()


def _check_attribute(tag: str, key: str, value: str) -> None:
    is_address = key in ("href", "src")
    if key.startswith("on") or (is_address and value.lower().startswith("javascript:")):
        _refuse("has a script")
    if is_address and tag != "a" and not _EMBEDDED.match(value):  # a link loads nothing
        _refuse(f"loads {quoted(value)}")
    _check_style(value)


def _check_style(css: str) -> None:
    if found := _LOADED_BY_STYLE.search(css):
        _refuse(f"loads {quoted(found[0])}")


def _check_instruction(target: str, _: str) -> None:
    if target == "xml-stylesheet":
        _refuse("loads a style sheet")


def _refuse(fault: str) -> NoReturn:
    raise InputError(f"this SVG {fault}; {_EXPORT}")
