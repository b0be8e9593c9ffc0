"""Writing files so that a failure leaves the earlier ones whole."""

import os
import secrets
import shutil
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .errors import InputError

_STAGED = ".writing-"
_TOKEN_BYTES = 8


class ReplacingError(InputError):
    """The new files could be written, but not put in place. The folder is as it was."""


def write_files(folder: Path, files: Mapping[str, bytes | str], remove: Collection[str] = ()) -> None:
    """Write every file in full beside its place, and then change all of them or none.

    They are made in the folder itself, not in a temporary one, so that they get its usual permissions.
    """
    staged = {folder / name: _beside(folder / name) for name in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if blocked := [path for path in staged if path.is_dir()]:
            raise ReplacingError(*(f"{path}: cannot be written, because it is a folder" for path in blocked))
        with _writing_in(folder):
            for temporary, content in zip(staged.values(), files.values(), strict=True):
                temporary.parent.mkdir(parents=True, exist_ok=True)
                with temporary.open("xb") as stream:
                    stream.write(as_bytes(content))
                    stream.flush()
                    os.fsync(stream.fileno())
            _put_in_place({**dict.fromkeys(folder / name for name in remove), **staged})
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {_cause(error)}") from None
    finally:
        _discard(staged.values())


@contextmanager
def _writing_in(folder: Path) -> Iterator[None]:
    """Writers share a lock on the folder. One that finds itself alone removes what a killed process left there."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # a file system may have no locks
                descriptor = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, descriptor)
                with suppress(OSError):
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    _discard(list(folder.glob(_STAGED + "[0-9a-f]" * 2 * _TOKEN_BYTES)))
                fcntl.flock(descriptor, fcntl.LOCK_SH)
        yield


def check_writable(folder: Path) -> None:
    """Raise if no file could be made in the folder, which need not exist yet. Only trying tells on every system."""
    try:
        existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        if not existing.is_dir():
            raise InputError(f"{folder}: cannot be written: {existing} is a file, not a folder")
        probe = _beside(existing / "probe")
        probe.touch()
        probe.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {_cause(error)}") from None


def _put_in_place(changes: Mapping[Path, Path | None]) -> None:
    """Replace each file by its staged one, or remove it where that is None. Whatever stops that undoes it."""
    backups: dict[Path, Path] = {}
    done: list[Path] = []
    try:
        for path, staged in changes.items():
            if path.exists() and len(changes) > 1:
                backups[path] = _beside(path)
                _duplicate(path, backups[path])
            if staged is None:
                path.unlink(missing_ok=True)
            else:
                staged.replace(path)
            done.append(path)
    except BaseException as error:
        for changed in done:
            if changed in backups:
                backups.pop(changed).replace(changed)
            else:
                changed.unlink(missing_ok=True)
        _discard(backups.values())
        if not isinstance(error, OSError):
            raise
        hint = "; is it open in another program?" if isinstance(error, PermissionError) else ""
        raise ReplacingError(f"{path}: cannot be replaced: {_cause(error)}{hint}") from None
    _discard(backups.values())


def _duplicate(path: Path, copy: Path) -> None:
    """A link takes no room on the disk. But on Windows, one to a file that is open could not be removed again."""
    if os.name != "nt":
        with suppress(OSError):
            return copy.hardlink_to(path)
    shutil.copy2(path, copy)
    return None


def _beside(path: Path) -> Path:
    return path.with_name(_STAGED + secrets.token_hex(_TOKEN_BYTES))


def _discard(paths: Collection[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _cause(error: OSError) -> str:
    return (
        "a file stands where the folder should be"
        if isinstance(error, FileExistsError)
        else str(error.strerror or error)
    )


def write_new_files(folder: Path, files: Mapping[str, bytes | str]) -> list[Path]:
    """The same, for files that a user may go on to edit: one that exists with other contents is never replaced."""
    contents = {folder / name: as_bytes(content) for name, content in files.items()}
    if edited := [path for path, new in contents.items() if path.is_file() and path.read_bytes() != new]:
        raise InputError(
            *(f"{path}: exists and differs from what would be written; choose another folder" for path in edited)
        )
    write_files(folder, files)
    return list(contents)


def as_bytes(content: bytes | str) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content
