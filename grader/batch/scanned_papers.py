"""From scanned pages to submissions, with a doubt for each page that is doubled or not placed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath

from generator.errors import InputError
from generator.exam.lock import Lock
from generator.sheets.forms import FilledForm
from generator.tables.archives import InputFile
from grader.batch.cells import Answer, Damage
from grader.batch.model import FILE, Doubt, RunLog, as_alternatives, check_digest
from grader.batch.overrides import OK
from grader.batch.roster_matching import RosterMatcher
from grader.batch.submissions import Submission, sheet_submission
from grader.scan.index import PageKind, ScannedBox, ScannedPage


@dataclass(frozen=True)
class ScannedFile:
    """The pages of one scanned file."""

    folder: Path  # the scans folder that has their pictures
    pages: Sequence[ScannedPage]
    upload: InputFile | None = None  # the file, if it was given to `grade` and not to `scan`
    form: FilledForm | None = None  # if it has our form, but was also drawn on


@dataclass(frozen=True)
class _Page:
    scan: ScannedPage
    file: ScannedFile

    def path(self, picture: str) -> str:
        return str(self.file.folder / picture) if picture else ""


@dataclass
class _Paper:
    """The pages that make up one submission."""

    variant: str
    file: ScannedFile  # the first that it was seen in
    upload: InputFile | None  # the file that tells who handed it in, if any does
    copies: dict[int, dict[str, _Page]] = field(default_factory=dict)  # by number, then digest
    doubts: list[Doubt] = field(default_factory=list)


def scanned_submissions(
    files: Sequence[ScannedFile], lock: Lock, chosen: Collection[str], run_log: RunLog
) -> list[Submission]:
    """A submission for each scanned paper, in which every answer but a clear tick awaits review.

    `chosen` has the checks of the review rows on which the instructor wrote `ok`.
    """
    matcher = RosterMatcher(lock)
    papers: dict[tuple[str, str], _Paper] = {}
    pile: list[tuple[_Page, _Paper | None]] = []
    for file in files:
        sender, upload = _sender(file, lock, matcher)
        own = file.form.variant if file.form else ""
        for variant in filter(None, (own, *(x.variant for x in file.pages))):
            papers.setdefault((sender, variant), _Paper(variant, file, upload))
        for scan in file.pages:
            page, paper = _Page(scan, file), papers.get((sender, scan.variant or own))
            pile.append((page, paper))
            if paper and scan.is_placed:  # a copy of the very same picture is no rival
                paper.copies.setdefault(scan.sheet_page, {}).setdefault(scan.digest, page)
    _report_strays(pile, matcher, chosen, run_log)
    return [_submission(paper, lock, chosen, run_log) for paper in papers.values()]


def stray_check(page: ScannedPage) -> str:
    """The check of the review row about a page that was not placed."""
    return check_digest("stray", page.digest)


def _sender(file: ScannedFile, lock: Lock, matcher: RosterMatcher) -> tuple[str, InputFile | None]:
    """A key that groups this file's pages into papers, and the upload that names their sender.

    The key is the file's name for an upload that is a whole paper, and the student's ID for a file
    in one student's folder. Otherwise the result is ("", None), and pages are grouped by variant
    alone.
    """
    if not file.upload:
        return "", None
    placed = {(x.variant, x.sheet_page) for x in file.pages if x.is_placed}
    geometries = [lock.by_code[variant].geometry for variant in dict(placed)]
    if file.form or [x.pages for x in geometries if x] == [len(placed)]:
        return file.upload.name, file.upload
    # A camera's file names hold numbers that may be IDs by chance, so only the folder counts.
    student = matcher.student_in_path(f"{PurePath(file.upload.member).parent.as_posix()}/-")
    return (student, file.upload) if student else ("", None)


def _report_strays(
    pile: Sequence[tuple[_Page, _Paper | None]],
    matcher: RosterMatcher,
    chosen: Collection[str],
    run_log: RunLog,
) -> None:
    """Add a doubt for each page that was not placed to every paper that it may belong to.

    If there is no such paper, the doubt goes to `run_log`. Blank pages are skipped.
    """
    ownerless = 0
    for n, (page, paper) in enumerate(pile):
        scan = page.scan
        if scan.is_placed or scan.kind is PageKind.BLANK:
            continue
        see = f" See {page.path(scan.picture)}." if scan.picture else ""
        reason = (
            f"Not placed: {scan.note}.{see} Enter any answers that it holds, then decide {OK} "
            "to set it aside."
        )
        check, picture = stray_check(scan), page.path(scan.picture)
        doubt = Doubt("", FILE, reason, scan.place, check=check, picture=picture)
        sender = matcher.student_in_path(page.file.upload.member) if page.file.upload else None
        is_own_file = sender and not any(x.is_placed for x in page.file.pages)
        near = [paper] if paper else [] if is_own_file else _neighbours(pile, n)
        for each in near:
            each.doubts.append(doubt)
        if not near:
            run_log.doubts.append(replace(doubt, student=sender or ""))
            ownerless += not (sender or doubt.check in chosen)
    if ownerless:
        run_log.alarms.append(
            f"{ownerless} scanned page(s) or file(s) could be anyone's, and no total waits for "
            "them; see the review file before you release marks"
        )


def _neighbours(pile: Sequence[tuple[_Page, _Paper | None]], n: int) -> list[_Paper]:
    """The papers just before and just after page `n`, between which it lay in the pile.

    A file of several pages is a pile of its own. Files of one page are a pile with the others in
    their folder.
    """

    def pile_of(page: _Page) -> str:
        return page.scan.file if len(page.file.pages) > 1 else str(PurePath(page.scan.file).parent)

    own = pile_of(pile[n][0])
    found: list[_Paper] = []
    for way in (range(n - 1, -1, -1), range(n + 1, len(pile))):
        papers = (pile[k][1] for k in way if pile[k][1] and pile_of(pile[k][0]) == own)
        if (paper := next(papers, None)) and all(paper is not x for x in found):
            found.append(paper)
    return found


def _submission(paper: _Paper, lock: Lock, chosen: Collection[str], run_log: RunLog) -> Submission:
    pages, doubts = {}, list(paper.doubts)
    for number, copies in sorted(paper.copies.items()):
        pages[number], rivals = _counted_copy(copies, chosen)
        doubts += rivals
    origin = paper.upload.name if paper.upload else f"{paper.file.folder}, variant {paper.variant}"
    form = paper.file.form
    form = form if form and form.variant == paper.variant else None
    typed = form.answers if form else {}
    answers = {
        label: Answer(typed.get(label, ""), origin, Damage.MISSING_PAGE, digest="missing")
        for label in lock.labels
    }
    for page in pages.values():
        for label, box in page.scan.boxes.items():
            answers[label] = _answer(box, typed.get(label, ""), origin, page.path(box.picture))
    geometry = lock.by_code[paper.variant].geometry
    if missing := [
        str(n + 1) for n in range(geometry.pages if geometry else 0) if n + 1 not in pages
    ]:
        run_log.notices.append(f"{origin}: no scan of page {', '.join(missing)}")
    submission = sheet_submission(origin, paper.variant, answers, paper.upload, form)
    name_picture = pages[1].path(pages[1].scan.name_picture) if 1 in pages else ""
    return replace(submission, doubts=tuple(doubts), name_picture=name_picture)


def _counted_copy(
    copies: Mapping[str, _Page], chosen: Collection[str]
) -> tuple[_Page, list[Doubt]]:
    """The copy of a page that counts, and the doubts about which one that is.

    If there are several and none is `chosen`, the first counts and each gets a doubt.
    """
    checks = {
        check_digest("copy", digest, *sorted(copies)): page for digest, page in copies.items()
    }
    picked = [page for check, page in checks.items() if check in chosen]
    if len(picked) > 1:
        raise InputError(
            f"two copies of one page are decided {OK}: {picked[0].scan.place} and "
            f"{picked[1].scan.place}; keep {OK} only on the one that counts"
        )
    if picked or len(copies) == 1:
        return (picked or list(copies.values()))[0], []
    doubts = [
        Doubt(
            "",
            FILE,
            f"Page {page.scan.sheet_page} of {page.scan.variant} came in {len(copies)} times. This "
            f"copy is {page.path(page.scan.picture)}. Decide {OK} on the one that counts, and "
            "leave the others empty.",
            page.scan.place,
            check=check,
            picture=page.path(page.scan.picture),
        )
        for check, page in checks.items()
    ]
    return next(iter(copies.values())), as_alternatives(doubts)


def _answer(box: ScannedBox, typed: str, source: str, picture: str) -> Answer:
    """The box's tick, unless its form field says otherwise; else an answer for a person to read."""
    if box.tick and typed.casefold() in ("", box.tick.casefold()):
        return Answer(box.tick, source, None, picture, box.digest)
    damage = Damage.LOOKS_EMPTY if box.looks_empty and not typed else Damage.HANDWRITTEN
    return Answer(typed, source, damage, picture, box.digest)
