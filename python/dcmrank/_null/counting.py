"""What the replicates give by counting alone."""

import numpy as np

from dcmrank._base.checks import Floats, Integers
from dcmrank._null.replicates import TREE_DRAWS_PER_CLASS, Tally
from dcmrank._null.sharp import PValues
from dcmrank._runs.checkpoint import Arrays


def counted_p_values(tally: Tally, counts: Integers, observed: Floats) -> PValues:
    """From each node's `counts` of null ranks at least as extreme as its own."""
    classes = tally.classes
    if tally.tree_pool is None:
        # The observed graph is one more replicate, and that makes the test exact.
        in_network = np.array(classes.observed_counts(observed))
        draws = classes.by_node(classes.sizes) * (tally.count + 1.0)
    else:
        in_network = np.ones_like(counts)
        per_replicate = classes.by_node(np.minimum(classes.sizes, TREE_DRAWS_PER_CLASS))
        draws = per_replicate * float(tally.count) + 1
    return PValues((counts + in_network) / draws, np.zeros(counts.shape, np.int8), [])


def null_ranges(tally: Tally, state: Arrays) -> list[Floats]:
    """Each node's mean null rank, and the ends of the range that holds 95% of them."""
    examples = np.ascontiguousarray(state["examples"].T)
    examples.sort()
    outside = max((examples.shape[1] + 1) // 40, 1)
    per_class = state["sums"] / tally.count, examples[:, outside - 1], examples[:, -outside]
    return [tally.classes.by_node(values) for values in per_class]
