"""Collects the pictures that an exam's wording names, and puts references in their place."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast
from urllib.parse import unquote

from pydantic import BaseModel

from generator.errors import InputError, located, unknown_name_error
from generator.sheets.markup.pictures import CAPTION, PictureReference, names_in
from generator.sheets.markup.writer import MATHS_OR_CODE
from generator.sheets.paper import Layout
from generator.utils.atomic_files import path_inside, read_bytes, read_text, write_atomically

T = TypeVar("T")

LARGEST_FILE, LARGEST_TOTAL = 2_000_000, 20_000_000  # bytes

# In millimetres. The usual size bounds a picture that is given no width.
_TEXT_WIDTH, _TALLEST = 170.0, 200.0
_USUAL_WIDTH, _USUAL_HEIGHT = 140.0, 90.0
_NARROWEST = 3.0
_UNITS = {"mm": 1.0, "cm": 10.0, "in": 25.4, "pt": 25.4 / 72, "%": _TEXT_WIDTH / 100}

_WIDTH = re.compile(rf"""\s*width\s*=\s*["']?(\d*\.?\d+)\s*({"|".join(_UNITS)})["']?\s*""")
_PICTURE = re.compile(
    rf"""!\[(?P<caption>{CAPTION})\]
      \((?P<file>(?:[^()\n]|\([^()\n]*+\))*+)\)
      (?:[ ]?\{{(?P<options>[^{{}}\n]*+)\}})?
    | (?P<broken>!\[[^\n]*?\]\([^\n]{{0,30}})
    | {MATHS_OR_CODE}""",
    re.DOTALL | re.VERBOSE,
)
_TITLE = re.compile(r"""\s+"[^"]*"$""")  # Markdown's tooltip, which paper cannot show


@dataclass
class PictureStore:
    """The pictures that have been met while loading one exam and its banks."""

    contents: dict[str, bytes] = field(default_factory=dict)  # by stored name
    sources: list[Path] = field(default_factory=list)  # the instructor's files

    def with_references(self, value: T, folder: Path) -> T:
        """A text, or a table or list of texts, with each picture stored and referred to.

        `folder` is that of the file in which the text stands.
        """
        return cast(T, self._replaced(value, folder))

    def used_by(self, *values: object) -> tuple[tuple[str, bytes], ...]:
        """The name and content of each picture that these values refer to, for `Layout`."""
        names = names_in(repr(values)) & self.contents.keys() if self.contents else set()
        if sum(len(self.contents[name]) for name in names) > LARGEST_TOTAL:
            raise InputError(
                f"the pictures are over {LARGEST_TOTAL // 10**6} MB together; scale some down"
            )
        return tuple((name, self.contents[name]) for name in sorted(names))

    def _replaced(self, value: Any, folder: Path) -> Any:
        replaced = partial(self._replaced, folder=folder)
        match value:
            case str() if "![" in value:
                return _PICTURE.sub(partial(self._reference, folder), value)
            case list():
                return list(map(replaced, value))
            case dict():
                return {replaced(key): replaced(item) for key, item in value.items()}
            case BaseModel():
                changes = {}
                for key, old in value:
                    with located(f"key `{key}`"):
                        if (new := replaced(old)) != old:
                            changes[key] = new
                if "title" in changes:
                    raise InputError("a `title` is plain text; move its picture to `before`")
                return value.model_copy(update=changes) if changes else value
        return value

    def _reference(self, folder: Path, found: re.Match[str]) -> str:
        """The reference that replaces a picture. Maths and code are left as they are."""
        if found["broken"]:
            raise InputError(f"`{found[0]}` is not a whole picture; write ![caption](file.png)")
        if found["file"] is None:
            return found[0]
        from generator.sheets.picture_files import stored_picture  # slow to load

        name = _TITLE.sub("", found["file"].strip())
        with located(f"picture `{name}`"):
            path = _picture_path(folder, name)
            picture = stored_picture(read_bytes(path))
            scale = _scale(picture.width, picture.height, found["options"])
        self.contents[picture.name] = picture.content
        self.sources.append(path)
        size = picture.width * scale, picture.height * scale
        return PictureReference(picture.name, *size, found["caption"]).markdown


def write_pictures_for_sources(folder: Path, layout: Layout, others: Iterable[Path] = ()) -> None:
    """Put in the folder the pictures that its .tex files and `others` need in order to compile.

    The rest are left out, so that a folder of sheets holds no picture of a solution.
    """
    if layout.pictures:
        sources = (*folder.glob("*.tex"), *others)
        used = {name for path in sources for name in names_in(read_text(path))}
        for name, content in layout.pictures:
            if name in used:
                write_atomically(folder / name, content)


def _picture_path(folder: Path, name: str) -> Path:
    """The file that a picture names, which must be inside `folder` and within the size limit."""
    if "<<" in name or "<%" in name:
        raise InputError("a file's name is not filled in; choose between pictures with <% if %>")
    if re.match(r"[a-z][a-z0-9+.-]+:", name, re.IGNORECASE):
        raise InputError("nothing is downloaded; save the picture in this file's folder")
    name = name.removeprefix("<").removesuffix(">")
    if not name:
        raise InputError("the file's name is missing; write ![caption](file.png)")
    try:
        path = path_inside(folder, name)
        if not path.exists() and "\0" not in unquote(name):
            path = path_inside(folder, unquote(name))  # Markdown editors write a space as %20
        if not path.is_file():
            beside = path.parent.iterdir() if path.parent.is_dir() else ()
            known = [x.name for x in beside if re.search(r"(?i)\.(png|jpe?g|pdf|svg)$", x.name)]
            if known:
                raise unknown_name_error("file", path.name, sorted(known))
            raise InputError(f"there is no file {path}; copy it there")
        size = path.stat().st_size
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}); check the name") from None
    if size > LARGEST_FILE:
        raise InputError(
            f"it is over {LARGEST_FILE // 10**6} MB, and goes into every paper; scale it down"
        )
    return path


def _scale(width: float, height: float, options: str | None) -> float:
    """The factor from a picture's natural size to its printed one."""
    if options is None:
        return min(1.0, _USUAL_WIDTH / width, _USUAL_HEIGHT / height)
    found = _WIDTH.fullmatch(options)
    if not found:
        raise InputError(f"`{{{options}}}` is not a width; write {{width=6cm}} or {{width=50%}}")
    asked = float(found[1]) * _UNITS[found[2]]
    if not _NARROWEST <= asked <= _TEXT_WIDTH:
        raise InputError(f"its width must be from {_NARROWEST:g} mm to {_TEXT_WIDTH:g} mm (100%)")
    return min(asked / width, _TALLEST / height)
