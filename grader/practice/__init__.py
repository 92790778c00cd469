"""Practice: what is on offer, the problem at each address, and a student's work on it."""
