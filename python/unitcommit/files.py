"""Reading and writing whole files safely."""

from __future__ import annotations

import errno
import gzip
import io
import json
import os
import stat
import tempfile
import uuid
import zlib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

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
    real = Path(os.path.realpath(target))
    try:
        os.stat(real)
    except FileNotFoundError:
        pass
    except OSError as error:  # a name that is too long, or links in a circle
        raise InputError(f"cannot be written: {error.strerror}", file=str(path)) from None
    special = target.exists() and not target.is_file()
    if real.is_dir():
        fault = errno.EISDIR
    elif not special and not real.parent.is_dir():
        fault = errno.ENOENT
    elif target.exists() and not os.access(target, os.W_OK):
        fault = errno.EACCES
    else:
        try:
            if not special:
                tempfile.TemporaryFile(dir=real.parent).close()
            return
        except OSError as error:
            fault = error.errno or errno.EACCES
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


def dump(document: Mapping[str, Any]) -> bytes:
    """As JSON, with one line for each key, and for each entry of a key that maps names."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def spread(value: Any) -> str:
        if not isinstance(value, dict) or not value:
            return compact(value)
        return (
            "{\n"
            + ",\n".join(f"  {compact(key)}: {compact(item)}" for key, item in value.items())
            + "\n }"
        )

    lines = (f" {compact(key)}: {spread(value)}" for key, value in document.items())
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode(errors="backslashreplace")
