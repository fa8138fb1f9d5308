"""Pictures on disk. The same picture gives the same bytes."""

import io
import os
from pathlib import Path

from matplotlib.figure import Figure

from kcsim.errors import InputError
from kcsim.storage import PathLike

_UNDATED: dict[str, dict[str, None]] = {
    ".png": {},
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
}


def checked_picture(out: PathLike, source: PathLike | None) -> Path:
    """`out`, if a picture can be written there without harm to the file that it is drawn from."""
    file = Path(out)
    try:
        cause = _obstacle(file, source)
    except OSError as error:
        cause = error.strerror
    if cause:
        raise InputError(f"cannot write {file}: {cause}")
    return file


def save(figure: Figure, file: Path) -> None:
    """Draws first, so that a failure to draw leaves an earlier picture as it was."""
    suffix, buffer = file.suffix.lower(), io.BytesIO()
    figure.savefig(buffer, format=suffix[1:], metadata=_UNDATED[suffix])
    file.write_bytes(buffer.getvalue())


def _obstacle(file: Path, source: PathLike | None) -> str | None:
    exists = file.exists()
    if exists and source is not None and Path(source).exists() and file.samefile(source):
        return "it is the file to be drawn"
    if file.suffix.lower() not in _UNDATED:
        return f"a picture's name ends in one of {', '.join(_UNDATED)}"
    if not file.parent.is_dir():
        return "its folder does not exist"
    if exists and not file.is_file():
        return "it is not a file"
    if not os.access(file if exists else file.parent, os.W_OK):
        return "it is read-only" if exists else "its folder is read-only"
    return None
