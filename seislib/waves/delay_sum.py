"""The inner loop of the Kirchhoff integral: each point's series, delayed and added to each trace.

Time is counted in samples, and length in the way that sound travels in one. A trace is held as
`PHASES` + 1 rows, one for each fraction of a sample, so that no series is ever interpolated.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import prange, types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic

from seislib._checks import Floats
from seislib._jit import kernel, threaded

PHASES = 16
WIDTH = 16  # samples added at once; time zero is this many samples into a row
_BLOCK = 128  # points whose series stay in the cache while every receiver takes them


def empty_sums(receivers: int, end: int) -> np.ndarray:
    """Return zeros [receiver, phase, sample] that reach sample ``end``, aligned to cache lines."""
    shape = (receivers, PHASES + 1, (end // WIDTH + 3) * WIDTH)
    memory = np.zeros(math.prod(shape) + WIDTH, np.float32)
    skip = -memory.ctypes.data // 4 % WIDTH
    return memory[skip : skip - WIDTH].reshape(shape)


@intrinsic
def _add(_: Any, sums: Any, write: Any, series: Any, read: Any, factors: Any) -> Any:
    """Combine `WIDTH` samples of three series, and share them between two rows of ``sums``.

    ``write`` and ``read`` hold flat indices. These loops are a few vectors long, and the
    compiler's own vectorised form of them spends most of its time starting and stopping.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.FloatType(), WIDTH)
        kind = ir.FunctionType(vector, [vector] * 3)
        multiply_add = get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{WIDTH}f32")

        def pointers(k: int, count: int) -> list[Any]:
            data = context.make_array(signature.args[k])(context, builder, arguments[k]).data
            indices = (builder.extract_value(arguments[k + 1], i) for i in range(count))
            return [builder.bitcast(builder.gep(data, [i]), vector.as_pointer()) for i in indices]

        def factor(k: int) -> Any:
            zeros = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)
            scalar = builder.extract_value(arguments[4], k)
            one = builder.insert_element(vector(None), scalar, ir.IntType(32)(0))
            return builder.shuffle_vector(one, one, zeros)

        first, *others = (builder.load(pointer, align=4) for pointer in pointers(2, 3))
        value = builder.fmul(factor(0), first)
        for k, samples in enumerate(others, 1):
            value = builder.call(multiply_add, [factor(k), samples, value])
        for k, pointer in enumerate(pointers(0, 2), 3):
            total = builder.call(multiply_add, [factor(k), value, builder.load(pointer, align=4)])
            builder.store(total, pointer, align=4)

    return types.void(sums, write, series, read, factors), generate


@kernel(fastmath=True)
def _interpolate(
    series: np.ndarray, table: np.ndarray, entries: np.ndarray, weights: np.ndarray
) -> None:
    """Fill each point's series from four entries of the table, leaving zeros at both ends."""
    for p in range(len(entries)):
        a, b, c, d = entries[p, 0], entries[p, 1], entries[p, 2], entries[p, 3]
        wa, wb, wc, wd = weights[p, 0], weights[p, 1], weights[p, 2], weights[p, 3]
        for k in range(3):
            for i in range(table.shape[2]):
                near = wa * table[a, k, i] + wb * table[b, k, i]
                series[p, k, WIDTH + i] = near + wc * table[c, k, i] + wd * table[d, k, i]


@kernel(fastmath=True)
def _sum_lane(
    sums: np.ndarray, receivers: Floats, geometry: Floats, values: tuple, end: int, lane: tuple
) -> None:
    """Add the integrand of paper 5's (6) to the traces ``range(*lane)``."""
    table, before, entries, weights, first = values
    length, row = table.shape[2], sums.shape[2]
    size = length + 2 * WIDTH
    series = np.zeros((_BLOCK, 3, size), np.float32)
    delay, factors = np.empty(_BLOCK), np.empty((3, _BLOCK), np.float32)
    for start in range(0, len(first), _BLOCK):
        count = min(_BLOCK, len(first) - start)
        _interpolate(series, table, entries[start : start + count], weights[start : start + count])
        for j in range(lane[0], lane[1]):
            x, y, z = receivers[j, 0], receivers[j, 1], receivers[j, 2]
            for p in range(count):
                q = np.uint64(start + p)
                dx, dy, dz = x - geometry[0, q], y - geometry[1, q], z - geometry[2, q]
                r = math.sqrt(dx * dx + dy * dy + dz * dz)
                inverse = 1 / r
                cosine = (dx * geometry[3, q] + dy * geometry[4, q] + dz * geometry[5, q]) * inverse
                delay[p] = min(r + geometry[6, q], end + before + WIDTH) * PHASES
                factors[0, p] = cosine * inverse  # of ∂u/∂t
                factors[1, p] = cosine * inverse * inverse  # of u
                factors[2, p] = inverse  # of −∂u/∂n
            for p in range(count):
                whole = max(int(delay[p]), 0)
                shift = whole // PHASES - before + WIDTH  # from a series' samples to the trace's
                low, high = max(first[start + p] + shift, 0), min(length + shift, end + WIDTH)
                if low >= high:
                    continue
                late = np.float32(delay[p] - whole)
                shares = (factors[0, p], factors[1, p], factors[2, p], np.float32(1) - late, late)
                write = (j * (PHASES + 1) + whole % PHASES) * row
                read = 3 * p * size + WIDTH - shift
                for i in range(low - low % WIDTH, high, WIDTH):
                    sources = (read + i, read + i + size, read + i + 2 * size)
                    _add(sums, (write + i, write + i + row), series, sources, shares)


@threaded
def add_delayed(
    sums: np.ndarray,
    receivers: Floats,
    geometry: Floats,
    table: np.ndarray,
    before: int,
    entries: np.ndarray,
    weights: np.ndarray,
    first: np.ndarray,
    end: int,
    lanes: int,
) -> None:
    """Add each point's share to ``sums``, which `empty_sums` made, up to sample ``end``.

    ``geometry[:, point]`` holds a position, a normal and the distance from the source. A point's
    series are the sum of ``weights[point]`` times ``table[entries[point]]``; they start at sample
    ``first[point]``, and the reflection is at ``before``. The receivers are shared among ``lanes``
    threads, whose number therefore does not change the result.
    """
    for lane in prange(lanes):
        k = np.int64(lane)
        traces = (k * len(receivers) // lanes, (k + 1) * len(receivers) // lanes)
        _sum_lane(sums, receivers, geometry, (table, before, entries, weights, first), end, traces)
