"""Writes wording for documents that are not ours, and so have none of our macros, CSS or fonts."""
