"""Kind "tree": a node's null rank is its Q plus N draws from a pool of the limit's X."""

import math

import numpy as np

from dcmrank._base.checks import Floats
from dcmrank._base.errors import InputError
from dcmrank._base.words import shown
from dcmrank._limit.forms import JointForm
from dcmrank._limit.plain_pool import POOL_SIZE
from dcmrank._limit.sampling import Sampling
from dcmrank._models.sequence import DegreeSequence, stub_weights_of

_DRAWS = 1 << 20
# The relative standard error of the pool's mean beyond which the p-values are off.
_NOISIEST_MEAN = 0.02
# A single stub moves all ranks together if it carries both this share of all flow and this multiple
# of the mean flow.
_SWAYING_SHARE, _SWAYING_FACTOR = 0.08, 50


def tree_pool(sequence: DegreeSequence, seed: int, threads: int | None) -> Floats:
    """Draws of X with the exact mean, since a hub adds up many thousands of them."""
    form = JointForm(sequence)
    _require_common_stubs(sequence, form.mean_x)
    pool = Sampling.converged(form, "pool", seed, stubs=True).draw(_DRAWS, threads, None, None)
    return pool * (form.mean_x / pool.mean()) if pool.any() else pool


def _require_common_stubs(sequence: DegreeSequence, mean_flow: float) -> None:
    """Refuse where stubs too rare to be drawn carry much of the rank.

    Scaling the pool to its exact mean would spread their part over all the others. And where one
    stub carries it, all ranks rise or fall with its target, which the tree cannot show.
    """
    owners = np.repeat(np.arange(sequence.n_nodes), sequence.out_degree)
    ranks = sequence.personalization + sequence.in_degree * mean_flow
    flows = (sequence.coefficients * ranks)[owners]
    if stub_weights_of(sequence).size:
        flows *= stub_weights_of(sequence)
    if not flows.any():
        return
    noisy = flows.std() > _NOISIEST_MEAN * math.sqrt(POOL_SIZE) * flows.mean()
    swayed = flows.max() > max(_SWAYING_SHARE * flows.sum(), _SWAYING_FACTOR * flows.mean())
    if not noisy and not swayed:
        return
    node = int(owners[np.argmax(flows)])
    raise InputError(
        f"kind='tree' would give false findings here: node {shown(sequence.labels.item(node))} "
        f"alone passes on {flows[owners == node].sum() / flows.sum():.2%} of all rank, through "
        f"{sequence.out_degree[node]:,} of {sequence.n_edges:,} edges, too few for the tree to "
        "average over; use kind='multigraph' with p_values='sharp', which needs few replicates"
    )
