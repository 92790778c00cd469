"""The mathematics, in exact arithmetic: no random draws, no wording and no files."""
