"""The paper's algorithms in NumPy and SciPy, as a skilled user would write them."""

from typing import Any

import numpy as np
from scipy import sparse, special


class ZetaModel:
    """Zeta + Poisson degrees with the paper's exponents."""

    def __init__(self, mean: float, damping: float) -> None:
        self.mean, self.damping, self.random = mean, damping, np.random.default_rng(1)
        self.zeta_mean = {a: special.zeta(a) / special.zeta(a + 1) for a in (1.5, 2.5)}

    def degrees(self, exponent: float, size: int) -> Any:
        """Independent draws."""
        return self.random.zipf(exponent + 1, size) + self.random.poisson(
            self.mean - self.zeta_mean[exponent], size
        )

    def coefficients(self, size: int) -> Any:
        """C = c / D, for D size-biased by its exact mixture."""
        heavy = self.random.random(size) < self.zeta_mean[2.5] / self.mean
        degrees = self.random.poisson(self.mean - self.zeta_mean[2.5], size)
        degrees[heavy] += self.random.zipf(2.5, count := int(heavy.sum()))
        degrees[~heavy] += self.random.zipf(3.5, size - count) + 1
        return self.damping / degrees

    def sequence(self, n_nodes: int) -> tuple[Any, Any]:
        """The IID algorithm."""
        while True:
            inward, outward = self.degrees(1.5, n_nodes), self.degrees(2.5, n_nodes)
            if abs(gap := inward.sum() - outward.sum()) <= n_nodes ** (5 / 6):
                (outward if gap > 0 else inward)[
                    self.random.choice(n_nodes, abs(gap), replace=False)
                ] += 1
                return inward, outward

    def trees(self, size: int, generations: int) -> Any:
        """Many trees at once, a generation at a time."""
        ranks = np.zeros(size)
        for first in range(0, size, 200):
            count = min(200, size - first)
            tree, weight = np.arange(count), np.ones(count)
            for _ in range(generations):
                ranks[first : first + count] += (1 - self.damping) * np.bincount(
                    tree, weight, count
                )
                offspring = self.degrees(1.5, len(tree))
                tree = np.repeat(tree, offspring)
                weight = np.repeat(weight, offspring) * self.coefficients(len(tree))
            ranks[first : first + count] += np.bincount(tree, weight, count)
        return ranks

    def pool(self, size: int, generations: int) -> Any:
        """Population dynamics, pinned to the exact mean."""
        ranks = np.ones(size)
        for _ in range(generations):
            terms = ranks * self.coefficients(size)
            terms *= self.damping / self.mean / terms.mean()
            offspring = self.degrees(1.5, size)
            drawn = terms[self.random.integers(size, size=offspring.sum(), dtype=np.int32)]
            ranks = 1 - self.damping + np.add.reduceat(drawn, np.cumsum(offspring) - offspring)
        return ranks

    def experiment(self, sizes: tuple[int, ...], samples: int) -> Any:
        """The converged and truncated ranks, and the limit. It is spared the coupled trees."""
        ranks = np.zeros((len(sizes), samples, 2))
        for row, n_nodes in enumerate(sizes):
            for sample in range(samples):
                inward, outward = self.sequence(n_nodes)
                matrix = shuffled_matrix(inward, pair(outward, self.random), self.damping / outward)
                steps = int(np.log(n_nodes))
                x = np.ones(n_nodes)
                for _ in range(steps):
                    x = matrix @ x + (1 - self.damping)
                ranks[row, sample] = iterate(matrix, x, self.damping, 1e-10)[0], x[0]
        return ranks[:, :, 0], self.trees(samples, 10)


def pair(out_degree: Any, random: np.random.Generator) -> Any:
    """The sources of the in-edges, node after node."""
    stubs = np.repeat(np.arange(len(out_degree), dtype=np.int32), out_degree)
    random.shuffle(stubs)
    return stubs


def shuffled_matrix(in_degree: Any, sources: Any, coefficients: Any) -> Any:
    """The shuffled stubs are the CSR itself."""
    offsets = np.append(0, np.cumsum(in_degree)).astype(np.int32)
    return sparse.csr_array((coefficients[sources], sources, offsets), shape=(len(in_degree),) * 2)


def iterate(matrix: Any, x: Any, damping: float, tol: float) -> Any:
    """Until the same bound as ours proves `tol`."""
    while True:
        y = matrix @ x + (1 - damping)
        if np.abs(y - x).sum() * damping / (1 - damping) <= tol * y.sum():
            return y
        x = y


def null_counts(in_degree: Any, out_degree: Any, observed: Any, replicates: int) -> Any:
    """Each solve starts from the mean of those before it."""
    random, coefficients = np.random.default_rng(1), 0.85 / np.maximum(out_degree, 1)
    mean, counts = observed.copy(), np.zeros(len(observed), int)
    for done in range(replicates):
        x = iterate(
            shuffled_matrix(in_degree, pair(out_degree, random), coefficients), mean, 0.85, 1e-7
        )
        mean += (x - mean) / (done + 1)
        counts += x >= observed
    return mean, counts
