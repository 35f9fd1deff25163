"""The picture of each result, one module a result."""
