"""Whether a value that was read equals the expected one."""
