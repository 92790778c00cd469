"""Utilities that know nothing of exams: templates, files, worker processes and formatting."""
