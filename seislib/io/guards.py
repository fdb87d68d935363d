"""What every reader and writer shares: errors that name the file, and a limit on memory."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from seislib.io.files import PathLike

MEMORY_VARIABLE = "SEISLIB_MEMORY_GB"
DEFAULT_MEMORY_GB = 4.0


def as_path(path: PathLike) -> Path:
    """Return ``path`` as a Path, or say that it is not one."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be a file name, got {type(path).__name__}")
    return Path(path)


@contextmanager
def about(path: PathLike) -> Iterator[Path]:
    """Put the file's name before any ValueError that the block raises."""
    file = as_path(path)
    try:
        yield file
    except ValueError as error:
        if str(error).startswith(f"{file}: "):
            raise
        raise ValueError(f"{file}: {error}") from None


@contextmanager
def reading(path: PathLike) -> Iterator[Path]:
    """Act as `about`, on a file that must exist and hold something."""
    with about(path) as file:
        if file.is_dir():
            raise ValueError("expected a file, but this is a folder")
        if file.stat().st_size == 0:
            raise ValueError("the file is empty")
        yield file


def report(path: Path, message: str) -> None:
    """Tell the user of a choice that the file left open."""
    warnings.warn(f"{path}: {message}", stacklevel=3)


def option(name: str) -> str:
    """Spell an option for both callers of the library and users of the command."""
    return f"{name}= (--{name.replace('_', '-')})"


def require_memory(size: float, what: str) -> None:
    """Refuse ``what``, of ``size`` bytes, if it is over the limit."""
    setting = os.environ.get(MEMORY_VARIABLE) or DEFAULT_MEMORY_GB
    try:
        limit = float(setting)
    except ValueError:
        raise ValueError(f"{MEMORY_VARIABLE} must be a number, got {setting!r}") from None
    if not size <= limit * 1e9:
        raise ValueError(
            f"{what} would need {size / 1e9:.3g} GB of memory, over the limit of {limit:g} GB "
            f"(the environment variable {MEMORY_VARIABLE} sets it)"
        )
