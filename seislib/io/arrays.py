"""Named arrays from NumPy's and MATLAB's files, sized up before they are loaded."""

import math
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from seislib._memory import require_memory

Arrays = dict[str, NDArray[Any]]
_MATLAB_CONTAINERS = ("cell", "struct", "object", "sparse", "function", "opaque", "unknown")


def load_arrays(path: Path) -> Arrays:
    """Return the arrays in a .npy, .npz or .mat file. Nothing is ever unpickled."""
    suffix = path.suffix.lower()
    with path.open("rb") as stream, _plain_errors(suffix):
        if suffix == ".mat":
            return _load_mat(stream)
        if suffix == ".npy":
            _require_room([_npy_shape(stream)])
            return {"": npy.read_array(stream, allow_pickle=False)}
        with zipfile.ZipFile(stream) as archive:
            members = {n[:-4]: archive.open(n) for n in archive.namelist() if n.endswith(".npy")}
            _require_room([_npy_shape(member) for member in members.values()])
            return {name: npy.read_array(m, allow_pickle=False) for name, m in members.items()}


@contextmanager
def _plain_errors(suffix: str) -> Iterator[None]:
    damage = (OSError, EOFError, IndexError, TypeError, SyntaxError, NotImplementedError)
    try:
        yield
    except (*damage, TokenError, zipfile.BadZipFile, zlib.error) as error:
        raise ValueError(f"truncated, or not a {suffix} file ({error})") from None


def _npy_shape(stream: IO[bytes]) -> tuple[int, ...]:
    """Return the shape in an array's header, and go back to its start."""
    if stream.read(len(npy.MAGIC_PREFIX)) != npy.MAGIC_PREFIX:
        raise EOFError("it does not begin as NumPy's arrays do")
    stream.seek(0)
    old = npy.read_magic(stream) == (1, 0)
    shape, _, kind = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    stream.seek(0)
    if kind.hasobject:
        raise ValueError("it holds Python objects, which are never loaded; save plain arrays")
    return (*shape, -(-kind.itemsize // 8))


def _load_mat(stream: IO[bytes]) -> Arrays:
    from scipy.io import loadmat, matlab, whosmat

    try:
        if matlab.matfile_version(stream)[0] == 2:
            raise ValueError("MATLAB's version 7.3 is not read; save it with the option -v7")
        shapes = {n: shape for n, shape, kind in whosmat(stream) if kind not in _MATLAB_CONTAINERS}
        _require_room(list(shapes.values()))
        loaded = loadmat(stream, variable_names=list(shapes))
    except (matlab.MatReadError, KeyError) as error:
        raise EOFError(error) from None
    return {name: loaded[name] for name in shapes}


def _require_room(shapes: list[tuple[int, ...]]) -> None:
    count = sum(map(math.prod, shapes))
    require_memory(8 * count, f"its {count} numbers")
