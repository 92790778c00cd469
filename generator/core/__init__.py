"""Exact systems theory: no randomness, no wording, no I/O."""
