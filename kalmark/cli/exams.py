"""The commands that prepare an exam: `new`, `templates`, `list`, `generate` and `audit`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from generator.errors import Failure, InputError
from kalmark.cli.common import (
    PATH,
    column_option,
    encoding_option,
    engine_option,
    jobs_option,
    json_option,
    print_table,
    progress_bars,
    warn,
)


@click.command(short_help="Start an exam file and a sample roster.")
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--from", "bank", metavar="BANK", help="Start from a bank, such as midterm or final.")
def new(folder: Path, bank: str | None) -> None:
    """Start an exam: an exam.toml to edit, with its own random seed, and a sample roster."""
    from generator.exam.scaffold import write_starter_exam

    exam, roster = write_starter_exam(folder, bank)
    click.echo(f"Wrote {exam} and {roster}. Edit them, then run:")
    click.echo(f'  kalmark generate "{exam}" --roster "{roster}" --out "{folder / "out"}"')


@click.command(short_help="Copy the templates, to reword or restyle.")
@click.argument("folder", metavar="DIR", type=PATH)
def templates(folder: Path) -> None:
    """Copy our templates into DIR, to reword, translate or restyle."""
    from generator.exam.scaffold import copy_templates

    copied, kept = copy_templates(folder)
    click.echo(f"Copied {copied} templates to {folder}" + (f"; kept your {kept}." if kept else "."))
    click.echo(f'In an exam file beside it, set templates = "{folder.name}" under [layout].')


@click.command(short_help="Make a different paper for each student.")
@click.argument("exam", metavar="EXAM.toml", type=PATH)
@click.option("--variants", type=int, metavar="N", help="Make N variants, with no names on them.")
@click.option("--roster", type=PATH, metavar="FILE", help="Make one variant for each student.")
@click.option("--spares", type=int, default=0, metavar="N", help="With a roster: N more, unnamed.")
@click.option("--out", type=PATH, required=True, metavar="DIR", help="The folder to write.")
@column_option
@encoding_option
@engine_option
@jobs_option
@click.option(
    "--force",
    is_flag=True,
    help="Make every file again, and move a different exam in DIR into a subfolder.",
)
@click.option(
    "--gradebook",
    type=PATH,
    metavar="FILE",
    help="A Moodle grading worksheet: also write the zip that sends each student their sheet.",
)
def generate(
    exam: Path,
    variants: int | None,
    roster: Path | None,
    spares: int,
    out: Path,
    columns: dict[str, str],
    encoding: str | None,
    engine: str,
    jobs: int,
    force: bool,
    gradebook: Path | None,
) -> None:
    """Make a different paper for each student, with solutions, key and lock file.

    Run it again into the same folder to add students, or to correct answers, solutions or points.
    """
    import kalmark

    with progress_bars() as progress:
        made = kalmark.generate(
            exam,
            out,
            variants=variants,
            roster=roster,
            spares=spares,
            columns=columns,
            encoding=encoding,
            engine=engine,
            jobs=jobs,
            force=force,
            gradebook=gradebook,
            progress=progress,
        )
    warn(made.warnings)
    how = "as .tex alone" if made.engine == "none" else f"with PDFs by {made.engine}"
    click.echo(f"Wrote {made.variants} variant{'s' * (made.variants != 1)} to {out}, {how}.")
    printed = "" if made.engine == "none" else "print.pdf, "
    click.echo(f"  For students: {printed}sheets/, answers.csv, answers.xlsx")
    if gradebook:
        click.echo("  For Moodle:   moodle-sheets.zip, to upload as feedback files")
    click.echo("  Secret:       solutions/, key.csv, exam.lock.json (keep it: marking needs it)")
    if made.changes:
        click.echo("Corrected the exam. Every variant keeps its questions and its code.")
        for change in made.changes:
            click.echo(f"  {change}")
        click.echo(f"The previous lock file is kept as {made.previous_lock}.")
        click.echo("If you have marked already, run `kalmark grade` again into the same folder.")
    else:
        click.echo("Next, hand out the sheets. With the answers in a table or in the PDFs, run:")
        click.echo(f'  kalmark grade "{out}" ANSWERS --out marks')
        click.echo("For paper, run `kalmark scan` first; for Moodle, `kalmark export`.")


@click.command("list")
@click.argument("name", metavar="[FAMILY | BANK | FILE.toml]", required=False)
@click.option("--tag", "tags", multiple=True, help="Only bank questions with this tag.")
@click.option(
    "--family", multiple=False, metavar="NAME", help="Only bank questions of this family."
)
@click.option("--level", help="Only bank questions at this level.")
@json_option
def list_(
    name: str | None, tags: tuple[str, ...], family: str | None, level: str | None, as_json: bool
) -> None:
    """Show the families and banks, or one of them in full."""
    from generator import families
    from generator.exam import banks, catalog

    wanted = [*tags, *filter(None, (family, level))]
    if name in families.names() and not wanted:
        data: Any = catalog.family(str(name))
        show = _family
    elif name or wanted:
        data, show = catalog.questions([name] if name else list(banks.built_in()), wanted), _bank
    else:
        data, show = catalog.everything(), _everything
    if as_json:
        click.echo(json.dumps(data, indent=2))
    else:
        show(data)


def _everything(data: Any) -> None:
    rows = (
        [f["name"], f["topic"], ", ".join(f["levels"]), ", ".join(f["parts"])]
        for f in data["families"]
    )
    print_table(("family", "topic", "levels", "parts"), rows)
    banks = ([b["name"], b["title"], str(b["questions"])] for b in data["banks"])
    print_table(("bank", "title", "questions"), banks)
    click.echo("`kalmark list NAME` shows a family's givens and cases, or a bank's questions.")


def _family(data: Any) -> None:
    click.echo(f"{data['name']}: {data['about']}")
    print_table(("part", "kind"), data["parts"].items())
    rows = (
        [name, ", ".join(level["parts"]), ", ".join(level["cases"]), ", ".join(level["on_request"])]
        for name, level in data["levels"].items()
    )
    print_table(("level", "parts asked", "cases dealt", "cases on request"), rows)
    if data["orders"]:
        click.echo(f"`order` may be {', '.join(map(str, data['orders']))}.")
    click.echo(f'To ask it, write family = "{data["name"]}" under a [[question]] of an exam file.')


def _bank(data: Any) -> None:
    rows = ([q["use"], q["family"], q["level"], ", ".join(q["tags"])] for q in data)
    print_table(("question", "family", "level", "tags"), rows)
    click.echo('To ask one, write use = "BANK:NAME" under a [[question]] of an exam file.')


if TYPE_CHECKING:
    from grader.audit import AuditResult

_HEADER = ("", "failures", "distinct", "entry", "key", "one answer", "choice", "ms", "cases")
_LEGEND = """\
entry, key: the largest number in a given matrix, and in a key.
one answer: the score from always giving each part's commonest key.
choice: how often the commonest option is right. ms: to solve, check and word a variant."""


@click.command(short_help="Try many variants for faults and repeats.")
@click.argument("exam", metavar="[EXAM.toml]", type=PATH, required=False)
@click.option("--family", "names", multiple=True, metavar="NAME", help="Audit this family.")
@click.option("--all", "everything", is_flag=True, help="Audit every family.")
@click.option("--level", "levels", multiple=True, help="Of a family; by default all three.")
@click.option("--draws", type=click.IntRange(1, 20_000), default=200, show_default=True)
@json_option
@jobs_option
def audit(
    exam: Path | None,
    names: tuple[str, ...],
    everything: bool,
    levels: tuple[str, ...],
    draws: int,
    as_json: bool,
    jobs: int,
) -> None:
    """Try many draws for faults, repeats and balance. The exit status is 1 on a fault."""
    if [bool(exam), bool(names), everything].count(True) != 1:
        raise InputError("give an exam file, or --family NAME, or --all")
    from generator import families
    from generator.exam.config import load
    from generator.families.framework import LEVELS
    from generator.utils.parallel import Workers
    from grader.audit import audit_exam, audit_level

    with progress_bars() as progress, Workers(jobs, progress) as workers:
        if exam:
            rows = list(audit_exam(load(exam), draws, workers))
        else:
            subjects = [(n, level) for n in names or families.names() for level in levels or LEVELS]
            rows = [row for x in subjects for row in audit_level(*x, draws, workers)]
    if as_json:
        click.echo(json.dumps([{**asdict(r), "cases": dict(r.cases)} for r in rows], indent=2))
    else:
        print_table(_HEADER, map(_cells, rows), f"{draws} draws of each")
        click.echo(_LEGEND)
    warn(f"{row.subject}: {note}" for row in rows for note in row.notes)
    if faults := [f"\n  {row.subject}: {fault}" for row in rows for fault in row.faults]:
        raise Failure("the audit found faults:" + "".join(faults))
    if not as_json:
        following = (
            "`kalmark generate` makes the papers" if exam else "`kalmark new` starts an exam"
        )
        click.echo(f"No faults. Next, {following}.")


def _cells(row: "AuditResult") -> list[str]:
    return [
        row.subject,
        str(row.failures),
        f"{row.distinct:.1%}",
        str(row.largest_entry or "-"),
        str(row.largest_in_key or "-"),
        f"{row.one_answer:.0%}",
        f"{row.commonest_choice:.0%}" if row.commonest_choice else "-",
        f"{row.milliseconds:.0f}",
        ", ".join(f"{case} {count / row.draws:.0%}" for case, count in row.cases),
    ]
