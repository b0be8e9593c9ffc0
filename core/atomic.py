"""Writing files so that a failure leaves the earlier ones whole."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from .errors import InputError


def write_files(folder: Path, files: Mapping[str, bytes | str]) -> None:
    """Write every file in full beside its place, and only then move them all in."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if blocked := [folder / name for name in files if (folder / name).is_dir()]:
            raise InputError(*(f"{path}: cannot be written, because it is a folder" for path in blocked))
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as staging:
            staged = {name: Path(staging, str(number)) for number, name in enumerate(files)}
            for name, content in files.items():
                with staged[name].open("wb") as stream:
                    stream.write(_as_bytes(content))
                    stream.flush()
                    os.fsync(stream.fileno())
            for name, path in staged.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                path.replace(folder / name)
    except OSError as error:
        cause = "a file stands where the folder should be" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{error.filename2 or folder}: cannot be written: {cause}") from None


def write_new_files(folder: Path, files: Mapping[str, bytes | str]) -> list[Path]:
    """The same, for files that a user may go on to edit: one that exists with other contents is never replaced."""
    contents = {folder / name: _as_bytes(content) for name, content in files.items()}
    if edited := [path for path, new in contents.items() if path.is_file() and path.read_bytes() != new]:
        raise InputError(
            *(f"{path}: exists and differs from what would be written; choose another folder" for path in edited)
        )
    write_files(folder, files)
    return list(contents)


def _as_bytes(content: bytes | str) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content
