"""Marking a class: submissions and overrides in, marks out."""
