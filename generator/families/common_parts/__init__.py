"""Parts, mistakes and checks that several families share."""
