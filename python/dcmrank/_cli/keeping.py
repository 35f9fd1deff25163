"""The options that name what random graphs keep."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from typer import Option

from dcmrank._base.errors import InputError

if TYPE_CHECKING:
    from dcmrank._generate.null import Null

_SWITCHES = ("loops", "mutual", "weights")


@dataclass
class Keeping:
    """What to keep besides degrees."""

    keep: Annotated[
        list[str] | None,
        Option(metavar="loops,mutual,weights", help="What the random graphs keep besides degrees."),
    ] = None
    time: Annotated[
        str | None, Option(metavar="ATTRIBUTE", help="Keep the time of each edge's source.")
    ] = None
    groups: Annotated[
        str | None, Option(metavar="ATTRIBUTE", help="Keep the groups at both ends of each edge.")
    ] = None

    def kept(self) -> "Null | None":
        """The null that --keep names, if it was given."""
        from dcmrank._generate.null import Null

        if not self.keep:
            return None
        words = {word for entry in self.keep for word in entry.lower().replace(",", " ").split()}
        if unknown := sorted(words - {*_SWITCHES, "degrees"}):
            raise InputError(
                f"--keep takes degrees, {', '.join(_SWITCHES)}, not {unknown[0]!r}; "
                "time and groups have the flags --time and --groups"
            )
        return Null(loops="loops" in words, mutual="mutual" in words, weights="weights" in words)

    def null(self) -> "Null":
        """The null of all these options."""
        from dcmrank._generate.null import Null

        return replace(self.kept() or Null(), time=self.time, groups=self.groups)
