"""The walk over Markdown's blocks, which each target serves with its own `Writer`."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from markdown_it.tree import SyntaxTreeNode

from generator.sheets import figures
from generator.sheets.markup.skeleton import DISPLAY, END, FIGURE, MATHS, PARSER, SLOT, lifted
from generator.sheets.paper import Markdown

_APART = re.compile(f"([{DISPLAY}{FIGURE}][0-9]+{END})")


@dataclass(frozen=True)
class MarkdownTable:
    """Without a header it is a Routh table."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    columns: str  # l, c or r for each


class Writer(ABC):
    """Apart from `text`, `code` and `listing`, and the maths, arguments are already written."""

    target: str
    line_break: str

    @abstractmethod
    def text(self, text: str) -> str: ...
    @abstractmethod
    def code(self, text: str) -> str: ...
    @abstractmethod
    def strong(self, content: str) -> str: ...
    @abstractmethod
    def emphasis(self, content: str) -> str: ...
    @abstractmethod
    def maths(self, latex: str) -> str: ...
    @abstractmethod
    def display(self, latex: str) -> str: ...
    @abstractmethod
    def paragraph(self, content: str, leads: bool) -> str:
        """One that `leads` into a display, list or table stays on the same page as that."""

    @abstractmethod
    def items(self, items: Sequence[str], start: int | None) -> str: ...
    @abstractmethod
    def table(self, table: MarkdownTable) -> str: ...

    def figure(self, source: str) -> str:
        return figures.render(source, self.target, self.maths)


@lru_cache(maxsize=2048)
def convert(markdown: Markdown, writer: Writer, inline: bool, leads: bool = False) -> str:
    """With `leads`, the last block stays on the same page as whatever follows."""
    skeleton = lifted(markdown)
    fill = {MATHS: writer.maths, DISPLAY: writer.display, FIGURE: writer.figure}
    written = _written(skeleton.text, writer, inline, leads)
    return SLOT.sub(lambda slot: fill[slot[1]](skeleton.contents[int(slot[2])]), written)


@lru_cache(maxsize=2048)
def _written(skeleton: str, writer: Writer, inline: bool, leads: bool) -> str:
    if inline:
        return _phrase(SyntaxTreeNode(PARSER.parseInline(" ".join(skeleton.split()))), writer)
    return _blocks(SyntaxTreeNode(PARSER.parse(skeleton)), writer, leads)


def _blocks(parent: SyntaxTreeNode, writer: Writer, leads: bool = False) -> str:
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
            for index, piece in enumerate(_APART.split(node.children[0].content)):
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
    match node.type:
        case "text":
            # A display or figure has no room of its own here.
            small = re.sub(f"{FIGURE}[0-9]+{END}", "", node.content).replace(DISPLAY, MATHS)
            pieces = re.split(f"({MATHS}[0-9]+{END})", small)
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
