"""The command line. Commands import the package's work only when they run, so help is instant."""

import atexit
import gc
import os
import sys
import warnings
from typing import Annotated, NoReturn

import typer

from dcmrank._base.errors import DcmrankError, DcmrankWarning
from dcmrank._base.version import __version__
from dcmrank._cli import analyze, explain, rank, theory
from dcmrank._cli.groups import as_command
from dcmrank._cli.terminal import notice

_BAD_INPUT, _INTERRUPTED = 2, 130

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_ON_MODELS = theory.generate, theory.limit, theory.experiment
_ON_NODES = explain.explain, explain.suggest, analyze.propagate
for _command in (analyze.analyze, rank.rank, *_ON_MODELS, *_ON_NODES):
    app.command()(as_command(_command))


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"dcmrank {__version__}")
        raise typer.Exit


_VERSION = typer.Option("--version", callback=_show_version, help="Show the version.")


@app.callback()
def _top(version: Annotated[bool, _VERSION] = False) -> None:
    """PageRank centrality against the directed configuration model: how much do degrees explain?

    Example: dcmrank analyze links.csv --out report
    """


def main() -> None:
    """Bad input is one message and exit status 2."""
    # Imports make many objects and no garbage. Collecting among them, as they load and again at
    # exit, would take a quarter of a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)

    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", DcmrankWarning)
        warnings.showwarning = lambda message, *_where, **_more: notice(f"note: {message}")
        try:
            app(prog_name="dcmrank")
        except KeyboardInterrupt:
            sys.exit(_INTERRUPTED)
        except DcmrankError as error:
            _fail(str(error))
        except MemoryError:
            _fail("out of memory; use a smaller input or fewer threads")
        except OSError as error:
            _fail(f"cannot write the output: {error.strerror or error}")


def _fail(message: str) -> NoReturn:
    notice(f"error: {message}")
    try:
        sys.stdout.flush()
    except OSError:
        # Python would flush the closed stream again at exit, and print an error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(_BAD_INPUT)
