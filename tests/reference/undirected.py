"""Undirected random graphs and their ranks, by NumPy and SciPy alone."""

import numpy as np
from scipy import sparse


def shuffled_ranks(n_nodes, edges, random, weights=None, damping=0.85, own=None):
    """The ranks of one pairing. Loops stay, and an edge pairs with edges of its own weight."""
    weights = np.ones(len(edges)) if weights is None else np.asarray(weights, float)
    loop = edges[:, 0] == edges[:, 1]
    paired = edges.copy()
    for weight in np.unique(weights):
        chosen = ~loop & (weights == weight)
        paired[chosen] = random.permutation(edges[chosen].ravel()).reshape(-1, 2)
    half = sparse.csr_array((weights / (1 + loop), tuple(paired.T)), (n_nodes, n_nodes))
    both = half + half.T
    coefficients = damping / np.maximum(both.sum(axis=1), 1e-300)
    ranks = own = np.full(n_nodes, 1 - np.mean(damping)) if own is None else own
    for _ in range(int(np.log(1e-13) / np.log(np.max(damping)))):
        ranks = own + both @ (coefficients * ranks * (both.indptr[1:] > both.indptr[:-1]))
    return ranks
