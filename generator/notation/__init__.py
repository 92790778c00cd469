"""Text to value and back."""
