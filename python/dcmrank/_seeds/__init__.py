"""Scores that spread from a set of seeds, against random seeds of the same degrees."""
