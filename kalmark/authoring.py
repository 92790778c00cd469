"""What an installed package needs to add a family. See docs/new-family.md."""

from generator.families.framework import (
    Family,
    Form,
    Kind,
    Level,
    Manual,
    NotApplicable,
    Option,
    Score,
    Special,
    Stream,
    ensure,
    given,
)

__all__ = [
    "Family",
    "Form",
    "Kind",
    "Level",
    "Manual",
    "NotApplicable",
    "Option",
    "Score",
    "Special",
    "Stream",
    "ensure",
    "given",
]
