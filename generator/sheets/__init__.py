"""Wording, and its way to LaTeX, Typst, HTML and PDF."""
