"""Scanned papers: sorting their pages, straightening them, and cutting out the answer boxes."""
