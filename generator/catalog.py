"""The Jinja templates: ours, overridden file by file by an instructor's own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, FileSystemLoader, FunctionLoader, StrictUndefined

from generator.utils.templating import Sandbox, reporting

BUILT_IN = Path(str(files("generator.templates")))


@dataclass(frozen=True)
class Templates:
    """Overrides are (name, text) pairs, so that a lock file or a worker can carry them."""

    overrides: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, overrides: Mapping[str, str]) -> "Templates":
        return cls(tuple(sorted(overrides.items())))

    def environment(
        self,
        finalize: Callable[..., Any] | None = None,
        sandbox: type[Sandbox] = Sandbox,
    ) -> Sandbox:
        """A new sandbox. The delimiters keep clear of the braces of LaTeX and Typst."""
        own = {name: (text, name, None) for name, text in self.overrides}
        return sandbox(
            loader=ChoiceLoader([FunctionLoader(own.get), FileSystemLoader(BUILT_IN)]),
            undefined=StrictUndefined,
            finalize=finalize,
            variable_start_string="<<",
            variable_end_string=">>",
            block_start_string="<%",
            block_end_string="%>",
            comment_start_string="<#",
            comment_end_string="#>",
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )

    def sentence(self, topic: str, code: str, /, **values: object) -> str:
        """Block `code` of sentences/`topic`.txt.j2, as one line of plain text."""
        name, block = f"sentences/{topic}.txt.j2", block_name(code)
        with reporting(name):
            template = _plain(self).get_template(name)
            if block not in template.blocks:  # a lock file's templates can be older than ours
                template = _plain(DEFAULT_TEMPLATES).get_template(name)
            return " ".join("".join(template.blocks[block](template.new_context(values))).split())


def block_name(code: str) -> str:
    """Codes have hyphens, which Jinja's block names cannot."""
    return code.replace("-", "_")


@lru_cache(maxsize=8)
def _plain(templates: Templates) -> Sandbox:
    return templates.environment()


DEFAULT_TEMPLATES = Templates()
