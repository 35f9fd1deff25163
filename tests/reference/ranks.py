"""Ranks by dense linear algebra."""

import numpy as np


def adjacency(graph):
    """Entry (i, j) is the total weight from i to j."""
    matrix = np.zeros((graph.n_nodes, graph.n_nodes))
    np.add.at(matrix, graph.edges(), 1 if graph.weights is None else graph.weights)
    return matrix


def strengths(graph):
    weights = None if graph.weights is None else np.abs(graph.weights)
    return np.bincount(graph.edges()[0], weights, graph.n_nodes).astype(float)


def solve(matrix, own):
    """R = RM + Q, refined in extended precision so that it can judge bounds near rounding."""
    system = np.eye(len(matrix)) - matrix.T
    x = np.linalg.solve(system, own).astype(np.longdouble)
    residual = own + x @ matrix.astype(np.longdouble) - x
    return (x + np.linalg.solve(system, residual.astype(float))).astype(float)


def rank(graph, coefficients, own):
    return solve(np.reshape(coefficients, (-1, 1)) * adjacency(graph), own * np.ones(graph.n_nodes))


def surfer(graph, damping, restart, dangling):
    """The matrix of moves along edges and from dangling nodes, and Q."""
    n = graph.n_nodes
    damping, out = np.broadcast_to(damping, n), strengths(graph)
    restart = np.full(n, 1 / n) if restart is None else restart / np.sum(restart)
    if isinstance(dangling, str):
        dangling = {"teleport": restart, "uniform": np.full(n, 1 / n), "leak": np.zeros(n)}[
            dangling
        ]
    else:
        dangling = dangling / np.sum(dangling)
    moves = np.where(
        out[:, None] > 0, adjacency(graph) / np.where(out > 0, out, 1)[:, None], dangling
    )
    return damping[:, None] * moves, (1 - damping.mean()) * restart


def pagerank(graph, damping=0.85, restart=None, dangling="teleport"):
    x = solve(*surfer(graph, damping, restart, dangling))
    signed = graph.weights is not None and graph.weights.min() < 0
    return x if signed or (isinstance(dangling, str) and dangling == "leak") else x / x.sum()


def true_error(ranking, exact):
    return np.abs(ranking.scores - exact).sum() / max(np.abs(ranking.scores).sum(), 1e-300)


def residual_bound(graph, ranking, damping):
    """The error of a plain PageRank that is too large for a dense solve."""
    sources, targets = graph.edges()
    x, weights = ranking.scores, 1 if graph.weights is None else graph.weights
    step = damping * np.bincount(targets, weights * x[sources] / strengths(graph)[sources], len(x))
    return np.abs(step + (1 - step.sum()) / len(x) - x).sum() / (1 - damping)
