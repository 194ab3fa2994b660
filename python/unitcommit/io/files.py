"""Reading and writing whole files safely."""

from __future__ import annotations

import errno
import gzip
import io
import os
import stat
import uuid
import zlib
from os import PathLike
from pathlib import Path

from unitcommit.errors import InputError, shown

MOST_BYTES = 256 * 2**20  # also once decompressed

FilePath = str | PathLike[str]


def as_path(path: object) -> Path:
    if not isinstance(path, (str, PathLike)) or "\0" in str(path) or not str(path):
        raise InputError(f"{shown(path)} is not a file name")
    return Path(path)


def read_bytes(path: FilePath) -> bytes:
    """The file's contents, decompressed if it is gzipped."""
    too_large = InputError(f"is above the size limit, {MOST_BYTES >> 20} MB", file=str(path))
    try:
        with as_path(path).open("rb") as file:
            if os.fstat(file.fileno()).st_size > MOST_BYTES:
                raise too_large
            data = _read_limited(file)
        if data[:2] == b"\x1f\x8b":
            data = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError("is a damaged or truncated gzip file", file=str(path)) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=str(path)) from None
    if len(data) > MOST_BYTES:
        raise too_large
    return data


def _read_limited(file: io.BufferedIOBase) -> bytes:
    chunks: list[bytes] = []
    size = 0
    while size <= MOST_BYTES and (chunk := file.read(2**22)):
        chunks.append(chunk)
        size += len(chunk)
    return b"".join(chunks)


def check_writable(path: FilePath) -> None:
    """Fail before the work rather than after it."""
    target = as_path(path)
    if os.path.isdir(target):
        fault = errno.EISDIR
    elif not os.path.isdir(target.parent):
        fault = errno.ENOENT
    elif not os.access(target if os.path.exists(target) else target.parent, os.W_OK):
        fault = errno.EACCES
    else:
        return
    raise InputError(f"cannot be written: {os.strerror(fault)}", file=str(path))


def write_bytes(path: FilePath, data: bytes) -> None:
    """Write atomically: the file is afterwards either as it was, or whole. Gzips a .gz name."""
    target = as_path(path)
    if target.suffix.lower() == ".gz":
        data = gzip.compress(data, mtime=0)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # a device or pipe, which must not be replaced
        else:
            _replace(target.resolve(), data)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=str(path)) from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
