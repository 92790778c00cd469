"""The programs that make PDFs. A run sets many papers as one PDF, which is then split."""
