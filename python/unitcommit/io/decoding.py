"""From bytes to text."""

from __future__ import annotations

import codecs
import warnings
from itertools import pairwise

from unitcommit.errors import DataWarning, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
    "cp850",
    "mac_roman",
]


def decode(data: bytes, file: str, encoding: str | None = None) -> str:
    """Follows `encoding`, else a byte-order mark, else UTF-8; else guesses, and warns."""
    declared = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:200]
    if declared is None and head.count(0) > len(head) / 4:
        declared = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(declared or "utf-8")
    except LookupError:
        raise InputError(f"{declared!r} is not a known encoding", "encoding", file=file) from None
    except UnicodeError as error:
        if declared is not None:
            place = getattr(error, "start", 0)
            raise InputError(f"is not valid {declared} at byte {place}", file=file) from None
        text = _guess(data, file)
    # Old DOS programs end a file with Ctrl-Z; some Windows ones pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("is not a text file", file=file)
    return text


def _guess(data: bytes, file: str) -> str:
    from charset_normalizer import from_bytes

    salvaged = data.decode(errors="replace")
    damaged = salvaged.count("\ufffd")
    if damaged <= 2 and 2 * damaged < sum(not char.isascii() for char in salvaged[:1_000_000]):
        line = salvaged.count("\n", 0, salvaged.index("\ufffd")) + 1
        raise InputError(
            f"looks like UTF-8, but line {line} has a damaged character; "
            "if it is in another encoding, give --encoding",
            file=file,
        )
    # A few accents among ASCII say too little to detect from; those files are nearly all Western.
    accents = sum(byte > 127 for byte in data[:100_000])
    leads = sum(0x81 <= byte <= 0x90 for byte in data[:100_000])  # of two-byte Japanese
    runs = sum(a > 127 and b > 127 for a, b in pairwise(data[:100_000]))
    detected = (
        from_bytes(data, cp_isolation=_CODE_PAGES).best()
        if 3 * runs > accents or 2 * leads > accents
        else None
    )
    encoding = detected.encoding if detected else "cp1252"
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise InputError(
            "is in an unknown encoding; give --encoding, or save it as UTF-8", file=file
        ) from None
    if "\0" not in text:
        sample = next(line for line in text.splitlines() if not line.isascii())
        warnings.warn(
            f"{file} is not UTF-8, and was read as {encoding} ({sample.strip()[:40]!r}); "
            "if names look wrong, give its encoding",
            DataWarning,
            stacklevel=2,
        )
    return text
