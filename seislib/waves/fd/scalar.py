"""The wave equation at constant density, as one second-order equation: the fast path.

Inner loops count from zero and use offsets that cannot be negative, so that they vectorise.
"""

from typing import Any

import numpy as np
from numba import prange

from seislib._checks import Floats
from seislib._jit import threaded
from seislib.waves.fd.axis import BORDER, LANES, Axis
from seislib.waves.fd.plan import Signal, require_memory
from seislib.waves.fd.stencils import CENTRED, SECOND
from seislib.waves.fd.storage import (
    Taps,
    exchange,
    flushed,
    row_kernel,
    source_series,
    source_taps,
    stored,
    thread_bands,
    zero_fields,
)

BYTES_A_NODE = 80


def _balanced(scale: float) -> Floats:
    """Round the scaled second difference to single precision, so that it still sums to zero.

    Any remainder would act as a mass term, which long waves feel.
    """
    weights = SECOND[1] * scale
    quantum = 2 * float(np.spacing(np.float32(-weights[4])))
    weights = np.round(weights / quantum) * quantum
    weights[4] -= weights.sum()
    return weights


_SLOPE = tuple(np.float32(weight) for weight in CENTRED[1][5:])
_CURVE = tuple(np.float32(weight) for weight in _balanced(1)[4:])


def solve_scalar(
    velocity: Floats,
    x: Axis,
    z: Axis,
    source: Floats,
    receivers: Taps,
    signal: Signal,
    time_step: Any,
    progress: bool,
) -> Floats:
    """Return the traces of p_tt / c² − ∇²p = wavelet × source; arrays are [z, x]."""
    fastest = velocity.max()
    stable = 2 / fastest / np.sqrt(np.abs(SECOND[1]).sum() * (x.step**-2 + z.step**-2))
    clock = signal.clock(stable, time_step)
    require_memory(x, z, BYTES_A_NODE, clock.steps * len(receivers.bounds))
    courant = (velocity * (clock.step / x.step)) ** 2
    taps, strength = source_taps({0: source * courant * x.step**2}, z, x)
    series, size = source_series(clock.source(signal.wavelet))

    aspect = x.step / z.step
    first, curve = z.difference((SECOND[0], _balanced(aspect**2)))
    down = (first, np.float32(curve), np.float32(z.difference(CENTRED)[1] * aspect))
    layers = tuple(axis.absorber(fastest, signal.strongest, clock.step)[0] for axis in (z, x))
    top = BORDER if z.edge == "absorbing" else 0
    mesh = (stored([courant], z, x)[0], zero_fields(4, z, x), *down, *layers, top)
    pressure, bands = zero_fields(2, z, x), thread_bands(z, x)
    traces = np.empty((clock.steps, len(receivers.bounds) - 1), np.float32)
    flat = pressure.reshape(2, -1)
    for start, stop in clock.batches(progress):
        for n in range(start, stop):
            _step(pressure[n % 2], pressure[1 - n % 2], bands, *mesh)
            exchange(flat[1 - n % 2], taps, series[n], receivers, traces[n])
    return clock.record(traces, lag=1) * (signal.scale * strength * size)


@threaded
def _step(
    now: np.ndarray,
    new: np.ndarray,
    bands: np.ndarray,
    courant: np.ndarray,
    memory: np.ndarray,
    first: np.ndarray,
    curve: np.ndarray,
    slope: np.ndarray,
    z_layer: np.ndarray,
    x_layer: np.ndarray,
    top: int,
) -> None:
    """Overwrite the previous pressure, in ``new``, with the next."""
    for band in prange(len(bands) - 1):
        rows = bands[band], bands[band + 1]
        _band(now, new, rows, courant, memory, first, curve, slope, z_layer, x_layer, top)


@row_kernel
def _band(
    now: np.ndarray,
    new: np.ndarray,
    rows: tuple[int, int],
    courant: np.ndarray,
    memory: np.ndarray,
    first: np.ndarray,
    curve: np.ndarray,
    slope: np.ndarray,
    z_layer: np.ndarray,
    x_layer: np.ndarray,
    top: int,
) -> None:
    # In a layer ∂²p becomes ∂(∂p + ψ) + ζ, where ψ remembers ∂p and ζ remembers ∂(∂p + ψ).
    psi_z, zeta_z, psi_x, zeta_x = memory[0], memory[1], memory[2], memory[3]
    width, bottom = x_layer.shape[1], len(now) - BORDER
    for i in range(*rows):
        if i < top or i >= bottom:
            weights, decay, gain, above = _nine(slope[i]), z_layer[0, i], z_layer[1, i], first[i]
            for j in range(width):
                gradient = _down(now, above, LANES + j, weights)
                psi_z[i, LANES + j] = flushed(decay * psi_z[i, LANES + j] + gain * gradient)
    for i in range(*rows):
        weights, above, here, out, factor = _nine(curve[i]), first[i], now[i], new[i], courant[i]
        for j in range(width):
            k = LANES + j
            laplacian = _down(now, above, k, weights) + _curve(here, k)
            out[k] = flushed(here[k] + here[k] - out[k] + factor[k] * laplacian)
        if i < top or i >= bottom:
            slopes, decay, gain, zeta = _nine(slope[i]), z_layer[0, i], z_layer[1, i], zeta_z[i]
            for j in range(width):
                k = LANES + j
                extra = _down(psi_z, above, k, slopes)
                zeta[k] = flushed(decay * zeta[k] + gain * (_down(now, above, k, weights) + extra))
                out[k] += factor[k] * (extra + zeta[k])
        for j in (0, width - BORDER):
            _side(
                here[j:],
                out[j:],
                factor[j:],
                psi_x[i, j:],
                zeta_x[i, j:],
                x_layer[0, j:],
                x_layer[1, j:],
            )


@row_kernel
def _side(
    here: np.ndarray,
    out: np.ndarray,
    factor: np.ndarray,
    psi: np.ndarray,
    zeta: np.ndarray,
    decay: np.ndarray,
    gain: np.ndarray,
) -> None:
    """Add the absorbing layer's terms at one end of a row."""
    for j in range(BORDER):
        k = LANES + j
        psi[k] = flushed(decay[j] * psi[k] + gain[j] * _slope(here, k))
    for j in range(BORDER):
        k = LANES + j
        extra = _slope(psi, k)
        zeta[k] = flushed(decay[j] * zeta[k] + gain[j] * (_curve(here, k) + extra))
        out[k] += factor[k] * (extra + zeta[k])


@row_kernel
def _nine(w: np.ndarray) -> tuple[float, ...]:
    return w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8]


@row_kernel
def _down(field: np.ndarray, first: int, k: int, weights: tuple[float, ...]) -> float:
    total = weights[0] * field[first, k]
    for tap in range(1, 9):
        total += weights[tap] * field[first + tap, k]
    return total


@row_kernel
def _curve(row: np.ndarray, k: int) -> float:
    total = _CURVE[0] * row[k]
    for tap in range(4):
        total += _CURVE[1 + tap] * (row[k + 1 + tap] + row[np.uint64(k - 1 - tap)])
    return total


@row_kernel
def _slope(row: np.ndarray, k: int) -> float:
    total = _SLOPE[0] * (row[k + 1] - row[np.uint64(k - 1)])
    for tap in range(1, 4):
        total += _SLOPE[tap] * (row[k + 1 + tap] - row[np.uint64(k - 1 - tap)])
    return total
