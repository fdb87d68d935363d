"""The Kirchhoff integral over a curved interface between two fluids: paper 5, (6).

The sum is taken in time. Each point of the interface carries three short series, its boundary
values, and adds them to each trace at the delay of the way there. Inside this module time is
counted in the samples of those series, and length in the way that sound travels in one.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numba import get_num_threads, prange
from numpy.typing import ArrayLike

from seislib._checks import Floats, number, one_of, require
from seislib._jit import kernel, threaded
from seislib.models.layered import LayeredModel
from seislib.models.section import Section
from seislib.waves.aperture import Points, is_near, quadrature
from seislib.waves.reflection_operator import PULSE_REACH, PULSE_WIDTH, tabulate
from seislib.waves.two_fluids import (
    Contrast,
    Shot,
    brought_to_rest,
    checked_shot,
    checked_wavelet,
    require_memory,
)

METHODS = ("operator", "coefficient")

_LEFT_OUT = 2e-4  # the share of the wavelet's norm that lies above the highest frequency kept
_PHASES = 16  # delays are interpolated between this many fractions of a sample
_MARGIN = 16  # samples before time zero, and samples over which the traces fade after their end
_BLOCK = 64  # points whose series stay in the cache while every receiver takes them
_TABLE_SIZE = 4_000_000  # points × samples for which boundary values are tabulated at once
_FAR_BATCH, _NEAR_BATCH = 256, 16  # receivers that share one set of points


class _Timing(NamedTuple):
    """How the series are sampled, and the filter that turns their sum into a trace."""

    step: float  # in s
    end: int  # the last sample that matters, from time zero
    highest: float  # the highest wavenumber, in rad/m
    period: int  # of the transforms, in these samples
    fine_period: int  # the same, in the wavelet's samples
    response: np.ndarray


class _Values(NamedTuple):
    """Boundary values: each point's series are a weighted sum of four entries of a table."""

    table: np.ndarray  # [entry, series, sample]
    before: int  # the sample of the reflection
    entries: np.ndarray  # [point, 4]
    weights: Floats  # [point, 4]


def kirchhoff_gather(
    model: LayeredModel,
    source: ArrayLike,
    receivers: ArrayLike,
    wavelet: ArrayLike,
    dt: float,
    method: str = "operator",
    *,
    oversampling: float = 1,
    progress: bool = False,
) -> Section:
    """Return the pressure reflected once by a smooth interface between two fluids, in 3-D.

    This is the surface integral (6) of paper 5, by direct quadrature, with no free surface and no
    direct wave. The sampling follows from the wavelet's band. The aperture holds every point that
    can be heard before the record ends, so that it has no audible edge.

    Parameters
    ----------
    model
        Two uniform fluids, of any contrast; the lower may be a vacuum. The interface's depth is a
        number, a `Grid` or a SymPy expression in x and y.
    source, receivers
        A point (x, y, z) and a list of points, in m, at any height above the interface.
    wavelet, dt
        The incident pressure is wavelet(t − R/c)/(4πR), with samples ``dt`` seconds apart from
        t = 0. The cost grows as the cube of its highest frequency, so it should start from rest.
    method
        ``"operator"`` applies (7)–(10) on each point's tangent plane. It is exact on a plane, and
        gives head waves. ``"coefficient"`` takes the plane-wave coefficient at the local angle.
    oversampling
        A factor, 1 or more, on the density of points along each axis: a check of convergence.
    progress
        Whether to show a progress bar.

    Returns
    -------
    A `Section` as long as ``wavelet``, with a trace for each receiver.

    Notes
    -----
    A point hidden from a receiver keeps its full weight, as Green's theorem asks. A point whose
    horizon stands δ above the source has the weight exp(−(δ / 0.25 rad)²), which makes no edge.
    `hidden_share` gives the share of both. A job that needs more than 2 GB is refused.
    """
    from tqdm import tqdm

    shot = checked_shot(model, source, receivers)
    samples, dt = checked_wavelet(wavelet, dt)
    one_of("method", method, METHODS)
    oversampling = number("oversampling", oversampling)
    require("oversampling", oversampling, oversampling >= 1, "1 or more")
    require_memory(8.0 * len(shot.receivers) * len(samples), "the gather")
    traces = np.zeros((len(shot.receivers), len(samples)))
    if samples.any():
        timing = _timing(samples, dt, shot.velocity)
        near = is_near(shot, timing.highest)
        layout = "{l_bar}{bar}| {elapsed}<{remaining}"
        with tqdm(
            total=len(traces), desc="Kirchhoff", bar_format=layout, disable=not progress
        ) as bar:
            for group, size in ((~near, _FAR_BATCH), (near, _NEAR_BATCH)):
                for start in range(0, np.count_nonzero(group), size):
                    batch = np.flatnonzero(group)[start : start + size]
                    part = shot._replace(receivers=shot.receivers[batch])
                    sums = np.zeros((2, len(batch), _PHASES + 1, timing.end + 4 * _MARGIN), "f4")
                    for share in _integrate(sums, part, timing, method, oversampling):
                        bar.update(min(share * len(batch), bar.total - bar.n) if progress else 0)
                    for row, pair in zip(batch, sums.swapaxes(0, 1), strict=True):
                        traces[row] = _trace(pair, timing)[: len(samples)]
    return Section(traces, shot.receivers[:, 0], dt)


