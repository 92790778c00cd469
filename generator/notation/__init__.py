"""Reading typed text as exact values (`reader`), and printing values as text (`printer`)."""
