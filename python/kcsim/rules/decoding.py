"""Text files in whatever encoding people's editors save them."""

import codecs
import re
from pathlib import Path

from kcsim.rules import limits
from kcsim.support.errors import InputError, log

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# What "surrogateescape" makes of a byte that is not UTF-8.
_STRAY_BYTE = "[\udc80-\udcff]"


def read_text(path: Path) -> str:
    return decoded(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"is too long: it may have at most {limits.FILE_BYTES:,} bytes")
    return data


def decoded(data: bytes, path: Path) -> str:
    encoding = _encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"is not a text file, or is damaged {encoding.upper()}") from None
    # Which code page it is cannot be told, but that matters to nothing except the name.
    text = data.decode("utf-8", errors="surrogateescape")
    if re.search(rf"(?im)^[ \t]*name[ \t]*=[ \t]*[\"'][^\"'\n]*{_STRAY_BYTE}", text):
        log.warning("%s is not UTF-8, so the model's name was read as Windows-1252", path)
    return re.sub(_STRAY_BYTE, lambda byte: _as_windows_1252(byte[0]), text)


def _as_windows_1252(escaped: str) -> str:
    return escaped.encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if b"\0" in data[:2]:
        return f"utf-{32 if data[:4].count(0) == 3 else 16}-{'be' if data[0] == 0 else 'le'}"
    return "utf-8"
