"""One module a format. Each has `read`, which gives `Edges`, and `write`, which gives bytes."""
