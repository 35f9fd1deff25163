"""Options that several commands share."""

import functools
import inspect
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from dcmrank._base.errors import InputError
from dcmrank._cli.terminal import notice, wants_progress

if TYPE_CHECKING:
    from dcmrank._graphs.graph import Graph

File = Annotated[
    str, Argument(metavar="FILE", help="The network, in any format; - for standard input.")
]
AsJson = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Seed = Annotated[int | None, Option(help="Repeats a run. By default a new one is drawn and shown.")]
Threads = Annotated[int | None, Option(help="By default, all the cores that this process may use.")]
Rounds = Annotated[
    int | None, Option(help="The length of the chain of kind simple; 30 by default.")
]
RawLabels = Annotated[
    bool,
    Option(
        "--raw-labels",
        help="In CSV, do not put ' before a label that a spreadsheet would run.",
    ),
]
Personalization = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Where the surfer restarts: labels, with or without a column of values.",
    ),
]


@dataclass
class Reading:
    """How to read a network."""

    format_flag = "--format"

    format: Annotated[
        str | None, Option(help="Such as edgelist, adjlist, matrix, graphml, gexf, json or sif.")
    ] = None
    source: Annotated[
        str | None, Option(metavar="COLUMN", help="By name, or by position from 1.")
    ] = None
    target: Annotated[
        str | None, Option(metavar="COLUMN", help="By name, or by position from 1.")
    ] = None
    weight: Annotated[
        str | None, Option(metavar="COLUMN", help="The column or attribute of weights.")
    ] = None
    no_weight: Annotated[bool, Option("--no-weight", help="Ignore the file's weights.")] = False
    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="Overrule the file.")
    ] = None
    where: Annotated[
        list[str] | None,
        Option(
            metavar="CONDITION",
            help="Keep matching edges, as in Type=Hyperlink, 'Type!=CSS,Image' or '3>0'; may be "
            "repeated.",
        ),
    ] = None
    member: Annotated[str | None, Option(help="Which file of an archive, or which sheet.")] = None
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether the first row names the columns.")
    ] = None
    delimiter: Annotated[str | None, Option(help="One character, 'tab' or 'space'.")] = None
    encoding: Annotated[str | None, Option(help="Such as utf-8 or cp1251.")] = None
    node_table: Annotated[
        Path | None,
        Option("--nodes", "--node-table", metavar="FILE", help="A table of the nodes' attributes."),
    ] = None

    def read(self, file: str, threads: int | None) -> "Graph":
        """Reads the network, and says what it read."""
        from dcmrank._files.options import Options
        from dcmrank._files.read import read_file
        from dcmrank._graphs.graph import origin_of

        options = dict(vars(self))
        nodes = options.pop("node_table")
        if options.pop("no_weight"):
            if self.weight is not None:
                raise InputError("--weight and --no-weight contradict each other; give one")
            options["weight"] = False
        checked = Options.checked(threads=threads, format_flag=self.format_flag, **options)
        graph = read_file(file, checked, nodes)
        notice(f"read {origin_of(graph)}")
        return graph


@dataclass
class Running:
    """Where and how long work runs."""

    seed: Seed = None
    threads: Threads = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run the replicates on this Dask cluster.")
    ] = None
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Save progress here, and resume from it.")
    ] = None

    @contextmanager
    def arguments(self) -> Iterator[dict[str, Any]]:
        """The keywords of a call with replicates."""
        local = {
            "seed": self.seed,
            "threads": self.threads,
            "checkpoint": self.checkpoint,
            "progress": wants_progress(),
        }
        if self.scheduler is None:
            yield local
            return
        try:
            from distributed import Client

            client = Client(self.scheduler, timeout=10)
        except ImportError:
            raise InputError(
                '--scheduler needs Dask; in the checkout, run pip install ".[dask]"'
            ) from None
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {self.scheduler}: {error}"
            ) from None
        # Dask logs a traceback for each call that a lost scheduler fails; we give one message.
        for logger in ("distributed", "distributed.client"):
            logging.getLogger(logger).setLevel(logging.CRITICAL + 1)
        with client:
            yield local | {"executor": client}


def expand_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees the fields of each dataclass parameter as options of their own."""
    declared = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: one.annotation for name, one in declared.items() if is_dataclass(one.annotation)
    }
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def expanded(**given: Any) -> None:
        made = {
            name: group(**{field: given.pop(field) for field in fields[name]})
            for name, group in groups.items()
        }
        command(**given, **made)

    parameters = [one for name, one in declared.items() if name not in groups]
    parameters += [field for group in fields.values() for field in group.values()]
    signature = inspect.Signature([one.replace(kind=one.KEYWORD_ONLY) for one in parameters])
    vars(expanded)["__signature__"] = signature
    expanded.__annotations__ = {one.name: one.annotation for one in parameters}
    return expanded
