"""How fields lie in memory, and how sources and receivers reach them.

A field is indexed [row, column], in single precision. Each row starts with one cache line of
zeros and ends with another, so that stencils need no test for the edge.
"""

from typing import NamedTuple

import numba
import numpy as np

from seislib._checks import Floats
from seislib._jit import kernel
from seislib.waves.fd.axis import BORDER, LANES, Axis

Weights = tuple[np.ndarray, Floats]  # nodes and weights, [point, tap]
_NEGLIGIBLE = np.float32(1e-24)
_ZERO = np.float32(0)
_NODES_A_THREAD = 20_000  # a thread costs more than it saves on fewer

# For functions that work on one row. Without reference counts threads share no cache line.
row_kernel = kernel(fastmath=True, forceinline=True, _nrt=False)


class Taps(NamedTuple):
    """Weighted places in the flattened fields; point k owns ``bounds[k]`` to ``bounds[k + 1]``."""

    place: np.ndarray
    weight: np.ndarray
    bounds: np.ndarray


def zero_fields(count: int, rows: Axis, columns: Axis) -> np.ndarray:
    """Return ``count`` fields of zeros whose rows start on cache lines."""
    return aligned_zeros(count, rows.count, _pitch(columns))


def aligned_zeros(*shape: int) -> np.ndarray:
    """Return single-precision zeros that start on a cache line."""
    size = int(np.prod(shape))
    block = np.zeros(size + LANES, np.float32)
    start = -block.ctypes.data // 4 % LANES
    return block[start : start + size].reshape(shape)


def stored(arrays: list[Floats], rows: Axis, columns: Axis) -> np.ndarray:
    """Lay out arrays over the nodes as fields."""
    fields = zero_fields(len(arrays), rows, columns)
    for field, array in zip(fields, arrays, strict=True):
        field[:, LANES : LANES + columns.count] = array
    return fields


def thread_bands(rows: Axis, columns: Axis) -> np.ndarray:
    """Return the bounds of each thread's rows. No absorbing layer is split between two."""
    most = min(rows.count // BORDER, rows.count * columns.count // _NODES_A_THREAD)
    bands = max(1, min(numba.get_num_threads(), most))
    return np.arange(bands + 1) * rows.count // bands


def receiver_taps(field: int, down: Weights, along: Weights, rows: Axis, columns: Axis) -> Taps:
    """Return the taps that sample a field at each point."""
    weight = down[1][:, :, None] * along[1][:, None, :]
    place = _place(field, down[0][:, :, None], along[0][:, None, :], rows, columns)
    used = weight != 0
    bounds = np.r_[0, np.cumsum(used.sum(axis=(1, 2)))]
    return Taps(place[used], weight[used].astype(np.float32), bounds)


def spread(strengths: Floats, weights: Weights, count: int) -> Floats:
    """Share each row of ``strengths`` among ``count`` nodes: the transpose of interpolation."""
    shared = np.zeros((count, strengths.shape[1]))
    for index, weight in zip(weights[0].T, weights[1].T, strict=True):
        used = weight != 0
        np.add.at(shared, index[used], weight[used, None] * strengths[used])
    return shared


def source_taps(sources: dict[int, Floats], rows: Axis, columns: Axis) -> tuple[Taps, float]:
    """Return taps for what is added to each numbered field, scaled to 1, and their scale."""
    place = np.concatenate([_place(k, *np.nonzero(s), rows, columns) for k, s in sources.items()])
    weight = np.concatenate([s[s != 0] for s in sources.values()])
    scale = float(np.abs(weight).max()) if len(weight) else 1.0
    return Taps(place, (weight / scale).astype(np.float32), np.array([0, len(place)])), scale


def source_series(series: Floats) -> tuple[np.ndarray, float]:
    """Return a source's time series scaled to 1, silent once it is below rounding, and its scale."""
    scale = float(np.abs(series).max()) or 1.0
    return np.where(np.abs(series) > 1e-7 * scale, series / scale, 0).astype(np.float32), scale


def _pitch(columns: Axis) -> int:
    # An odd number of cache lines, or else the rows of a stencil compete for a few cache sets.
    return (columns.count // LANES + 2 | 1) * LANES


def _place(
    field: int, row: np.ndarray, column: np.ndarray, rows: Axis, columns: Axis
) -> np.ndarray:
    return ((field * rows.count + row) * _pitch(columns) + LANES + column).astype(np.uint64)


@row_kernel
def flushed(value: float) -> float:
    """Round to zero what would soon be subnormal, which many processors handle very slowly."""
    return value if abs(value) > _NEGLIGIBLE else _ZERO  # type: ignore[return-value]


@row_kernel
def exchange(flat: np.ndarray, source: Taps, size: float, receivers: Taps, out: np.ndarray) -> None:
    """Add the source to the flattened fields, and then read the receivers into ``out``."""
    if size != 0:
        for k in range(len(source.place)):
            flat[source.place[k]] += size * source.weight[k]
    for point in range(len(out)):
        total = _ZERO
        for k in range(np.uint64(receivers.bounds[point]), np.uint64(receivers.bounds[point + 1])):
            total += receivers.weight[k] * flat[receivers.place[k]]
        out[point] = total
