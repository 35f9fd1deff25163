"""Which column of a file's table holds what."""

from collections.abc import Sequence
from dataclasses import dataclass

from dcmrank._base.errors import InputError, warn
from dcmrank._base.words import listed, shown
from dcmrank._files.options import ENDPOINT_OPTIONS, Choice, Options, option
from dcmrank._graphs.columns import find_endpoints, find_weight

UNDIRECTED = r"(?i)^\s*(undirected|mutual)\s*$"
"""The values of Gephi's Type column that mean both ways."""


@dataclass(frozen=True)
class EdgeColumns:
    """Positions from 0."""

    source: int
    target: int
    weight: int | None
    direction: int | None
    where: dict[int, str]
    details: str

    @property
    def used(self) -> list[int]:
        """All that must be read."""
        chosen = self.source, self.target, self.weight, self.direction, *self.where
        return sorted({position for position in chosen if position is not None})


def choose_columns(
    file: str,
    names: Sequence[str] | None,
    width: int,
    options: Options,
    declared_weight: int | None = None,
) -> EdgeColumns:
    """By the options, else by the header, else the first two."""

    def position(choice: Choice, what: str) -> int:
        return find_column(file, names, width, choice, what)

    weight = (find_weight(names) if names else None) if declared_weight is None else declared_weight
    if options.weight is False:
        weight = None
    elif options.weight is True and weight is None:
        weight = position(3, "weight")
    elif options.weight is not None and options.weight is not True:
        weight = position(options.weight, "weight")
    named = find_endpoints(names) if names else None
    # pandas and R put a nameless index first.
    usual = (
        named or [i for i in range(width + 2) if i != weight and (i or not names or names[0])][:2]
    )
    source = usual[0] if options.source is None else position(options.source, "source")
    target = usual[1] if options.target is None else position(options.target, "target")
    if source == target:
        raise InputError(
            f"{file}: column {source + 1} would be both ends; choose two with {ENDPOINT_OPTIONS}"
        )
    where = {position(key, "where"): value for key, value in options.where.items()}
    folded = [name.strip().casefold() for name in names or ()]
    direction = folded.index("type") if "type" in folded else None

    def spelled(column: int) -> str:
        return shown(names[column]) if names and column < len(names) else f"column {column + 1}"

    details = f"{spelled(source)} -> {spelled(target)}"
    if weight is not None:
        details += f", weights from {spelled(weight)}"
    guessed = not named and options.source is None and options.target is None
    if names and guessed and width > 2 + (weight is not None):
        warn(
            f"{file}: no columns are named like source and target, so the edges are {details}; "
            f"choose among {listed(names)} with {ENDPOINT_OPTIONS}"
        )
    unnamed = not names and options.weight is None and weight is None and 2 not in where
    if unnamed and width > 2 and {source, target} == {0, 1}:
        warn(f"{file}: {_unused_columns(width)}")
    return EdgeColumns(source, target, weight, direction, where, details)


def _unused_columns(width: int) -> str:
    unused = (
        "column 3 has no name and is not used, since it is often a time;"
        if width == 3
        else f"of its {width:,} columns without names only the first two are used; if others hold "
        f"the ends pass {ENDPOINT_OPTIONS},"
    )
    return (
        f"{unused} if column 3 holds weights pass {option('weight', 3)}, and if each line lists a "
        f"node's neighbours pass {option('format', 'adjlist')}"
    )


def find_column(
    file: str, names: Sequence[str] | None, width: int, choice: Choice, what: str
) -> int:
    """A name in any letter case, or a position from 1."""
    if isinstance(choice, str):
        for key in (str, lambda name: name.strip().casefold()):
            matches = [i for i, name in enumerate(names or ()) if key(name) == key(choice)]
            if len(matches) == 1:
                return matches[0]
        choice = (
            int(choice) if choice.isascii() and choice.isdigit() and len(choice) < 10 else choice
        )
    if isinstance(choice, int) and 1 <= choice <= width:
        return choice - 1
    present = (
        f"its columns are {listed(names)}" if names else f"it has {width} columns and no header"
    )
    raise InputError(f"{file} has no single column {shown(choice)} for {option(what)}; {present}")


def require_match(file: str, options: Options, n_rows: int, n_kept: int) -> None:
    """A filter that leaves nothing is most likely misspelt."""
    if n_rows and not n_kept:
        raise InputError(f"{file}: no row matches {shown(options.where)}; check {option('where')}")
