"""An exam with a part that a person marks, between two that are linked by follow-through."""

BODY = """
[[question]]
text = "A lag has the pole $-4$."

[[question.part]]
name = "T"
ask = "Find its time constant."
answer = "1/4"

[[question.part]]
kind = "manual"
ask = "Sketch its Bode plot."
grid = "bode"
rubric = { 'Corner at $\\omega = 4$' = 2, "Slopes" = 2, "Phase" = 1 }
solution = "The magnitude falls beyond the corner."

[[question.part]]
ask = "Find its settling time, as five time constants."
answer = "5*T"
"""
