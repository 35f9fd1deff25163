"""How a text lays out its table: the delimiter, the title, the header and the first rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dcmrank._base.errors import InputError, counted, option, shown, warn
from dcmrank._columns.names import PLAIN_INTEGER, is_number, is_numbered_pair, lacks_value
from dcmrank._files.delimited import cells
from dcmrank._files.delimited.cells import Block, Dialect, Row
from dcmrank._files.source import Text

_SEPARATOR_LINE = re.compile(rb'"?sep=([\t -!#-~])"?[ \t,;]*[\r\n]', re.I)
# Comments and blank lines at the top. NetworkX opens an adjacency list with '#command line' (no
# blank after the #) and then '# GMT time', and those are comments too.
_PREAMBLE = re.compile(
    rb"(?:#[^\r\n]*+[\r\n]++(?=# GMT ))?"
    rb"(?:[ \t]*+(?:[#%]++(?:[ \t][^\r\n]*+)?)?(?:[\r\n]++|\Z))*+"
)
_MAX_PREAMBLE = 16 << 20
_NEXT_LINE = re.compile(rb"[\r\n]+")
_SPREAD_ROWS = 200
_MAX_COMMENTS = 200
Recogniser = Callable[[list[str]], bool]
"""Whether these fields are the names of the columns that are looked for."""

MAX_TITLE_ROWS = 30
ATTRIBUTES = re.compile(r"""\{(?:['"].*)?\}\s*$""")
"""The dict that NetworkX puts at the end of each edge."""

_MARKS = "\t;|,"
_COMMENT = re.compile(r"\s*[#%]+(\s|$)")
_QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]++|"")*+"(?![^\s,;|])')
_COMMA_IN_FIELD = re.compile(r", |(?<=[;|])[ +-]*[0-9.\s]*,[0-9]+(?:[eE][+-]?[0-9]+)? *(?=[;|]|$)")


@dataclass
class Sample:
    """The top of a text: its opening comments, and the first rows, those like '#a b' included."""

    text: Text
    dialect: Dialect
    comments: list[str]
    rows: list[Row]
    end: int

    def is_marked(self, row: Row) -> bool:
        """Whether the line opens with # or %, outside quotes."""
        return row.fields[0].startswith(("#", "%")) and not self.is_quoted(row)

    def is_quoted(self, row: Row) -> bool:
        """Whether the line opens with a quote."""
        return self.text.line(row.offset).lstrip().startswith('"')

    @property
    def is_whole(self) -> bool:
        """Whether the text has no further rows."""
        return self.end >= len(self.text.data)

    def spread_rows(self) -> list[list[str]]:
        """Rows from all over the rest, since the top of a sorted file is not typical."""
        data, rows = self.text.data, {}
        step = max((len(data) - self.end) // _SPREAD_ROWS, 1)
        for offset in range(self.end, len(data), step):
            if start := _NEXT_LINE.search(data, offset, offset + 4096):
                rows[start.end()] = cells.split_line(
                    self.text.line(start.end()), self.dialect.delimiter
                )
        return list(filter(None, rows.values()))

    def plain_rows(self) -> list[Row]:
        """The rows that cannot be comments; if there are few of those, all rows."""
        plain = [row for row in self.rows if not self.is_marked(row)]
        if any(len(row.fields) > 1 for row in plain) and has_integer_ends(plain):
            return plain if 2 * len(plain) >= len(self.rows) or len(plain) > 2 else self.rows
        widths = {len(row.fields) for row in plain}
        if not widths:
            return self.rows
        # A line that does not split, or splits into the words of a sentence, is a comment.
        most = max(widths) if self.dialect.delimiter == " " else cells.ANY_WIDTH[1]
        fewest = min(2, max(widths))
        return [r for r in self.rows if not self.is_marked(r) or fewest <= len(r.fields) <= most]


def take_sample(text: Text, delimiter: str | None, is_header: Recogniser) -> Sample:
    """Split the top of a text, by the delimiter that is given, declared or found."""
    begin = 0
    if declared := _SEPARATOR_LINE.match(text.data):
        begin, delimiter = declared.end(), delimiter or declared[1].decode()
    comments: list[str] = []
    if preamble := _PREAMBLE.match(text.data, begin, begin + _MAX_PREAMBLE):
        lines = preamble[0].decode(errors="ignore").splitlines()
        comments = [line.strip()[:4096] for line in lines if line.strip()]
        del comments[_MAX_COMMENTS:-_MAX_COMMENTS]
        if preamble.end() < begin + _MAX_PREAMBLE:
            begin = preamble.end()
    delimiter = delimiter or find_delimiter(text, begin, is_header)
    dialect = Dialect(delimiter, marked_widths=cells.ANY_WIDTH)
    rows, end = cells.sample_rows(text, dialect, begin)
    if rows and all(ATTRIBUTES.match(" ".join(row.fields[2:])) for row in rows[-2:]):
        dialect = replace(dialect, braces=True)
        rows, end = cells.sample_rows(text, dialect, begin)
    return Sample(text, dialect, comments, rows, end)


def has_integer_ends(rows: list[Row]) -> bool:
    """Whether the first two fields of every row are integers."""
    return all(PLAIN_INTEGER.fullmatch(field) for row in rows for field in row.fields[:2])


def find_delimiter(text: Text, begin: int, is_header: Recogniser) -> str:
    """The mark that splits a known header, else the one that splits the rows; " " for blanks."""
    sample = text.data[begin : cells.sample_end(text, begin)].decode(errors="ignore")
    for line in _lines(sample)[:MAX_TITLE_ROWS]:
        for mark in ",;|":
            if mark in line and is_header(cells.split_line(line, mark)):
                return mark
    lines = _lines(_QUOTED.sub("q", sample))
    lines = [line.partition("{")[0] + "q" if ATTRIBUTES.search(line) else line for line in lines]
    lines = [line for line in lines if line.strip(_MARKS + " ")]
    marks = [mark for mark in _MARKS if 2 * sum(mark in line for line in lines) >= len(lines)]
    if not lines or not marks:
        return " "
    if "\t" in marks and not _tabs_are_padding(lines):
        return " " if _blanks_mixed_with_tabs(lines) else "\t"
    marks = [mark for mark in marks if mark != "\t"]
    if not marks or all(map(_has_blank_separated_ends, lines)):
        return " "
    return marks[0] if len(marks) == 1 else _choose(marks, lines, text, begin)


def _lines(sample: str) -> list[str]:
    lines = (line[:4096] for line in re.split("[\r\n]+", sample))
    return [line for line in lines if line.strip() and not _COMMENT.match(line)]


def _tabs_are_padding(lines: list[str]) -> bool:
    """As in 'a,<tab>b', or in lines that are indented."""
    return not any(re.search(r"[^\s,;|] *\t+ *[^\s,;|]", line) for line in lines)


def _blanks_mixed_with_tabs(lines: list[str]) -> bool:
    """Whether spaces separate too, or several tabs align a column."""
    words = [line.split() for line in lines]
    tabbed = [[cell.strip() for cell in line.rstrip().split("\t")] for line in lines]
    if words == tabbed:
        return False
    numeric = all(is_number(word) for row in words[1:] or words for word in row)
    if numeric and any(" " in cell for row in tabbed for cell in row[:2]):
        return True
    regular = len(set(map(len, words))) == 1
    return regular and any(len(row) < 2 or not row[1] for row in tabbed)


def _has_blank_separated_ends(line: str) -> bool:
    """As in '1 2 a,b' or 'a b 0,5', where the mark belongs to a later field."""
    words = line.split()
    if len(words) < 3 or any(mark in words[0] + words[1] + words[2][0] for mark in _MARKS):
        return False
    return all(map(is_number, words[:2])) or all(map(is_number, words[2:]))


def _choose(marks: list[str], lines: list[str], text: Text, begin: int) -> str:
    """The delimiter, where several candidates occur in most lines."""
    cleared = [_COMMA_IN_FIELD.sub("", line) for line in lines]
    tests: tuple[Callable[[str], bool], ...] = (
        lambda mark: all(mark in line for line in lines),
        lambda mark: any(mark in line for line in cleared),
        lambda mark: len({line.count(mark) for line in lines}) == 1,
        lambda mark: all(end.strip().isdigit() for row in lines for end in row.split(mark)[:2]),
    )
    for test in tests:
        marks = list(filter(test, marks)) or marks
    if len(marks) > 1:
        raise text.error(
            begin,
            f"either {shown(marks[0])} or {shown(marks[1])} may separate the fields; "
            f"say which with {option('delimiter')}",
        )
    return marks[0]


@dataclass
class Layout:
    """A table: its header, if it has one, and a sample of its rows."""

    text: Text
    dialect: Dialect
    begin: int
    names: list[str] | None
    rows: list[Row]
    width: int

    def blocks(self, columns: Sequence[int], threads: int) -> Iterator[Block]:
        """All the rows. One with too many fields is an error."""
        n_doubtful, first_doubtful = 0, ""
        for block in cells.scan(
            self.text, self.dialect, columns, begin=self.begin, threads=threads
        ):
            if (is_wide := block.widths > self.width).any():
                raise block.error(
                    row := int(is_wide.argmax()),
                    f"the row has {block.widths[row]} fields, and the table {self.width}; put a "
                    "value that holds the delimiter in quotes, or name another with "
                    + option("delimiter"),
                )
            starts = block.comment_starts[block.comment_widths == self.width]
            offsets = (starts.astype(np.int64) + block.begin).tolist()
            if doubtful := list(filter(self._could_be_row, offsets)):
                first_doubtful = first_doubtful or self.text.place(doubtful[0])
                n_doubtful += len(doubtful)
            yield block
        if n_doubtful:
            warn(
                f"{first_doubtful}: took {counted(n_doubtful, 'line')} like this "
                "for comments; to keep one as a row, put its first field in quotes"
            )

    def _could_be_row(self, offset: int) -> bool:
        spaced = re.match(r"\s*[#%]+(\s|$)", self.text.line(offset))
        return not (spaced and self.dialect.delimiter == " ")


def find_layout(sample: Sample, header: bool | None, is_header: Recogniser) -> Layout:
    """Tell title, header and rows apart. No line that could be a row is left out in silence."""
    names = None
    if header is not False:
        names, skipped = find_header(sample, header, is_header)
        sample = replace(sample, rows=sample.rows[skipped:])
    body = sample.plain_rows()
    if names is None and not body:
        raise InputError(f"{sample.text.name} is empty: it has no rows")
    if names and body and all(len(row.fields) == len(names) + 1 for row in body):
        names = with_row_names(names, replace(sample, rows=body))
    if names and body and all(map(str.isdigit, names)):
        # A line of counts, which header=True skips, need not be as wide as the rows.
        names = names + [""] * (max(len(row.fields) for row in body) - len(names))
    width = len(names) if names else max(len(row.fields) for row in body)
    dialect = replace(sample.dialect, marked_widths=_marked_widths(sample, body, width))
    begin = sample.rows[0].offset if sample.rows else sample.end
    return Layout(sample.text, dialect, begin, names, body, width)


def _marked_widths(sample: Sample, body: list[Row], width: int) -> tuple[int, int]:
    """Which lines like '#a b' are rows: among integer labels none, else those that fit."""
    if body and has_integer_ends(body):
        return cells.NO_WIDTH
    return min(2, width), width if sample.dialect.delimiter == " " else cells.ANY_WIDTH[1]


def find_header(
    sample: Sample, header: bool | None, is_header: Recogniser
) -> tuple[list[str] | None, int]:
    """The names of the columns, if any, and how many of the sample's rows precede the body."""
    if (index := _known_header(sample, header, is_header)) is not None:
        return _unmarked(sample.rows[index].fields), index + 1
    if (names := _commented_header(sample, is_header)) or not sample.rows:
        return names, 0
    plain = sample.plain_rows()
    rows = _without_title(sample.text, plain)
    first = sample.rows.index(rows[0])
    if not header and not _looks_like_header(rows):
        return None, 0 if rows is plain else first
    names = rows[0].fields
    is_certain = not names[0] or (len(names) > 1 and is_numbered_pair(*names[:3]))
    if not header and not is_certain:
        warn_of_header(sample.text, rows[0])
    return names, first + 1


def _unmarked(names: list[str]) -> list[str]:
    first = names[0].lstrip("#%").strip() or names[0]
    return [first, *(name.strip() for name in names[1:])]


def _known_header(sample: Sample, header: bool | None, is_header: Recogniser) -> int | None:
    """The index of the row with known names. What is above it is a title."""
    rows = sample.rows
    found = (i for i, row in enumerate(rows[:MAX_TITLE_ROWS]) if is_header(_unmarked(row.fields)))
    index = next(found, None)
    if index is None:
        return None
    # A sentence such as "Links from one page to another" may stand above the real header.
    below = rows[index + 1 : index + 4]
    if below and all(len(row.fields) < len(rows[index].fields) for row in below):
        index = next(found, index)
    width = len(rows[index].fields)
    alike = [row for row in rows[:index] if len(row.fields) == width and not sample.is_marked(row)]
    if alike and not header:
        labels = {field for row in rows[index:] for field in row.fields if field}
        if any(
            field in labels or is_number(row.fields[0]) for row in alike for field in row.fields
        ):
            raise sample.text.error(
                rows[index].offset,
                "this looks like a header, but the lines above it look like rows; pass "
                f"{option('header', True)} to skip them, or {option('header', False)} to read all",
            )
        warn(f"{sample.text.place(alike[0].offset)}: skipped this line above the header as a title")
    return index


def _commented_header(sample: Sample, is_header: Recogniser) -> list[str] | None:
    """Names in a comment, as in SNAP's '# FromNodeId ToNodeId'."""
    rows = sample.plain_rows()
    width = max((len(row.fields) for row in rows), default=0)
    for comment in reversed(sample.comments):
        for delimiter in dict.fromkeys((sample.dialect.delimiter, ",", " ")):
            names = cells.split_line(comment.lstrip("#% \t"), delimiter)
            # Where blanks separate, any sentence splits into words. So the names of columns must be
            # among its first two words, or be its last.
            leading = names[:2] if delimiter == " " else names
            fits = len(names) == width or not rows
            if fits and is_header(names) and (is_header(leading) or is_header(names[-1:])):
                return names
    return None


def _without_title(text: Text, rows: list[Row]) -> list[Row]:
    """The rows after those at the top that are words and do not have the table's width."""
    width = Counter(len(row.fields) for row in reversed(rows)).most_common(1)[0][0]
    count = next(i for i, row in enumerate(rows) if len(row.fields) == width)
    title, rest = rows[:count], rows[count:]
    labels = {field for row in rest for field in row.fields}
    numeric = len(rest) > 1 and has_integer_ends(rest[1:])
    if not title or not all(
        not is_number(row.fields[0])
        and row.fields[0] not in labels
        and (len(row.fields) == 1 or (numeric and not _could_name(row, rest)))
        for row in title
    ):
        return rows
    warn(f"{text.place(title[0].offset)}: skipped {counted(count, 'line')} as a title")
    return rest


def _could_name(row: Row, rest: list[Row]) -> bool:
    """Whether a row is as wide as a header of the rest would be."""
    return max(len(other.fields) for other in rest) - len(row.fields) in (0, 1)


def _looks_like_header(rows: list[Row]) -> bool:
    """Words that occur nowhere else, above a column of numbers or beside a nameless index."""
    names, body = rows[0].fields, rows[1:]
    if not body:
        return False
    labels = {field for row in body for field in row.fields[:2]}
    if not names[0] and all(row.fields[0] for row in body):
        # An empty first heading usually marks an index column. But with only two columns, and a
        # node's label as the second heading, it is an edge that lacks its source.
        return len(names) > 2 or names[1] not in labels
    if any(map(is_number, names)) or labels.intersection(names[:2]):
        return False
    for position, name in enumerate(names):
        below = [row.fields[position] for row in body if position < len(row.fields)]
        is_word = not lacks_value(name) and name.lower().lstrip("-") != "inf"
        if is_word and below and all(map(_is_quantity, below)):
            return True
    return False


def _is_quantity(field: str) -> bool:
    """A number, and not a code such as 007 or 1e5."""
    return is_number(field) and not re.fullmatch(r"0[0-9]+|[0-9]+[eEdD][0-9]+", field)


def with_row_names(names: list[str], body: Sample) -> list[str]:
    """R's write.table quotes a name before each row, and leaves that column out of the header."""
    heads = [row.fields[0] for row in body.rows]
    if all(map(body.is_quoted, body.rows)) and len(set(heads)) == len(heads):
        return ["", *names] if all(map(str.isdigit, heads)) else names
    return names


def warn_of_header(text: Text, row: Row) -> None:
    """For a first row that was taken for a header by its looks alone."""
    advice = f"if it is a row, pass {option('header', False)}"
    warn(f"{text.place(row.offset)}: took this line for a header; {advice}")
