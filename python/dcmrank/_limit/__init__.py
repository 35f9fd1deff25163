"""The law of a rank in a large random graph, computed without the graph."""
