"""Files that carry marks and feedback to Moodle and Canvas."""
