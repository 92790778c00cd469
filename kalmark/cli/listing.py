"""`list`."""

import json
from typing import Any

import click

from kalmark.cli.common import json_option, print_table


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


def _bank(data: Any) -> None:
    rows = ([q["use"], q["family"], q["level"], ", ".join(q["tags"])] for q in data)
    print_table(("question", "family", "level", "tags"), rows)
