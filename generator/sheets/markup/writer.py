"""Parses Markdown that holds maths, figures and pictures, and passes its elements to a `Writer`.

Those three are first replaced by numbered slots. That keeps their `|`, `*` and `_` from being read
as Markdown. It also leaves the same text for most variants of a question, which is then parsed only
once.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from generator.sheets import figures
from generator.sheets.markup.pictures import REFERENCE, PictureReference, references_in
from generator.sheets.paper import Markdown

# A slot is one of these private characters, its number, and END.
MATHS, DISPLAY, FIGURE, END = "\ue000", "\ue001", "\ue002", "\ue003"
PICTURES, INLINE_PICTURES = "\ue004", "\ue005"
SLOT = re.compile(f"([{MATHS}{DISPLAY}{FIGURE}{PICTURES}{INLINE_PICTURES}])([0-9]+){END}")

_FENCE = r"```figure[ \t]*\n[^\n]*(?:\n(?![ \t]*```)[^\n]*)*\n[ \t]*```"
MATHS_OR_CODE = rf"""
      \\\[(?P<square>(?:[^\\]|\\[^\]\[])++)\\\]
    | \\\((?P<round>(?:[^\\]|\\[^()])++)\\\)
    | \\.
    | (?P<figure>{_FENCE}(?:\s*{_FENCE})*)
    | (?P<ticks>`+)(?!`).+?(?<!`)(?P=ticks)(?!`)
    | \$\$(?P<display>(?:[^\\$]|\\.|\$(?!\$))++)\$\$
    | \$(?P<maths>(?:[^\\$\n]|\\text\{{[^{{}}]*\}}|\\.|\n(?![ \t]*\n))++)\$
      (?!(?<=\s\$)\d)  # not $5 or $6
