"""The commands for one question or one answer: `solve` and `check`."""

import json
from pathlib import Path

import click

from kalmark.cli.common import PATH, engine_option, json_option, warn


@click.command(short_help="Show the worked solutions of an exam file.")
@click.argument("file", metavar="FILE.toml", type=PATH)
@click.option("--pdf", type=PATH, metavar="FILE", help="Typeset the worked solutions into FILE.")
@json_option
@engine_option
def solve(file: Path, pdf: Path | None, as_json: bool, engine: str) -> None:
    """Show worked solutions of the questions in an exam or bank file.

    A question that is drawn or varied is shown with one sample of its givens. Each key is read
    back and marked; a part whose key is marked wrong is left out, with a warning.
    """
    from generator.exam.config import load
    from generator.exam.solutions import work_out
    from grader.key_check import withheld_keys_and_warnings

    worked = work_out(load(file), withheld_keys_and_warnings)
    warn(worked.warnings)
    if pdf:
        warn(worked.write_pdf(pdf, engine))
    if as_json:
        click.echo(json.dumps(worked.data(), indent=2))
    else:
        click.echo(f"Wrote {pdf}." if pdf else worked.text())
        click.echo("Next, `kalmark audit` tries many variants of this file.", err=True)


# An answer such as -1 is not an option.
@click.command(
    short_help="Show how one answer is read and judged.",
    context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]},
)
@click.argument("kind")
@click.argument("expected")
@click.argument("given")
@json_option
def check(kind: str, expected: str, given: str, as_json: bool) -> None:
    """Show how the answer GIVEN is read and judged against EXPECTED.

    KIND is number, expression, matrix, multiset, range, points or choice. The exit status is 0 if
    the answer is correct, and 1 if not.
    """
    import kalmark

    mark = kalmark.check(kind, expected, given)
    facts = {"verdict": str(mark.verdict), "read_as": mark.read_as, "feedback": mark.feedback}
    if as_json:
        click.echo(json.dumps({**facts, "credit": float(mark.credit), "code": mark.code}))
    else:
        click.echo("\n".join(f"{k.replace('_', ' ')}: {v}" for k, v in facts.items() if v))
    if mark.verdict != "correct":
        raise SystemExit(1)
