"""What a marked class is turned into: the report, feedback papers, and files for platforms."""
