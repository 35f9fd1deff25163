"""The analysis of a real network, and its report."""
