"""Writing files so that a failure leaves the earlier ones whole."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from .errors import InputError


def write_files(folder: Path, files: Mapping[str, bytes | str], remove: Iterable[str] = ()) -> None:
    """Write every file in full beside its place, and only then move them all in and delete those in `remove`."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if blocked := [folder / name for name in files if (folder / name).is_dir()]:
            raise InputError(*(f"{path}: cannot be written, because it is a folder" for path in blocked))
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as staging:
            staged = {name: Path(staging, str(number)) for number, name in enumerate(files)}
            for name, content in files.items():
                with staged[name].open("wb") as stream:
                    stream.write(content.encode() if isinstance(content, str) else content)
                    stream.flush()
                    os.fsync(stream.fileno())
            for name, path in staged.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                path.replace(folder / name)
        for name in remove:
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        cause = "a file stands where the folder should be" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{error.filename2 or folder}: cannot be written: {cause}") from None
