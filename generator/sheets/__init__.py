"""Turns problems into worded papers, and papers into LaTeX, Typst, HTML and PDF."""
