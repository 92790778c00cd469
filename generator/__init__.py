"""Drawing, solving and typesetting exams."""
