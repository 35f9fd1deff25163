"""Reading and writing files: graphs, values per node, and tables of results."""
