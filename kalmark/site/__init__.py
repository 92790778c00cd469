"""The practice site. The server remembers nobody: a page's form carries all of a student's work."""
