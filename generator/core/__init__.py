"""The mathematics, in exact arithmetic. Nothing here draws, words, reads or writes."""
