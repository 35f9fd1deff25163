"""The graph type, its labels, and conversion from and to other libraries."""
