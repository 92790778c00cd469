"""An instructor's templates, checked when the exam is read.

They go into the lock file, so a slip in a sentence of feedback must not wait until marking.
"""

from pathlib import Path

from jinja2 import meta, nodes

from generator import families
from generator.catalog import BUILT_IN, Templates
from generator.core.conventions import DEFAULT_CONVENTIONS
from generator.errors import InputError, unknown
from generator.exam import banks
from generator.sheets.environment import environment as wording_environment
from generator.utils.atomic_files import read_text
from generator.utils.templating import reporting


def read_templates(exam_folder: Path, name: str) -> Templates:
    """Those in the folder `name` that differ from ours."""
    folder = banks.inside(exam_folder, name)
    if not folder.is_dir():
        raise InputError(f"there is no folder `{name}`; `kalmark templates {name}` makes one")
    ours = {path.relative_to(BUILT_IN).as_posix() for path in BUILT_IN.rglob("*.j2")}
    known = sorted(ours | {f"families/{family}.md.j2" for family in families.names()})
    found = {}
    for path in sorted(folder.rglob("[!.]*")):
        relative = path.relative_to(folder).as_posix()
        if meant := {f"{relative}.j2", relative.removesuffix(".txt")} & ours - {relative}:
            raise InputError(f"`{relative}` would not be used; rename it `{meant.pop()}`")
        if path.suffix != ".j2":
            continue
        # A new file in shared/ holds macros for the others.
        if relative not in known and not relative.startswith("shared/"):
            raise unknown("template", relative, known)
        text = read_text(banks.inside(folder, relative))
        original = read_text(BUILT_IN / relative) if relative in ours else None
        if text != original:
            with reporting(relative):
                _check(relative, text, original)
            found[relative] = text
    return Templates.of(found)


def _check(name: str, text: str, original: str | None) -> None:
    folder, _, file = name.partition("/")
    is_wording = folder in ("families", "shared")
    environment = (
        wording_environment(Templates(), DEFAULT_CONVENTIONS)
        if is_wording
        else Templates().environment()
    )
    tree = environment.parse(text)
    if original is None or not (is_wording or folder == "sentences"):
        return
    ours = environment.parse(original)
    offered = _free_names(ours)
    if folder == "families" and (stem := file.removesuffix(".md.j2")) in families.names():
        family = families.get(stem)
        offered |= {*family.givens, *family.rules, *family.parts, "asked"}
    strays = _free_names(tree) - offered
    for use in tree.find_all(nodes.Name):
        if use.name in strays:
            cause = unknown("value", use.name, sorted(offered))
            raise InputError(f"{name}, line {use.lineno}: {cause}")
    if folder == "sentences":  # one that is left out stays ours
        if new := sorted(_pieces(tree) - _pieces(ours)):
            raise InputError(f"{name}: {unknown('block', new[0], sorted(_pieces(ours)))}")
        return
    needed = {x for x in _pieces(ours) if folder == "shared" or x.startswith("mistake_")}
    if lost := sorted(needed - _pieces(tree)):
        raise InputError(
            f"{name}: `{lost[0]}` is missing or renamed; copy it from our file, which "
            "`kalmark templates DIR` writes"
        )


def _free_names(tree: nodes.Template) -> set[str]:
    bound = {name.name for name in tree.find_all(nodes.Name) if name.ctx != "load"}
    return meta.find_undeclared_variables(tree) - bound - _pieces(tree)


def _pieces(tree: nodes.Template) -> set[str]:
    """The names of its blocks and macros."""
    return {x.name for x in tree.body if isinstance(x, nodes.Block | nodes.Macro)}
