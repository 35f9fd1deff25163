"""Notices for an edge list that was read by the rules, and yet may not be what its author meant."""

import re
from contextlib import suppress
from typing import Any

import numpy as np

from dcmrank._base.errors import UnknownLabelError, warn
from dcmrank._files.delimited.layout import Layout
from dcmrank._files.edge_columns import EdgeColumns
from dcmrank._files.options import option
from dcmrank._graphs.labels import Labels

_WHOLE = re.compile(r"[0-9]+(\.0)?")
_NOUNS = "u|head|left|parent|node|vertex|user|person|page|author|paper|name|id"
_HEADING = re.compile(rf"[#%]|(.*[ _])?({_NOUNS})(id)?[ _]?[1a]?$", re.I)
# In a file of this many rows, two nodes with no other edge are unlikely to come first by chance.
_MANY_ROWS = 30


def check_text_labels(
    layout: Layout, columns: EdgeColumns, header: bool | None, labels: Labels, ends: tuple[Any, Any]
) -> None:
    """A header among integers gives itself away, but not one among words."""
    if not len(labels) or not isinstance(labels.at(0), str):
        return
    name = layout.text.name
    if all(map(_WHOLE.fullmatch, labels.array)):
        # pandas writes a column of ids as 7.0 if one was missing.
        texts = set(labels.array)
        if twin := next((text for text in labels.array if f"{text}.0" in texts), None):
            warn(f"{name}: {twin} and {twin}.0 were read as two nodes; write ids in one way")
    elif layout.names:
        with suppress(UnknownLabelError, IndexError):
            pair = [labels.index(layout.names[at]) for at in (columns.source, columns.target)]
            if _edges_at(pair, ends) == np.sum((ends[0] == pair[0]) & (ends[1] == pair[1])):
                warn(f"{name}: the header comes again and was read as an edge; delete the repeats")
    elif header is None and not columns.where and len(ends[0]) > 1:
        pair = [int(end[0]) for end in ends]
        suspect = len(ends[0]) >= _MANY_ROWS or _HEADING.match(str(labels.at(pair[0])))
        if suspect and _edges_at(pair, ends) == 1:
            warn(
                f"{layout.text.place(layout.begin)}: this line was read as an edge, but its names "
                f"occur nowhere else; if it is a header or a comment, pass {option('header', True)}"
            )


def _edges_at(nodes: list[int], ends: tuple[Any, Any]) -> int:
    return int(np.sum(np.logical_or.reduce([end == node for end in ends for node in nodes])))
