"""Ready exams, practice sets and concept questions."""
