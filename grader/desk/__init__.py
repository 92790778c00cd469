"""The marking desk: what awaits a person in a class, and the decisions that settle it."""
