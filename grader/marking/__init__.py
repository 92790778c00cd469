"""One student's answers to one problem, marked as an examiner would."""
