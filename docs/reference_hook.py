"""In the built site, the reference ends with the docstring of every public name."""

import re
from pathlib import Path

_STUB = Path(__file__).parents[1] / "python/dcmrank/__init__.pyi"


def on_page_markdown(markdown: str, **_context: object) -> str:
    """Replaces the marker, which plain Markdown does not show, with a directive for each name."""
    homes = re.findall(r"from (\S+) import \(?\s*(\w+) as", _STUB.read_text(encoding="utf-8"))
    entries = [f"::: {home}.{name}" for home, name in sorted(homes, key=lambda x: x[1].lower())]
    return markdown.replace("<!-- docstrings -->", "\n\n".join(["## Every name", *entries]))
