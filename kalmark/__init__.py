"""Systems-theory exams, different for each student and marked exactly."""
