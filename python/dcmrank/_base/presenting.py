"""How a result hands over to the code that draws or saves it."""

from importlib import import_module
from typing import Any


def presenter(module: str) -> Any:
    """The module `dcmrank.<module>` of a higher layer, loaded when a result is first shown.

    Results are data. The modules that present them import their classes, never the reverse, so
    `plot`, `save` and `to_html` are each one line that calls through here.
    """
    return import_module(f"dcmrank.{module}")
