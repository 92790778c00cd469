"""Exam files, banks, rosters, variants and the lock file."""
