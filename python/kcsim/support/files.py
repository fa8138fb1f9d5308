"""Writing a file whole or not at all."""

import os
import secrets
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from kcsim.support import inputs
from kcsim.support.errors import InputError, SaveError

_RENAME_ATTEMPTS, _RENAME_PAUSE_SECONDS = 20, 0.05


def write(file: Path, contents: bytes | str) -> None:
    """Replaces `file`, or leaves it as it was and raises an error that names it."""
    data = contents.encode() if isinstance(contents, str) else contents
    try:
        replace(Path(os.path.realpath(file)), data, new_token())
    except OSError as error:
        raise SaveError(f"could not save {file}: {error.strerror}") from None


def replace(target: Path, data: bytes, token: str, check: Callable[[], None] | None = None) -> None:
    """Writes a draft, and renames it to `target` unless a last `check` raises an error."""
    draft = draft_of(target, token)
    try:
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        if check:
            check()
        _rename(draft, target)
    finally:
        remove(draft)


def new_token() -> str:
    """What tells one writer from all others, on any machine."""
    return secrets.token_hex(8)


def draft_of(target: Path, token: str) -> Path:
    """A name beside the target, since only a rename within one file system is one step."""
    return target.with_name(f".kcsim-{token}.draft")


def writable(path: object) -> Path:
    """A user's file, which is refused before any work is done if it cannot be written."""
    file = inputs.path(path)
    is_folder = str(path).endswith(("/", os.sep))
    if cause := "it names a folder, not a file" if is_folder else _obstacle(file):
        raise InputError(f"cannot write {file}: {cause}")
    return file


def made_folder(path: object) -> Path:
    folder = inputs.path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"cannot write in {folder}: {cause}") from None
    return folder


def _obstacle(file: Path) -> str | None:
    target = Path(os.path.realpath(file))
    try:
        if not target.parent.is_dir():
            return "its folder does not exist"
        if target.exists() and not target.is_file():
            return "it is not a file"
        if target.exists() and not os.access(target, os.W_OK):
            return "it is read-only"
    except OSError as error:
        return error.strerror
    return None if os.access(target.parent, os.W_OK) else "its folder is read-only"


def remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()


def _rename(draft: Path, target: Path) -> None:
    """Windows refuses while another program reads the target, which is soon over."""
    for _ in range(_RENAME_ATTEMPTS):
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(_RENAME_PAUSE_SECONDS)
    draft.replace(target)
