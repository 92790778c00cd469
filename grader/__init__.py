"""Comparing and marking answers, for one student, a whole class or the practice site."""
