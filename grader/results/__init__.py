"""What is made from a class's marks: reports, feedback and gradebooks."""
