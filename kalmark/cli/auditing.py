"""`audit`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from generator.errors import Failure, InputError
from kalmark.cli.common import PATH, jobs_option, json_option, print_table, progress_bars, warn

if TYPE_CHECKING:
    from grader.audit import AuditResult

_HEADER = ("", "failures", "distinct", "entry", "key", "one answer", "choice", "ms", "cases")
_LEGEND = """\
entry, key: the largest number in a given matrix, and in a key.
one answer: the score from always giving each part's commonest key.
choice: how often the commonest option is right. ms: to solve, check and word a variant."""


@click.command()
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
    from grader.audit import audit_exam, audit_family

    with progress_bars() as progress, Workers(jobs, progress) as workers:
        if exam:
            rows = list(audit_exam(load(exam), draws, workers))
        else:
            subjects = [(n, level) for n in names or families.names() for level in levels or LEVELS]
            rows = [audit_family(name, level, draws, workers) for name, level in subjects]
    if as_json:
        click.echo(json.dumps([{**asdict(r), "cases": dict(r.cases)} for r in rows], indent=2))
    else:
        print_table(_HEADER, map(_cells, rows), f"{draws} draws of each")
        click.echo(_LEGEND)
    warn(f"{row.subject}: {note}" for row in rows for note in row.notes)
    if faults := [f"\n  {row.subject}: {fault}" for row in rows for fault in row.faults]:
        raise Failure("the audit found faults:" + "".join(faults))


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
