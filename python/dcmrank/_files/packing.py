"""Compressed streams and archives, and the limit on how far they may expand."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

from dcmrank._base.errors import InputError, LimitError
from dcmrank._base.resources import format_bytes, require_memory
from dcmrank._base.words import shown

# A guard against decompression bombs: data is refused only if it exceeds both this size and this
# ratio to its packed size.
FREE_EXPANSION = 256 << 20
MAX_RATIO = 500
COMPRESSED = re.compile(
    rb"(?P<gz>\x1f\x8b)|(?P<bz2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<xz>\xfd7zXZ\0)"
    rb"|(?P<zst>\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)"
)

_CHUNK = 1 << 20
_MEMORY_STEP = 256 << 20
_DAMAGE = (
    *(OSError, EOFError, ValueError, OverflowError, RuntimeError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
)


@dataclass
class Budget:
    """The bytes that all layers and members of one file may expand to, together."""

    file_size: int
    spent: int = 0

    def check(self, name: str, size: float, share: float = 1) -> None:
        """Refuse `size` more bytes, that came from this share of the packed data."""
        allowed = MAX_RATIO * self.file_size
        if self.spent + size > max(FREE_EXPANSION, min(allowed, self.spent + allowed * share)):
            raise LimitError(
                f"{name} expands beyond the limit of {format_bytes(FREE_EXPANSION)} or {MAX_RATIO} "
                "times the size of the file; if that is as it should be, save it uncompressed"
            )

    def spend(self, name: str, size: int) -> None:
        """Like `check`, and counts them."""
        self.check(name, size)
        self.spent += size


class Container(Protocol):
    """Several files in one: an archive, or the sheets of a workbook."""

    @property
    def names(self) -> list[str]:
        """What it holds."""

    def extract(self, member: str, name: str) -> bytearray:
        """The bytes of a member, which messages call `name`."""


class Archive:
    """A zip or tar file in memory."""

    def __init__(self, name: str, data: bytearray, budget: Budget) -> None:
        self._budget, self.sizes = budget, dict[str, int]()
        self._entries: dict[str, Any] = {}
        self._open: Callable[[Any], Any]
        with unpacking(name):
            if _is_tar(data):
                tar = tarfile.TarFile(fileobj=io.BytesIO(data))
                self._open = tar.extractfile
                for entry in filter(tarfile.TarInfo.isfile, tar):
                    self._entries[entry.name], self.sizes[entry.name] = entry, entry.size
                # What a tar file holds was counted with the file itself.
                budget.spent = max(0, budget.spent - len(data))
            else:
                archive = zipfile.ZipFile(io.BytesIO(data))
                self._open = archive.open
                for info in archive.infolist():
                    if not info.filename.endswith("/"):
                        self._entries[info.filename] = info
                        self.sizes[info.filename] = info.file_size

    @property
    def names(self) -> list[str]:
        """The paths of its files."""
        return list(self._entries)

    def extract(self, member: str, name: str) -> bytearray:
        """The bytes of a member, which messages call `name`."""
        self._budget.spend(name, self.sizes[member])
        require_memory(self.sizes[member], f"unpacking {name}", "use a part of the file")
        with unpacking(name), self._open(self._entries[member]) as stream:
            return drain(stream, name)


def is_archive(data: bytearray) -> bool:
    """Whether `Archive` should open it."""
    return data.startswith((b"PK\3\4", b"PK\5\6")) or _is_tar(data)


def decompress(name: str, data: bytearray, kind: str | None, budget: Budget) -> bytearray:
    """`kind` is the group of `COMPRESSED` that matched."""
    packed = io.BytesIO(data)
    with unpacking(name):
        if kind == "zst":
            import pyarrow as pa

            stream = pa.CompressedInputStream(packed, "zstd")
        else:
            stream = {"gz": gzip, "bz2": bz2, "xz": lzma}[str(kind)].open(packed)
        with stream:
            result = drain(
                stream, name, lambda size: budget.check(name, size, packed.tell() / len(data))
            )
    budget.spend(name, len(result))
    return result


def drain(stream: Any, name: str, check: Callable[[int], None] | None = None) -> bytearray:
    """All of a stream. `check` is given the size so far."""
    data = bytearray()
    checked = _MEMORY_STEP
    while chunk := stream.read(_CHUNK):
        data += chunk
        if check:
            check(len(data))
        if len(data) > checked:
            checked += _MEMORY_STEP
            require_memory(2 * _MEMORY_STEP, f"the rest of {name}", "use a part of the file")
    return data


@contextmanager
def unpacking(name: str, *other_errors: type[Exception]) -> Iterator[None]:
    """Turns the errors of a decompressor into one of ours."""
    damage: tuple[type[Exception], ...] = (*_DAMAGE, *other_errors)
    try:
        yield
    except (InputError, MemoryError):
        raise
    except damage as error:
        raise InputError(
            f"cannot unpack {name}: it is cut off, damaged or encrypted ({shown(str(error))}); "
            "fetch it again, or unpack it first"
        ) from None


def _is_tar(data: bytearray) -> bool:
    return bytes(data[257:263]) in (b"ustar\0", b"ustar ") and b"\0" in data[:257]
