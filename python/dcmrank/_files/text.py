"""Text as people save it."""

import codecs

from dcmrank._base.output import PathLike, as_path


def read_text(path: PathLike) -> str:
    """The text of a small file."""
    data = as_path(path, "path").read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252")
