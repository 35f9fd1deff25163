"""The degrees that `generate` and `limit` take in place of a model."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from dcmrank._base.errors import InputError
from dcmrank._cli.config import ModelOptions
from dcmrank._cli.groups import Reading

if TYPE_CHECKING:
    from dcmrank._models.sequence import DegreeSequence

Network = Annotated[
    str | None,
    Argument(metavar="[FILE]", help="A network whose degrees take the place of a model."),
]
Degrees = Annotated[
    Path | None, Option(metavar="FILE", help="A table of in- and out-degrees, in place of a model.")
]


@dataclass
class ReadingBesideOutput(Reading):
    """For a command whose --format is that of what it writes, and whose --nodes is a count."""

    format_flag = "--input-format"

    format: Annotated[str | None, Option("--input-format", help="The format of FILE.")] = None
    node_table: Annotated[
        Path | None, Option(metavar="FILE", help="A table of the nodes' attributes.")
    ] = None


def given_sequence(
    network: str | None,
    degrees: Path | None,
    reading: Reading,
    options: ModelOptions,
    threads: int | None,
) -> "DegreeSequence | None":
    """The degrees of a network or of a table, or None if there is neither."""
    from dcmrank._files.node_tables import read_degrees
    from dcmrank._models.sequence import DegreeSequence

    if network is None and reading != type(reading)():
        raise InputError("options on reading a network need its FILE; name it, or leave them out")
    if network is not None and degrees is not None:
        raise InputError("FILE and --degrees both give the degrees; give one")
    if network is not None:
        options.refuse_beside("a network", "damping")
        return DegreeSequence.from_graph(reading.read(network, threads), **options.flags)
    if degrees is not None:
        options.refuse_beside("--degrees", "damping", "personalization")
        return read_degrees(degrees, **options.flags)
    return None
