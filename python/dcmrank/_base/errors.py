"""The errors and the warning that dcmrank raises."""

import sys
import warnings
from types import FrameType


class DcmrankError(Exception):
    """The base of every error that dcmrank raises."""


class InputError(DcmrankError, ValueError):
    """An argument or a file is at fault. The message says what, where, and what to do."""


class UnknownLabelError(InputError, KeyError):
    """No node has the label that was asked for."""

    # KeyError would put the whole message in quotes.
    __str__ = InputError.__str__


class LimitError(InputError):
    """The work cannot fit or finish. The message gives its size and an alternative."""


class ConvergenceError(DcmrankError, RuntimeError):
    """A solver could not prove the accuracy that was asked of it, and returns no answer."""


class OutputError(DcmrankError, OSError):
    """A result could not be written. Files that were there before are intact."""


class DcmrankWarning(UserWarning):
    """The call went on, but there is something to know about its result."""


def warn(message: str) -> None:
    """Issue a notice, attributed to the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("dcmrank."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, DcmrankWarning, stacklevel=level)
