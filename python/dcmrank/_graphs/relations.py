"""Tells rows of (node, relation, node) from edges that have a third column."""

from collections.abc import Sequence

from dcmrank._graphs.spellings import is_number

Rows = Sequence[list[str]]

MANY_ROWS = 8
"""From this many rows on, a coincidence is no longer a likely explanation."""


def has_relation_column(rows: Rows) -> bool:
    """Whether the middle column holds a few values that are no nodes, and the third holds nodes."""
    wide = [row for row in rows if len(row) > 2]
    if not wide or 10 * sum(len(row) == 2 for row in rows) > len(wide):
        return False
    first, middle, third = ({row[at] for row in wide} for at in range(3))
    if any(map(is_number, middle)):
        if not all(field.isdecimal() and len(field) < 19 for field in first | third):
            return False
        sizes = sorted(max(map(int, column)) for column in (first, third))
        alike = 20 * sizes[0] >= sizes[1] and bool(first & third or len(wide) > 100)
        few = len(middle) == 1 or (len(middle) <= 3 and len(third) >= MANY_ROWS)
        return alike and few and len(third) > 2 * len(middle)
    numeric = [all(map(is_number, column)) for column in (first, third)]
    if middle & (first | third) or (numeric[1] and not numeric[0]):
        return False
    if all(not any(map(str.isalnum, value)) for value in middle):
        return True
    if first & third:
        return len(wide) > 1
    return len(middle) <= 3 and len(third) >= 2 * len(middle) and len(first) > len(middle)
