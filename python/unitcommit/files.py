"""Reading and writing whole files safely."""

from __future__ import annotations

import errno
import gzip
import io
import itertools
import json
import os
import stat
import uuid
import zlib
from collections.abc import Iterable, Iterator, Mapping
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
                # Not `tempfile`, which on Windows tries billions of names in a locked folder.
                draft = _draft_beside(real)
                draft.open("xb").close()
                draft.unlink()
            return
        except OSError as error:
            fault = error.errno or errno.EACCES
    raise InputError(f"cannot be written: {os.strerror(fault)}", file=str(path))


def write_bytes(path: FilePath, data: bytes) -> None:
    write_chunks(path, [data])


def _gzipped(chunks: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(wbits=31)
    yield from map(packer.compress, chunks)
    yield packer.flush()


def write_chunks(path: FilePath, chunks: Iterable[bytes]) -> None:
    """Write atomically: the file is afterwards either as it was, or whole. Gzips a .gz name."""
    target = as_path(path)
    data = _gzipped(chunks) if target.suffix.lower() == ".gz" else chunks
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(b"".join(data))  # a device or pipe, which must not be replaced
        else:
            _replace(target.resolve(), data)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=str(path)) from None


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".{uuid.uuid4().hex}.tmp")


def _replace(target: Path, data: Iterable[bytes]) -> None:
    draft = _draft_beside(target)
    try:
        with draft.open("xb") as file:
            file.writelines(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        try:
            draft.replace(target)
        except PermissionError as error:
            # On Windows, a spreadsheet holds the files that it shows. The work must not be lost.
            stem, dot, ending = target.name.partition(".")
            names = (target.with_name(f"{stem} ({n}){dot}{ending}") for n in itertools.count(2))
            spare = draft.rename(next(name for name in names if not os.path.lexists(name)))
            reason = (
                f"{error.strerror}; is it open in another program? It was saved as {spare.name}"
            )
            raise PermissionError(error.errno, reason) from None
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
