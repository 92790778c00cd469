"""Random systems built from a chosen answer, which the draws of several families share."""
