"""The programs that make PDFs. Each sets many papers in one run, which is then split."""
