import numpy as np
from numpy.typing import NDArray

MAX_ROW_BYTES: int
MAX_NESTING: int
TEXT_FIELD: str
OPEN_QUOTE: int
LONG_ROW: int

class Strings:
    offsets: NDArray[np.int32]
    bytes: NDArray[np.uint8]

class Lines:
    starts: NDArray[np.uint32]
    widths: NDArray[np.uint32]

class Block:
    columns: list[NDArray[np.int64] | Strings]
    rows: Lines
    comments: Lines
    stop: int
    fault: int

class Field:
    owners: NDArray[np.uint32]
    values: NDArray[np.int64] | Strings

class Document:
    tags: dict[str, int]
    fields: dict[str, dict[str, Field]]
    tag_numbers: NDArray[np.uint32]
    parents: NDArray[np.uint32]
    offsets: NDArray[np.int64]
    problem: str
    problem_offset: int
    over_limit: bool

def split(
    text: NDArray[np.uint8],
    size: int,
    delimiter: str,
    braces: bool,
    marked_widths: tuple[int, int],
    wanted: list[int],
) -> Block: ...
def parse_xml(text: NDArray[np.uint8]) -> Document: ...
def parse_gml(text: NDArray[np.uint8]) -> Document: ...
def discard(text: NDArray[np.uint8]) -> None: ...