def _timing(wavelet: Floats, dt: float, velocity: float) -> _Timing:
    """Choose the coarsest sampling that carries the wavelet's band."""
    pulse, peak = brought_to_rest(wavelet), np.abs(wavelet).max()
    power = np.abs(np.fft.rfft(pulse / peak, 4 * len(pulse))) ** 2
    above = np.cumsum(power[::-1])[::-1]
    top = np.count_nonzero(above > _LEFT_OUT**2 * above[0]) / (4 * len(pulse))
    top = min(max(top, 16 / len(wavelet)), 0.5)  # in cycles a sample
    # The period holds the whole convolution, so that nothing wraps round.
    fine_period = _smooth_size(len(wavelet) + len(pulse) + 4 * _MARGIN / (2.5 * top))
    period = _smooth_size(2.5 * top * fine_period)
    step = dt * fine_period / period
    frequency = np.fft.rfftfreq(fine_period)
    frequency = frequency[frequency <= 1.1 * top]
    cycles = frequency * step / dt
    roll_off = np.cos(np.pi / 2 * np.clip(10 * (frequency / top - 1), 0, 1)) ** 2
    # The Gaussian, and the linear interpolation of delays, are both undone here.
    smoothing = np.exp(-2 * (np.pi * PULSE_WIDTH * cycles) ** 2) * np.sinc(cycles / _PHASES) ** 2
    response = np.fft.rfft(pulse, fine_period)[: len(cycles)] * roll_off / smoothing
    response *= np.exp(2j * np.pi * cycles * _MARGIN) / (16 * np.pi**2 * velocity * step)
    energy = np.cumsum((wavelet / peak) ** 2)
    onset = np.argmax(energy > 1e-8 * energy[-1])
    end = math.ceil((len(wavelet) - onset) * dt / step) + _MARGIN
    require_memory(8.0 * _FAR_BATCH * (_PHASES + 1) * end, "the sums")
    return _Timing(step, end, 2 * np.pi * top / (dt * velocity), period, fine_period, response)


def _smooth_size(least: float) -> int:
    """Return a length of at least ``least`` that the Fourier transform handles quickly."""
    return min(odd * 2 ** max(math.ceil(math.log2(least / odd)), 1) for odd in (1, 3, 5, 9, 15))


