"""Ranks of a given graph: the general equation, and PageRank as its best-known case."""
