"""Judging answers, and marking a class."""