def _integrate(
    sums: np.ndarray, shot: Shot, timing: _Timing, method: str, oversampling: float
) -> Iterator[float]:
    """Add every point's share to ``sums``, and yield the fraction of the work in each part.

    ``sums[1]`` takes the imaginary part of a plane-wave coefficient.
    """
    unit = shot.velocity * timing.step
    local = method == "coefficient" or shot.contrast.n == 1  # with equal velocities, both agree
    if local and shot.contrast.n != 1:
        oversampling *= 2.5  # the coefficient's kink at the critical angle converges slowly
    points = quadrature(shot, timing.end * unit, timing.highest, oversampling)
    if points is None:
        yield 1.0
        return
    if not local:
        angle_step, coordinate = _table_steps(points, shot.contrast, timing.highest)
        order = np.argsort(
            np.floor(np.arccos(points.cosine) / angle_step) * 1e6 + coordinate(points.distance)
        )
        points = points.take(order)
    count, size = len(points.area), max(_TABLE_SIZE // timing.end, _BLOCK)
    for start in range(0, count, size):
        part = points.take(np.arange(start, min(start + size, count)))
        distance = part.distance / unit
        if local:
            values = _coefficient_values(part.cosine, distance, shot.contrast)
        else:
            after = timing.end - (part.distance + part.onward).min() / unit
            values = [_operator_values(part, unit, shot.contrast, angle_step, coordinate, after)]
        geometry = np.vstack([(part.position - shot.source[:, None]) / unit, part.normal, distance])
        # Linear interpolation in the table may bring a head wave forward, by under a sample.
        lead = 0 * distance if local else distance - part.first / unit + 1
        receivers = (shot.receivers - shot.source) / unit
        for total, (table, before, entries, weights) in zip(sums, values, strict=False):
            first = np.maximum(before - PULSE_REACH - lead, 0).astype(np.int64)
            weights = (weights * (part.area / unit**2 / distance)[:, None]).astype(np.float32)
            lanes = min(get_num_threads(), len(receivers))
            _stack(
                total,
                receivers,
                geometry,
                table,
                before,
                entries,
                weights,
                first,
                timing.end,
                lanes,
            )
        yield len(distance) / count


def _coefficient_values(cosine: Floats, distance: Floats, contrast: Contrast) -> list[_Values]:
    """Return the incident wave times the real part of the coefficient, then the imaginary."""
    t = np.arange(2 * PULSE_REACH + 2) - PULSE_REACH
    pulse = np.exp(-((t / PULSE_WIDTH) ** 2) / 2) / (PULSE_WIDTH * math.sqrt(2 * math.pi))
    slope, rest = -t / PULSE_WIDTH**2 * pulse, 0 * pulse
    table = np.array([[slope, pulse, rest], [rest, rest, slope], [rest, rest, pulse]], np.float32)
    entries = np.tile(np.array([0, 1, 2, 0]), (len(cosine), 1))
    shape = np.column_stack([np.ones_like(cosine), cosine, cosine / distance, 0 * cosine])
    coefficient = contrast.coefficient(cosine)[:, None]
    parts = [coefficient.real, coefficient.imag] if coefficient.imag.any() else [coefficient.real]
    return [_Values(table, PULSE_REACH, entries, part * shape) for part in parts]


class _DistanceAxis(NamedTuple):
    """The table's distances: a fixed ratio apart near the source, and a fixed step far from it."""

    step: float

    def __call__(self, distance: Floats) -> Floats:
        scaled = 0.02 * distance / self.step
        return (scaled + np.log(-np.expm1(-scaled))) / 0.02

    def distance(self, index: np.ndarray) -> Floats:
        return np.logaddexp(0, 0.02 * index) * self.step / 0.02


def _table_steps(
    points: Points, contrast: Contrast, wavenumber: float
) -> tuple[float, _DistanceAxis]:
    """Return steps over which the head wave's phase turns by a radian at the highest frequency."""
    n, cosine = contrast.n, points.cosine
    sine, edge = np.sqrt(1 - cosine**2), math.sqrt(abs(1 - n * n))
    if n < 1:
        turning = (points.distance * (edge * sine - n * cosine)).max()
        lead = (1 - points.first / points.distance).max()
    else:  # the wave in the lower fluid counts only where it has not decayed
        felt = points.distance * cosine * edge * wavenumber < 30
        turning, lead = edge * points.distance.max(where=felt, initial=0), (n - 1) * felt.any()
    # Near the critical angle, features are 1/√(kR) wide.
    rate = max(wavenumber * turning, 16 * math.sqrt(wavenumber * points.distance.max()), 250)
    return np.pi / 2 / math.ceil(np.pi / 2 * rate), _DistanceAxis(
        1 / (wavenumber * max(lead, 0.01))
    )


def _operator_values(
    points: Points,
    unit: float,
    contrast: Contrast,
    angle_step: float,
    axis: _DistanceAxis,
    after: float,
) -> _Values:
    """Tabulate the operator at the corners of those cells of (angle, distance) that hold points."""
    u, v = np.arccos(points.cosine) / angle_step, axis(points.distance)
    row = np.minimum(np.floor(u), round(np.pi / 2 / angle_step) - 1)
    column = np.floor(v)
    u, v = u - row, v - column
    weights = np.column_stack([(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v])
    least, width = column.min(), int(np.ptp(column)) + 2
    cells, cell_of = np.unique((row * width + column - least).astype(np.int64), return_inverse=True)
    keys, corners = np.unique(cells[:, None] + [0, 1, width, width + 1], return_inverse=True)
    row, column = keys // width, keys % width + least
    # Entries share a step response while their distances are alike.
    rows = np.flatnonzero(np.r_[True, (np.diff(row) != 0) | (np.diff(column // 16) != 0), True])
    before = math.ceil((points.distance - points.first).max() / unit) + PULSE_REACH + 1
    table = np.empty((len(keys), 3, max(before + math.ceil(after) + 1, 1)), np.float32)
    tabulate(table, rows, row * angle_step, axis.distance(column) / unit, *contrast, before)
    return _Values(table, before, corners.reshape(-1, 4)[cell_of], weights)


@kernel(fastmath=True)
def _stack_lane(
    sums: np.ndarray,
    receivers: Floats,
    geometry: Floats,
    table: np.ndarray,
    before: int,
    entries: np.ndarray,
    weights: np.ndarray,
    first: np.ndarray,
    end: int,
    lane: int,
    lanes: int,
) -> None:
    """Add the integrand of (6) to every ``lanes``-th trace: ``sums[receiver, phase, sample]``."""
    length = table.shape[2]
    series = np.zeros((_BLOCK, 3, length), np.float32)
    delay, factors = np.empty(_BLOCK), np.empty((3, _BLOCK), np.float32)
    for start in range(0, len(first), _BLOCK):
        count = min(_BLOCK, len(first) - start)
        for p in range(count):
            a, b, c, d = entries[start + p]
            wa, wb, wc, wd = weights[start + p]
            for k in range(3):
                for i in range(length):
                    series[p, k, i] = (
                        wa * table[a, k, i]
                        + wb * table[b, k, i]
                        + wc * table[c, k, i]
                        + wd * table[d, k, i]
                    )
        for j in range(lane, len(receivers), lanes):
            x, y, z = receivers[j]
            for p in range(count):
                q = np.uint64(start + p)
                dx, dy, dz = x - geometry[0, q], y - geometry[1, q], z - geometry[2, q]
                r = math.sqrt(dx * dx + dy * dy + dz * dz)
                inverse = 1 / r
                cosine = (dx * geometry[3, q] + dy * geometry[4, q] + dz * geometry[5, q]) * inverse
                delay[p] = (r + geometry[6, q]) * _PHASES
                factors[0, p] = cosine * inverse
                factors[1, p] = cosine * inverse * inverse
                factors[2, p] = inverse
            for p in range(count):
                if not delay[p] < (end + before) * _PHASES:
                    continue
                whole = np.uint64(delay[p])
                late = np.float32(delay[p] - whole)
                early = np.float32(1) - late
                phase = whole % np.uint64(_PHASES)
                shift = np.int64(whole // np.uint64(_PHASES)) - before + _MARGIN
                low, high = max(first[start + p], -shift), min(length, end + _MARGIN - shift)
                f0, f1, f2 = factors[0, p], factors[1, p], factors[2, p]
                read, write = np.uint64(low), np.uint64(low + shift)
                for i in range(np.uint64(max(high - low, 0))):
                    value = (
                        f0 * series[p, 0, read + i]
                        + f1 * series[p, 1, read + i]
                        + f2 * series[p, 2, read + i]
                    )
                    sums[j, phase, write + i] += early * value
                    sums[j, phase + np.uint64(1), write + i] += late * value


@threaded
def _stack(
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
    """Share the receivers among threads, so that the result is the same for any number of them."""
    for lane in prange(lanes):
        _stack_lane(
            sums,
            receivers,
            geometry,
            table,
            before,
            entries,
            weights,
            first,
            end,
            np.int64(lane),
            lanes,
        )


def _trace(sums: np.ndarray, timing: _Timing) -> Floats:
    """Interleave the phases of one receiver's sums, and put the wavelet in the Gaussian's place."""
    length = timing.end + _MARGIN
    fine = sums[: 1 + sums[1].any(), :, :length].astype(np.float64)
    fine[:, 0, 1:] += fine[:, _PHASES, :-1]
    fine = fine[:, :_PHASES].swapaxes(1, 2).reshape(len(fine), -1)
    fine[:, -_MARGIN * _PHASES :] *= _FADE
    spectra = np.fft.rfft(fine, timing.period * _PHASES)[:, : len(timing.response)]
    # The transform's time dependence is exp(+iωt), so the imaginary part changes sign.
    spectrum = np.array([1, -1j])[: len(fine)] @ spectra
    return np.fft.irfft(spectrum * timing.response, timing.fine_period)


_FADE = np.array([math.erfc(s) / 2 for s in np.linspace(-3, 3, _MARGIN * _PHASES)])
