"""The bytes of a file or of standard input, out of whatever compression and archive."""

import bz2
import gzip
import io
import lzma
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from dcmrank._base.errors import InputError, LimitError
from dcmrank._base.output import PathLike, as_path
from dcmrank._base.resources import require_memory
from dcmrank._base.words import listed, shown
from dcmrank._files.options import option

COMPRESSIONS = (".gz", ".bz2", ".xz", ".zst", ".zip")
MAX_LAYERS = 4
# Data may expand to this size whatever the ratio, and by this ratio whatever the size.
FREE_EXPANSION = 256 << 20
MAX_RATIO = 500

_CHUNK = 1 << 20
_MEMORY_STEP = 256 << 20
_COMPRESSED = re.compile(
    rb"(?P<gz>\x1f\x8b)|(?P<bz2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<xz>\xfd7zXZ\0)"
    rb"|(?P<zst>\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)"
)
# What archives hold beside a network: notes, system files, and the companions of KONECT and LDBC.
_ASIDE = re.compile(
    r"(^|/)(__MACOSX/|\.[^/]*$|(readme|licen[sc]e|meta\.|ent\.)[^/]*$)|\.(v|properties)$", re.I
)
_DAMAGE = (
    *(OSError, EOFError, ValueError, OverflowError, RuntimeError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
)


@dataclass
class Source:
    """A file's content. `companion(".v")` opens the file of the same stem, if there is one."""

    name: str
    suffix: str
    data: bytearray
    path: Path | None
    companion: Callable[[str], "Source | None"] = lambda _: None


def open_source(path: PathLike, member: str | None = None) -> Source:
    """Read a file, or standard input for "-". Compression is recognised by content."""
    source = (
        _read_input()
        if isinstance(path, str) and path == "-"
        else _read_file(as_path(path, "path"))
    )
    unused_member = member
    for _ in range(MAX_LAYERS + 1):
        if match := _COMPRESSED.match(source.data):
            source.data = _decompress(source, match.lastgroup)
        elif source.data.startswith((b"PK\3\4", b"PK\5\6")) or _is_tar(source.data):
            source, unused_member = _Archive(source).choose(unused_member), None
        elif unused_member is not None:
            raise InputError(f"{source.name} is not an archive; leave out {option('member')}")
        else:
            return source
    raise LimitError(f"{source.name} is packed more than {MAX_LAYERS} times; unpack it first")


def split_name(name: str) -> tuple[str, str]:
    """The stem and the lower-case suffix of a file's name, compression aside."""
    path = PurePosixPath(name)
    if path.suffix.lower() in COMPRESSIONS:
        path = PurePosixPath(path.stem)
    return path.stem, path.suffix.lower()


def _read_input() -> Source:
    name = "standard input"
    if sys.stdin is None or sys.stdin.closed:
        raise InputError("standard input is closed; name a file")
    stream = getattr(sys.stdin, "buffer", None) or io.BytesIO(sys.stdin.read().encode())
    with _reading(name):
        return Source(name, "", _drain(stream, name), None)


def _read_file(path: Path) -> Source:
    name = str(path) if str(path).isprintable() else repr(str(path))
    stem, suffix = split_name(path.name)

    def companion(ending: str) -> Source | None:
        paths = (path.with_name(stem + ending + packed) for packed in ("", *COMPRESSIONS))
        with _reading(name):
            return next((open_source(other) for other in paths if other.is_file()), None)

    with _reading(name), path.open("rb", buffering=0) as stream:
        require_memory(path.stat().st_size, f"reading {name}", "use a part of the file")
        return Source(name, suffix, _drain(stream, name), path, companion)


def _drain(stream: Any, name: str, consumed: Callable[[], int] | None = None) -> bytearray:
    """All of a stream. `consumed` tells how many compressed bytes it has taken so far."""
    data = bytearray()
    checked = _MEMORY_STEP
    while chunk := stream.read(_CHUNK):
        data += chunk
        if consumed:
            _check_expansion(name, len(data), consumed())
        if len(data) > checked:
            checked += _MEMORY_STEP
            require_memory(2 * _MEMORY_STEP, f"the rest of {name}", "use a part of the file")
    return data


def _check_expansion(name: str, size: int, packed_size: int) -> None:
    if size > max(FREE_EXPANSION, MAX_RATIO * packed_size):
        raise LimitError(
            f"{name} expands to more than {MAX_RATIO} times its size, which is over the limit; "
            "if that is as it should be, decompress it first"
        )


def _decompress(source: Source, kind: str | None) -> bytearray:
    packed = io.BytesIO(source.data)
    with _unpacking(source.name):
        if kind == "zst":
            import pyarrow as pa

            stream = pa.CompressedInputStream(packed, "zstd")
        else:
            stream = {"gz": gzip, "bz2": bz2, "xz": lzma}[str(kind)].open(packed)
        with stream:
            return _drain(stream, source.name, packed.tell)


def _is_tar(data: bytearray) -> bool:
    return bytes(data[257:263]) in (b"ustar\0", b"ustar ") and b"\0" in data[:257]


class _Archive:
    """A zip or tar file in memory."""

    def __init__(self, source: Source) -> None:
        self._name, self._path = source.name, source.path
        self._members: dict[str, tuple[Any, int, int]] = {}
        self._open: Callable[[Any], Any]
        with _unpacking(source.name):
            if _is_tar(source.data):
                tar = tarfile.TarFile(fileobj=io.BytesIO(source.data))
                self._open = tar.extractfile
                for entry in filter(tarfile.TarInfo.isfile, tar):
                    self._members[entry.name] = entry, entry.size, len(source.data)
            else:
                archive = zipfile.ZipFile(io.BytesIO(source.data))
                self._open = archive.open
                for info in archive.infolist():
                    if not info.filename.endswith("/"):
                        self._members[info.filename] = info, info.file_size, info.compress_size

    def choose(self, member: str | None) -> Source:
        names = list(self._members)
        if "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= set(names):
            raise InputError(f"{self._name} is a workbook or a document; save the table as CSV")
        if member is None:
            fitting = [name for name in names if not _ASIDE.search(name)] or names
        elif member in names:
            fitting = [member]
        else:
            fitting = [name for name in names if name.endswith("/" + member)]
        if len(fitting) != 1:
            lacking = "" if member is None else f" and no single {shown(member)}"
            raise InputError(
                f"{self._name} holds {len(names)} files ({listed(names)}){lacking}; "
                f"choose one with {option('member')}"
            )
        return self._extract(fitting[0])

    def _extract(self, member: str) -> Source:
        name = f"{self._name}, member {shown(member)}"
        entry, size, packed_size = self._members[member]
        _check_expansion(name, size, packed_size)
        require_memory(size, f"unpacking {name}", "use a part of the file")
        stem, suffix = split_name(member)

        def companion(ending: str) -> Source | None:
            other = member[: member.rfind("/") + 1] + stem + ending
            return self._extract(other) if other in self._members else None

        with _unpacking(name), self._open(entry) as stream:
            return Source(name, suffix, _drain(stream, name), self._path, companion)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"cannot unpack {name}: it is cut off, damaged or encrypted ({shown(str(error))}); "
            "fetch it again, or unpack it first"
        ) from None
