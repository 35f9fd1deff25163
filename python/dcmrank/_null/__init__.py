"""Which nodes rank higher or lower than their degrees explain."""
