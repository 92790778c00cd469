"""From an exam file and a roster to variants, sheets, keys and the lock file."""
