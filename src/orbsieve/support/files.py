"""Where orbsieve writes, and how it does so without ever leaving half a file."""

import glob
import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from platformdirs import user_cache_path

from orbsieve.support.errors import InputError, OptionError, OrbsieveError


def cache_folder() -> Path:
    """The root of everything that can be made again: `ORBSIEVE_CACHE`, or the user's cache."""
    return Path(os.environ.get("ORBSIEVE_CACHE") or user_cache_path("orbsieve"))


def check_writable(path: Path) -> None:
    """Refuse an output before the work that would fill it."""
    if path.is_dir():
        raise OptionError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise OptionError(f"cannot write {path}: the folder {path.parent} does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise OptionError(f"cannot write {path}: permission denied")


def make_folder(folder: Path) -> None:
    """Make a folder for outputs, or refuse it before the work that would fill it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is not a folder" if folder.is_file() else error.strerror
        raise OptionError(f"cannot write into {folder}: {cause}") from None
    if not os.access(folder, os.W_OK):
        raise OptionError(f"cannot write into {folder}: permission denied")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch path that takes the place of `path` only if the block succeeds."""
    check_writable(path := Path(path))
    try:
        with _appending(path) if is_stream(path) else _renaming(path.resolve()) as scratch:
            yield scratch
    except OrbsieveError:
        raise
    except Exception as error:
        if (cause := _system_fault(error)) is None:
            raise
        raise OptionError(f"cannot write {path}: {cause}") from error


def matching(path: Path) -> list[Path]:
    """The path, or the files that its `*` and `?` stand for where no shell has expanded them."""
    if os.path.lexists(path) or not re.search(r"[*?]", str(path)):
        return [path]
    if not (names := glob.glob(os.path.expanduser(path))):  # noqa: PTH111, PTH207 (may be absolute)
        raise InputError("no file matches this pattern", str(path))
    return sorted(map(Path, names))


def is_stream(path: Path) -> bool:
    """A pipe, a device, or an open descriptor, even one that the shell has sent to a file."""
    descriptor = str(path).startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/"))
    return descriptor or path.is_fifo() or path.is_char_device()


def scratch_for(target: Path) -> Path:
    """A hidden name beside the target, so that renaming it is atomic."""
    return target.with_name(f".{secrets.token_hex(6)}.part")


def _system_fault(error: Exception) -> str | None:
    """Polars has errors of its own for a full disk, with the system's number in their text."""
    if number := re.search(r"\(os error (\d+)\)", str(error)):
        return os.strerror(int(number[1]))
    return (error.strerror or str(error)) if isinstance(error, OSError) else None


@contextmanager
def _renaming(target: Path) -> Iterator[Path]:
    scratch = scratch_for(target)
    try:
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def _appending(stream: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder) / "output"
        yield scratch
        with scratch.open("rb") as written, stream.open("ab") as out:
            shutil.copyfileobj(written, out)
