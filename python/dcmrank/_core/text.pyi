import numpy as np
from numpy.typing import NDArray

MAX_ROW_BYTES: int
OPEN_QUOTE: int
LONG_ROW: int

_Column = NDArray[np.int64] | tuple[NDArray[np.int32], NDArray[np.uint8]]
_Lines = tuple[NDArray[np.uint32], NDArray[np.uint32]]
_Block = tuple[list[_Column], _Lines, _Lines, int, int]

def split(
    text: NDArray[np.uint8],
    size: int,
    delimiter: str,
    braces: bool,
    marked_widths: tuple[int, int],
    wanted: list[int],
    /,
) -> _Block: ...
