"""The analysis of a real network: the ladder of null models, and what defies it."""
