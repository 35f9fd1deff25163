"""Laws of degrees and weights, models, and extended bi-degree sequences."""
