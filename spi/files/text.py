"""The one place where input files are decoded."""

import codecs
import os
import re
import unicodedata
from contextlib import suppress
from itertools import product

from spi.errors import InputError, Problem

MOST_BYTES = 256_000_000

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ENCODINGS = "utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "cp1252"
_PACKED = (b"PK\x03\x04", b"\x1f\x8b", b"%PDF", b"\xd0\xcf\x11\xe0")
# Letters of UTF-8, or a whole word beyond ASCII, as in the code pages of other scripts.
_NOT_WESTERN = re.compile(
    rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]|[\xa1-\xff]{4}|(?:[\x81-\x90][\x40-\xfc]){2}"
)
_SAVE_AS = "Save it as plain text in UTF-8."


def read_text(
    path: str | os.PathLike[str], *, most_bytes: int = MOST_BYTES, tidy: bool = True
) -> str:
    """A file's text; if tidy, with composed accents, `\\n` line ends and no byte-order mark."""
    return decode_text(read_bytes(path, most_bytes), os.fspath(path), tidy=tidy)


def read_bytes(path: str | os.PathLike[str], most_bytes: int = MOST_BYTES) -> bytes:
    file = os.fspath(path)
    try:
        with open(file, "rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > most_bytes
            data = b"" if too_large else stream.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError(Problem("there is no such file", file)) from None
    except IsADirectoryError:
        raise InputError(Problem("this is a folder, not a file", file)) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(Problem(f"the file cannot be read: {reason}", file)) from None
    if too_large or len(data) > most_bytes:
        limit = f"{most_bytes / 1e6:g} MB"
        raise InputError(Problem(f"the file is larger than the limit of {limit}", file))
    return data


def decode_text(data: bytes, file: str, *, tidy: bool = True) -> str:
    """Reads UTF-8, UTF-16 or UTF-32, and otherwise Windows-1252."""
    if data.startswith(_PACKED):
        raise InputError(Problem("this is an archive or a document, not text", file, mend=_SAVE_AS))
    encoding = _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        # Almost any bytes decode as Windows-1252, so look for signs that they would be garbled.
        is_legacy = encoding is None and not _NOT_WESTERN.search(data)
        text = data.decode("cp1252", "replace") if is_legacy else "\ufffd"
        if "\ufffd" in text:
            name = encoding or "utf-8"
            line = data[: error.start].decode(name, "replace").count("\n") + 1
            message = f"byte 0x{data[error.start]:02X} is not valid {name.upper()}"
            raise InputError(Problem(message, file, line, mend=_SAVE_AS)) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            Problem("this is not text: it holds a zero byte", file, line, mend=_SAVE_AS)
        )
    return tidy_text(text) if tidy else text


def encode_like(text: str, earlier: bytes, file: str) -> bytes:
    """In the encoding of these bytes. It undoes `decode_text`, where that was not tidy."""
    before = decode_text(earlier, file, tidy=False)
    for encoding, mark in product(_ENCODINGS, ("", "\ufeff")):
        with suppress(UnicodeEncodeError):
            if (mark + before).encode(encoding) == earlier:
                return (mark + text).encode(encoding)
    raise InputError(
        Problem("the file's encoding lacks a letter of this change", file, mend=_SAVE_AS)
    )


def tidy_text(text: str) -> str:
    """Removes the differences that editors and systems make between equal texts."""
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
