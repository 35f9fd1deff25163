"""What becomes of the loops and parallel edges of a pairing."""

from dataclasses import dataclass, replace

from dcmrank import _core
from dcmrank._base.checks import as_choice, as_count
from dcmrank._base.errors import InputError


@dataclass(frozen=True)
class Kind:
    """One kind of random graph."""

    name: str
    bytes_per_edge: int
    is_simple: bool = True
    """Whether its graphs lack loops and parallel edges."""
    keeps_degrees: bool = True
    rounds: int = 0
    """The length of its Markov chain, if it is drawn by one."""

    @property
    def native(self) -> _core.generate.Kind:
        """The core's name for it."""
        return _core.generate.Kind[self.name]


MULTIGRAPH = Kind("multigraph", 4, is_simple=False)
KINDS = {
    kind.name: kind
    for kind in (
        MULTIGRAPH,
        Kind("erased", 4, keeps_degrees=False),
        Kind("repeated", 12),
        # Several times what real networks need to forget their start; see docs/null-models.md.
        Kind("simple", 40, rounds=30),
    )
}


def as_kind(name: str, rounds: int | None) -> Kind:
    """The kind of this name, with a chain of `rounds` if that is given."""
    kind = KINDS[as_choice(name, "kind", tuple(KINDS))]
    if rounds is None:
        return kind
    if not kind.rounds:
        raise InputError(f"rounds applies to kind='simple' only, not to {name!r}; leave it out")
    return replace(kind, rounds=as_count(rounds, "rounds", minimum=1))