"""
_SLOT_CONTENT = re.compile(
    rf"""(?=[\\`$!])(?:
      (?P<pictures>{REFERENCE}(?:[ \t]*\n?[ \t]*{REFERENCE})*)
    | {MATHS_OR_CODE})""",
    re.DOTALL | re.VERBOSE,
)
_FENCE_LINE = re.compile(r"^[ \t]*```.*\n?", re.MULTILINE)
_RESERVED = re.compile(f"[{MATHS}-{INLINE_PICTURES}\r]")

PARSER = MarkdownIt("zero", {"typographer": True}).enable(
    [
        "backticks",
        "emphasis",
        "escape",
        "fence",
        "heading",
        "list",
        "newline",
        "smartquotes",
        "table",
    ]
)


@dataclass(frozen=True)
class Skeleton:
    """Markdown in which each formula and figure has been replaced by a numbered slot."""

    text: str
    contents: list[str]  # of each slot
    originals: list[str]  # the same, with their dollars or fences


@lru_cache(maxsize=512)  # with Typst, each text is also written as LaTeX
def skeleton_of(markdown: Markdown) -> Skeleton:
    """The Markdown with numbered slots in place of its formulas, figures and pictures."""
    contents: list[str] = []
    originals: list[str] = []

    def slot(found: re.Match[str]) -> str:
        if found["figure"]:
            kind, content = FIGURE, _FENCE_LINE.sub("", found["figure"])
        elif content := found["pictures"]:
            kind = PICTURES
        elif content := found["display"] or found["square"]:
            kind = DISPLAY
        elif content := found["maths"] or found["round"]:
            kind = MATHS
        else:
            return found[0]
        contents.append(content)
        originals.append(found[0])
        return f"{kind}{len(contents) - 1}{END}"

    return Skeleton(_SLOT_CONTENT.sub(slot, _RESERVED.sub("", markdown)), contents, originals)


_BLOCK_SLOT = re.compile(f"([{DISPLAY}{FIGURE}{PICTURES}][0-9]+{END})")


@dataclass(frozen=True)
class MarkdownTable:
    """A table whose cells are already converted. One without a header is set as a Routh table."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    columns: str  # l, c or r for each


class Writer(ABC):
    """Writes each kind of Markdown element in one output format.

    Arguments named `text`, `latex` and `source` are raw. The others are already in the format.
    """

    target: str
    line_break: str

    @abstractmethod
    def text(self, text: str) -> str:
        """Plain text, escaped."""

    @abstractmethod
    def code(self, text: str) -> str:
        """Plain text, escaped and in a monospaced font."""

    @abstractmethod
    def strong(self, content: str) -> str:
        """The content in bold."""

    @abstractmethod
    def emphasis(self, content: str) -> str:
        """The content in italics."""

    @abstractmethod
    def maths(self, latex: str) -> str:
        """A formula within a line of text."""

    @abstractmethod
    def display(self, latex: str) -> str:
        """A formula on a line of its own."""

    @abstractmethod
    def paragraph(self, content: str, leads: bool) -> str:
        """A paragraph. If it `leads` into a display, list or table, no page break follows it."""

    @abstractmethod
    def items(self, items: Sequence[str], start: int | None) -> str:
        """A list, numbered from `start`, or bulleted if that is None."""

    @abstractmethod
    def table(self, table: MarkdownTable) -> str:
        """A table, as a block of its own."""

    def figure(self, source: str) -> str:
        """The drawings in the text of a `figure` fence, as a block."""
        return figures.render(source, self.target, self.maths)

    def picture(self, picture: PictureReference, caption: str) -> str:
        """One picture above its caption, within a line. By default, only the caption is shown."""
        return (
            self.text("[picture: ") + caption + self.text("]")
            if caption
            else self.text("[picture]")
        )

    def picture_row(self, pictures: Sequence[str]) -> str:
        """Pictures side by side, as a block of their own."""
        return self.paragraph(" ".join(pictures), False)


@lru_cache(maxsize=2048)
def convert(markdown: Markdown, writer: Writer, inline: bool, leads: bool = False) -> str:
    """The Markdown in the writer's format; with `inline`, as a phrase with no blocks.

    With `leads`, the last block stays on the same page as whatever follows.
    """
    skeleton = skeleton_of(markdown)
    fill: dict[str, Callable[[str], str]] = {
        MATHS: writer.maths,
        DISPLAY: writer.display,
        FIGURE: writer.figure,
        PICTURES: lambda source: writer.picture_row(_pictures(source, writer)),
        INLINE_PICTURES: lambda source: " ".join(_pictures(source, writer)),
    }
    written = _converted_skeleton(skeleton.text, writer, inline, leads)
    return SLOT.sub(lambda slot: fill[slot[1]](skeleton.contents[int(slot[2])]), written)


def _pictures(source: Markdown, writer: Writer) -> list[str]:
    return [writer.picture(x, convert(x.caption, writer, True)) for x in references_in(source)]


@lru_cache(maxsize=2048)
def _converted_skeleton(skeleton: str, writer: Writer, inline: bool, leads: bool) -> str:
    """A skeleton's text in the writer's format, with its slots still unfilled."""
    if inline:
        return _phrase(SyntaxTreeNode(PARSER.parseInline(" ".join(skeleton.split()))), writer)
    return _blocks(SyntaxTreeNode(PARSER.parse(skeleton)), writer, leads)


def _blocks(parent: SyntaxTreeNode, writer: Writer, leads: bool = False) -> str:
    """The node's child blocks in the writer's format."""
    blocks = [block for node in parent.children for block in _block(node, writer)]
    prose_next = [*(is_prose for is_prose, _ in blocks[1:]), not leads]
    if leads and blocks:
        blocks[-1] = True, blocks[-1][1]
    return "\n".join(
        writer.paragraph(content, not followed) if is_prose else content
        for (is_prose, content), followed in zip(blocks, prose_next, strict=False)
    ).strip()


def _block(node: SyntaxTreeNode, writer: Writer) -> Iterator[tuple[bool, str]]:
    """The blocks that `node` gives, each with whether it is running text."""
    match node.type:
        case "paragraph":
            for index, piece in enumerate(_BLOCK_SLOT.split(node.children[0].content)):
                if index % 2:
                    yield False, piece
                elif piece.strip():
                    yield True, _phrase(SyntaxTreeNode(PARSER.parseInline(piece.strip())), writer)
        case "heading":
            yield False, writer.paragraph(writer.strong(_phrase(node, writer)), True)
        case "fence":
            lines = map(writer.code, SLOT.sub("", node.content).splitlines())
            yield True, writer.line_break.join(lines)
        case "table":
            yield False, writer.table(_table(node, writer))
        case _:
            start = int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None
            yield False, writer.items([_blocks(item, writer) for item in node.children], start)


def _table(node: SyntaxTreeNode, writer: Writer) -> MarkdownTable:
    rows = [row for section in node.children for row in section.children]
    header, *body = ([_phrase(cell, writer) for cell in row.children] for row in rows)
    sides = (str(cell.attrs.get("style", ":c")).partition(":")[2][0] for cell in rows[0].children)
    is_routh = body and len(header) > 1 and not any(header)
    return MarkdownTable(() if is_routh else header, body, "".join(sides))


def _phrase(node: SyntaxTreeNode, writer: Writer) -> str:
    """The node's inline content in the writer's format."""
    match node.type:
        case "text":
            # Within a phrase, a display becomes inline maths and a figure is dropped.
            small = re.sub(f"{FIGURE}[0-9]+{END}", "", node.content).replace(DISPLAY, MATHS)
            small = small.replace(PICTURES, INLINE_PICTURES)
            pieces = re.split(f"([{MATHS}{INLINE_PICTURES}][0-9]+{END})", small)
            return "".join(p if i % 2 else writer.text(p) for i, p in enumerate(pieces))
        case "code_inline":
            return writer.code(SLOT.sub("", node.content))
        case "softbreak":
            return writer.text(" ")
        case "hardbreak":
            return writer.line_break
    content = "".join(_phrase(child, writer) for child in node.children)
    wrap = {"strong": writer.strong, "em": writer.emphasis}.get(node.type)
    return wrap(content) if wrap else content


_SENTENCE_END = re.compile(r"[.!?][)*\s]*\Z")


def steps(markdown: Markdown) -> list[Markdown]:
    """A worked solution split into steps that can be shown one at a time.

    A step is one block, together with the displays, tables and text that complete its sentence.
    """
    skeleton = skeleton_of(markdown)
    lines = skeleton.text.split("\n")
    spans = [t.map for t in PARSER.parse(skeleton.text) if t.level == 0 and t.map]
    groups: list[list[str]] = []
    for start, stop in spans:
        block = "\n".join(lines[start:stop]).strip("\n")
        if groups and _continues(groups[-1][-1], block):
            groups[-1].append(block)
        else:
            groups.append([block])
    return [
        SLOT.sub(lambda slot: skeleton.originals[int(slot[2])], "\n\n".join(group))
        for group in groups
    ]


def _continues(before: str, block: str) -> bool:
    """Whether `block` belongs to the same step as the block `before` it."""
    before, block = before.rstrip(), block.lstrip()
    set_apart = re.search(
        rf"[{DISPLAY}{FIGURE}{PICTURES}]\d+{END}\Z|\|\Z|^\s*(?:[-*+]|\d+[.)]) .*\Z", before, re.M
    )
    if block[0].islower() or block[0] in (FIGURE, PICTURES):
        return True
    return not set_apart and (block[0] in (DISPLAY, "|") or not _SENTENCE_END.search(before))
