"""Statistics of samples: distances between them, and the exponent of a tail."""
