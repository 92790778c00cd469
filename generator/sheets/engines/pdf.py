"""Splitting a run into its papers, and joining PDFs. Equal input gives equal bytes."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from io import BytesIO

from pikepdf import ObjectStreamMode, Page, Pdf, StreamDecodeLevel

from generator.errors import InputError

DIVIDER = 10  # points: the side of the tiny page that follows each paper of a run


def split(run: bytes, titles: Sequence[str], duplex: bool) -> tuple[list[bytes], bytes | None]:
    """Each paper alone and, with `duplex`, all of them, each starting on a fresh leaf."""
    with Pdf.open(BytesIO(run)) as source:
        papers: list[list[Page]] = [[]]
        for page in source.pages:
            if float(page.mediabox[2]) < 2 * DIVIDER:
                papers.append([])
            else:
                papers[-1].append(page)
        if papers.pop() or len(papers) != len(titles) or not all(papers):
            raise InputError("the page templates lost a paper; compare them with the built-in ones")
        alone = [_saved([pages], title) for pages, title in zip(papers, titles, strict=True)]
        return alone, _saved(papers, titles[0], even=True) if duplex else None


def join(pdfs: Iterable[bytes]) -> bytes:
    """One after another, under the title of the first."""
    with ExitStack() as stack:
        sources = [stack.enter_context(Pdf.open(BytesIO(pdf))) for pdf in pdfs]
        title = str(sources[0].docinfo.get("/Title", "")) if sources else ""
        pdf = stack.enter_context(Pdf.new())
        # All at once, since adding a page takes the longer the more there are.
        tree = pdf.Root.Pages
        pages = [pdf.copy_foreign(page.obj) for source in sources for page in source.pages]
        for page in pages:
            page.Parent = tree
        tree.Kids, tree.Count = pages, len(pages)
        return _written(pdf, title)


def _saved(papers: Sequence[Sequence[Page]], title: str, even: bool = False) -> bytes:
    """A new file, so that nothing of the engine's metadata comes along."""
    with Pdf.new() as pdf:
        for pages in papers:
            pdf.pages.extend(pages)
            if even and len(pages) % 2:
                _, _, width, height = map(float, pages[-1].mediabox)
                pdf.add_blank_page(page_size=(width, height))
        return _written(pdf, title)


def _written(pdf: Pdf, title: str) -> bytes:
    pdf.docinfo["/Title"] = title
    file = BytesIO()
    pdf.save(
        file,
        min_version="1.7",
        deterministic_id=True,
        fix_metadata_version=False,
        stream_decode_level=StreamDecodeLevel.none,
        object_stream_mode=ObjectStreamMode.disable,
    )
    return file.getvalue()
