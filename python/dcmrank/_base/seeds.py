"""Seeds, and the keys of the random streams that follow from them."""

import hashlib
import numbers
import secrets

import numpy as np

from dcmrank._base.errors import InputError
from dcmrank._base.words import shown

Seed = int | np.random.Generator | None

# Seeds that we choose survive JSON readers that hold every number in a double.
_SEED_BITS = 53


def resolve_seed(seed: Seed) -> int:
    """The integer that a result records: passing it back repeats the run."""
    if seed is None:
        return secrets.randbits(_SEED_BITS)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**_SEED_BITS))
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(
            f"seed must be a nonnegative integer, a NumPy Generator or None, not {shown(seed)}"
        )
    return int(seed)


def stream_key(seed: int, *purpose: str | int) -> int:
    """A 64-bit key for the core. One seed gives independent streams for different purposes."""
    name = "/".join([hex(seed), *map(str, purpose)])
    return int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest(), "little")
