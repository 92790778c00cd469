"""The Jinja templates: ours, overridden file by file by an instructor's own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, DictLoader, FileSystemLoader, StrictUndefined
from jinja2.sandbox import ImmutableSandboxedEnvironment, SandboxedEnvironment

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
        sandbox: type[SandboxedEnvironment] = ImmutableSandboxedEnvironment,
    ) -> SandboxedEnvironment:
        """A new sandbox. The delimiters keep clear of the braces of LaTeX and Typst."""
        return sandbox(
            loader=ChoiceLoader([DictLoader(dict(self.overrides)), FileSystemLoader(BUILT_IN)]),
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
        template = _plain(self).get_template(f"sentences/{topic}.txt.j2")
        block = template.blocks[block_name(code)]
        return " ".join("".join(block(template.new_context(values))).split())


def block_name(code: str) -> str:
    """Codes have hyphens, which Jinja's block names cannot."""
    return code.replace("-", "_")


@lru_cache(maxsize=8)
def _plain(templates: Templates) -> SandboxedEnvironment:
    return templates.environment()


DEFAULT_TEMPLATES = Templates()
