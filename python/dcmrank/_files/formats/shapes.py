"""Signs that a table without telling names is not a list of edges in its first two columns."""

from collections.abc import Iterator, Sequence

from dcmrank._base.errors import warn
from dcmrank._base.words import ENDPOINT_OPTIONS, listed, option
from dcmrank._files.content import Content
from dcmrank._files.delimited.cells import is_number
from dcmrank._files.delimited.layout import Layout
from dcmrank._files.formats.matrix import is_entry
from dcmrank._graphs.graph import Graph

Rows = Sequence[list[str]]

_RECORD_TYPES = frozenset(("a", "c", "d", "e", "n", "p", "t", "v", "arc", "edge", "link", "node"))
# From this many rows on, a coincidence is no longer a likely explanation.
_MANY_ROWS = 8


def refuse_other_shapes(content: Content, layout: Layout, rows: Rows) -> None:
    """Names the likely format. `rows` come from all over the file."""
    options = content.options
    for sign, advice in _signs(content, layout, rows):
        raise layout.text.error(
            layout.begin,
            f"{sign}; {advice}, or {options.format_option('edgelist')} if the first two columns "
            "do hold the edges",
        )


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
        few = len(middle) == 1 or (len(middle) <= 3 and len(third) >= _MANY_ROWS)
        return alike and few and len(third) > 2 * len(middle)
    numeric = [all(map(is_number, column)) for column in (first, third)]
    if middle & (first | third) or (numeric[1] and not numeric[0]):
        return False
    if all(not any(map(str.isalnum, value)) for value in middle):
        return True
    if first & third:
        return len(middle) < len(wide) or numeric[0] or len(wide) > 1
    return len(middle) <= 3 and len(third) >= 2 * len(middle) and len(first) > len(middle)


def check_line_of_counts(content: Content, layout: Layout, n_rows: int, graph: Graph) -> None:
    """Many programs begin a list with the numbers of its nodes and edges."""
    first = layout.rows[0].fields
    if len(first) > 4 or n_rows < 3 or graph.labels.dtype == object:
        return
    if not all(field.isdecimal() and len(field) < 19 for field in first):
        return
    counts, n_edges = list(map(int, first)), n_rows - 1
    found = [at for at, count in enumerate(counts[:3]) if n_edges in (count, 2 * count)]
    if not found:
        return
    others = counts[: found[-1]] + counts[found[-1] + 1 :]
    # The first line has made nodes of its own first two numbers.
    alone = graph.in_degree + graph.out_degree <= 2 - graph.directed
    rest = graph.labels[~(alone & ((graph.labels == counts[0]) | (graph.labels == counts[1])))]
    largest = int(rest.max(initial=0))
    if not any(largest <= count <= 2 * largest + 2 for count in others):
        return
    if counts[found[-1]] != n_edges and counts[0] != largest and counts[0] != largest + 1:
        return
    problem = (
        "this line looks like the numbers of nodes and edges, as in METIS or Matrix Market; pass "
        f"{option('header', True)} to skip it, or {option('header', False)} if it is an edge"
    )
    narrower = all(len(row.fields) != len(first) for row in layout.rows[1:])
    if narrower or n_rows > _MANY_ROWS or max(counts[:2]) > largest + 1:
        raise layout.text.error(layout.rows[0].offset, problem)
    if n_rows > 3:
        warn(f"{layout.text.place(layout.rows[0].offset)}: {problem}")


def _signs(content: Content, layout: Layout, rows: Rows) -> Iterator[tuple[str, str]]:
    ask = content.options.format_option
    if _is_matrix(content, layout):
        yield "this looks like an adjacency matrix", f"pass {ask('matrix')}"
    if layout.names and not layout.names[0]:
        return
    if _has_record_types(rows):
        kinds = listed(sorted({row[0] for row in rows}))
        yield (
            f"the first column holds only {kinds}, like the types of records in DIMACS",
            f"keep the edges with {option('where')} and choose columns with {ENDPOINT_OPTIONS}",
        )
    if has_relation_column(rows):
        values = listed(sorted({row[1] for row in rows if len(row) > 2}), 4)
        yield (
            f"the second column holds {values}, like the relation between two nodes in SIF",
            f"pass {option('target', 3)} or {ask('sif')}",
        )
    lengths = set(map(len, rows))
    integers = all(field.isdecimal() for row in rows for field in row)
    if not layout.names and integers and len(lengths) > 3:
        yield (
            "the lines have many lengths, like lists of neighbours",
            f"pass {ask('adjlist')} if each begins with its node, {ask('metis')} if none does",
        )


def _is_matrix(content: Content, layout: Layout) -> bool:
    rows, width = [row.fields for row in layout.rows], layout.width
    if width < 3 or len(rows) < 2 or not all(is_entry(x) for row in rows for x in row[1:200]):
        return False
    heads, entries = {row[0] for row in rows}, [field for row in rows for field in row[1:200]]
    zeros = sum(not field.strip("0.") for field in entries) / max(len(entries), 1)
    if layout.names and len(heads) == len(rows):
        shared = len(heads.intersection(layout.names[1:]))
        if shared >= max(2, min(len(heads), width - 1) / 2) and not (width <= 4 < len(rows)):
            return True
    if width > 4 and (zeros > 0.5 or (zeros > 0.25 and not all(map(is_number, heads)))):
        return len(heads) == len(rows) or len(heads) <= 2 or zeros > 0.7
    if not all(map(is_number, heads)):
        return len(heads) == len(rows) and width > 3 and set(entries) <= {"0", "1", ""}
    n_rows = len(rows)
    if not content.sample.is_whole and width > 4:
        n_rows = content.text.count_lines() - len(content.sample.comments) - bool(layout.names)
    if n_rows != width:
        return False
    no_loops = all(not row[at].strip("0.") for at, row in enumerate(rows) if at < len(row))
    binary = all(field in ("0", "1", "0.0", "1.0") for row in rows for field in row)
    return no_loops or binary or (width > 4 and not layout.names)


def _has_record_types(rows: Rows) -> bool:
    kinds, wide = {row[0] for row in rows}, [row for row in rows if len(row) > 2]
    if len(kinds) > 6 or len(wide) < 2 or not all(map(str.isalpha, kinds)):
        return False
    second, third = ({row[at] for row in wide} for at in (1, 2))
    if kinds & (second | third) or len(kinds) >= len(rows):
        return False
    if {kind.lower() for kind in kinds} <= _RECORD_TYPES:
        numbered = sum(row[1].isdecimal() and row[2].isdecimal() for row in wide) > 1
        return numbered or bool(second & third)
    same_type = all(map(is_number, second)) == all(map(is_number, third))
    return same_type and bool(second & third) and (len(kinds) == 1 or len(rows) > 4 * _MANY_ROWS)
