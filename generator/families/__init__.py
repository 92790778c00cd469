"""The question families, one module each."""
