"""Drawing and checking that several families share."""
