"""Sheets that come back themselves: filled-in PDFs, and pages that were scanned or drawn on."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from generator.errors import InputError, located
from generator.exam.lock import Lock
from generator.sheets.forms import FilledForm, read_form
from generator.sheets.geometry import exam_id
from generator.tables.archives import InputFile
from generator.tables.table import MOST_BYTES
from generator.utils.formatting import quoted
from generator.utils.parallel import Workers
from grader.batch.cells import Answer, Damage
from grader.batch.roster_matching import Identity, RosterMatcher
from grader.batch.scanned_papers import ScannedFile
from grader.batch.submissions import Submission, UnreadFile, sheet_submission
from grader.scan.command import NO_CODES, add_files, has_page_codes, require_same_exam
from grader.scan.index import PageKind, ScannedPage, read_index
from grader.scan.page_images import has_pages, is_pdf

_UNUSABLE = (PageKind.DAMAGED, PageKind.OTHER_EXAM, PageKind.BLANK)


@dataclass
class ReturnedSheets:
    """What was handed in, sorted by the way in which it is read."""

    filled: list[Submission] = field(default_factory=list)  # from forms with nothing drawn on them
    scanned: list[ScannedFile] = field(default_factory=list)
    unread: list[UnreadFile] = field(default_factory=list)
    other_files: list[InputFile] = field(default_factory=list)  # to be read as tables


def read_sheets(
    files: Sequence[InputFile],
    scans_folders: Sequence[Path],
    lock: Lock,
    exam_folder: Path,
    uploads: Path,
    workers: Workers,
) -> ReturnedSheets:
    """Read the forms and the scans folders, and scan all other PDFs and pictures into `uploads`.

    A file is known by its contents, whatever its name.
    """
    sheets = ReturnedSheets()
    for folder in scans_folders:
        index = read_index(folder)
        require_same_exam(index, lock, folder)
        sheets.scanned += [ScannedFile(folder, pages) for pages in _by_file(index.pages).values()]
    to_scan = []
    for file in files:
        if not has_pages(start := _start(file)):
            sheets.other_files.append(file)
            continue
        try:
            with located(file.name):
                form = _form(file, lock) if is_pdf(start) else None
                if form and not form.has_other_marks:
                    answers = _typed_answers(form, file, lock.labels)
                    sheets.filled.append(
                        sheet_submission(file.name, form.variant, answers, file, form)
                    )
                elif form or has_page_codes(lock):
                    to_scan.append((file, form))
                else:
                    raise InputError(f"it is a PDF or a picture with no form, and {NO_CODES}")
        except InputError as error:
            sheets.unread.append(UnreadFile(file, str(error)))
    if to_scan:
        _, pages = add_files(lock, exam_folder, [file for file, _ in to_scan], uploads, workers)
        _add_uploads(sheets, to_scan, pages, uploads)
    return sheets


def sheet_identity(submission: Submission, lock: Lock, matcher: RosterMatcher) -> Identity:
    """The student whose name is printed on a returned sheet.

    A spare sheet, or one in a file named after another student, gets a stand-in ID and a doubt.
    """
    owner, named = lock.by_code[submission.code].student, matcher.student_in_path(submission.member)
    if owner and named in (None, owner):
        return Identity(owner)
    clues = (
        f"This is the sheet of {owner}." if owner else f"This is the spare {submission.code}.",
        f"Its file is named after {named}." if named else "",
        f"The name on it is in {submission.name_picture}." if submission.name_picture else "",
    )
    return Identity(submission.handle, " ".join(filter(None, clues)))


def _start(file: InputFile) -> bytes:
    """The file's first bytes. An unreadable one has none, and the table reader says why."""
    try:
        if not file.own_path:
            return file.read()[:1024]
        with file.own_path.open("rb") as opened:
            return opened.read(1024)
    except (InputError, OSError):
        return b""


def _form(file: InputFile, lock: Lock) -> FilledForm | None:
    """The PDF's form, or None if it has none of ours. Another exam's is an error."""
    if file.own_path and file.own_path.stat().st_size > MOST_BYTES:  # only a scan is so large
        return None
    form = read_form(file.read())
    if form and (form.exam != exam_id(lock.fingerprints[0]) or form.variant not in lock.by_code):
        raise InputError(
            f"it is the sheet {quoted(form.variant)} of another exam than {quoted(lock.exam.title)}"
        )
    return form


def _typed_answers(form: FilledForm, file: InputFile, labels: Iterable[str]) -> dict[str, Answer]:
    return {
        x: Answer(
            form.answers.get(x, ""), file.name, None if x in form.answers else Damage.NO_FIELD
        )
        for x in labels
    }


def _add_uploads(
    sheets: ReturnedSheets,
    files: Sequence[tuple[InputFile, FilledForm | None]],
    pages: Sequence[ScannedPage],
    folder: Path,
) -> None:
    """Add each file as scanned, or as unread if it shows nothing that could be an answer."""
    by_name: dict[str, dict[int, ScannedPage]] = defaultdict(dict)
    for page in pages:
        by_name[page.file][page.page] = page
    for file, form in files:
        own = list(by_name[file.name].values())
        if not form and all(page.kind in _UNUSABLE for page in own):
            sheets.unread.append(UnreadFile(file, f"{file.name}: {own[0].note}"))
        else:
            sheets.scanned.append(ScannedFile(folder, own, file, form))


def _by_file(pages: Iterable[ScannedPage]) -> Mapping[str, list[ScannedPage]]:
    found = defaultdict(list)
    for page in pages:
        found[page.file_key].append(page)
    return found
