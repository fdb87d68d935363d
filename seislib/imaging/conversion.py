"""Depth conversion on a section's own traces, with whatever velocity the user has."""

from dataclasses import replace
from typing import TypeGuard

import numpy as np

from seislib._checks import Floats, instance, number, positive
from seislib._memory import require_memory
from seislib.imaging.resampling import resample
from seislib.imaging.smoothing import smooth
from seislib.imaging.trace_maps import Rows, TraceMap, under_grid, under_picks, under_profile
from seislib.models.grid import Grid
from seislib.models.picks import RmsPicks
from seislib.models.profile import Profile
from seislib.models.section import Section

# Depth steps in m that SEG-Y holds exactly, as a signed 16-bit count of mm.
_STEPS = np.unique(np.outer(10.0 ** np.arange(-3, 2), [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).round(3))
_STEPS = _STEPS[_STEPS <= 30]
_MOST_SAMPLES = 2**15 - 1
_BLOCK_SAMPLES = 2**20
_HALO = 32  # traces beyond a block's own that its anti-alias filter may read


def traces_to_depth(
    image: Section,
    velocity: Grid | Profile | RmsPicks,
    smoothing: float = 0,
    *,
    vertical: bool = False,
    step: float | None = None,
    progress: bool = False,
) -> Section:
    """Move a time-migrated image to depth, keeping its traces and their headers.

    This is the transform of `time_to_depth`, but the result is as fine as the image, however
    coarse the velocity.

    Parameters
    ----------
    image
        A Section in two-way time.
    velocity
        A 2-D Grid of interval velocity in m/s that covers ``image.x``, which is followed along
        image rays. A Profile, a 1-D Grid or RMS picks stretch each trace straight down. Picks go
        through Dix's formula, which neglects the spreading of image rays; they are matched to the
        headers' CDP numbers (else 1, 2, 3, …), interpolated between CDPs and held beyond them.
    smoothing
        The window of a moving average of the velocity, as a fraction of each axis's length.
    vertical
        Stretch straight down through a 2-D Grid too.
    step
        The depth step in m. By default it is a round number near the mean depth of a time step.
    progress
        Show a progress bar.

    Returns
    -------
    Section
        The image from z = 0 to the deepest point that it reaches, or to the bottom of a 2-D Grid.
        Samples that it does not reach are zero, and true in ``.mask``.
    """
    from tqdm import tqdm

    instance("image", image, Section)
    if image.domain != "time" or image.samples[-1] <= 0:
        raise ValueError(f"image must be a Section in time that runs past 0 s, got {image}")
    smoothing, count = number("smoothing", smoothing), len(image.x)
    with tqdm(total=count, desc="time to depth", unit="trace", disable=not progress) as bar:
        mapping = _trace_map(image, velocity, smoothing, vertical)
        step = _depth_step(image, mapping, velocity) if step is None else positive("step", step)
        samples = np.floor(mapping.bottom / step + 1e-6) + 1
        size = count * samples * (image.values.itemsize + 1)
        require_memory(size, f"{count} traces of {samples:.0f} samples every {step:g} m")
        depths = step * np.arange(samples)
        if smoothing and not is_2d_grid(velocity):
            mapping = _smoothed(mapping, count, depths, smoothing)
        values = np.empty((count, len(depths)), image.values.dtype)
        mask = np.empty(values.shape, dtype=bool)
        order, height = np.argsort(image.x, kind="stable"), _BLOCK_SAMPLES // len(depths) + 1
        for first in range(0, count, height):
            # One more trace on either side gives the filter the same neighbours in any block.
            lead, rows = min(first, 1), order[first : first + height]
            block = _convert(
                image, mapping, order[first - lead : first + height + 1], order, depths
            )
            values[rows], mask[rows] = (part[lead : lead + len(rows)] for part in block)
            bar.update(len(rows))
    return Section(values, image.x, step, 0, "depth", headers=image.headers, mask=mask)


def is_2d_grid(velocity: object) -> TypeGuard[Grid]:
    """Tell whether ``velocity`` is a Grid with more than one column."""
    return isinstance(velocity, Grid) and velocity.values.ndim > 1 and len(velocity.values) > 1


def _trace_map(image: Section, velocity: object, smoothing: float, vertical: bool) -> TraceMap:
    if isinstance(velocity, RmsPicks):
        return under_picks(image, velocity)
    if isinstance(velocity, Profile):
        return under_profile(image, velocity)
    if not isinstance(velocity, Grid) or velocity.values.ndim == 3:
        raise ValueError(
            f"velocity must be a 1-D or 2-D Grid, a Profile or RmsPicks, got {velocity!r:.80}"
        )
    if is_2d_grid(velocity):
        return under_grid(image, velocity, smoothing, vertical)
    z = velocity.axes[-1]
    depth = np.append(0, z[z > 0])
    return under_profile(image, Profile(depth, np.interp(depth, z, velocity.values.ravel())))


def _depth_step(image: Section, mapping: TraceMap, velocity: object) -> float:
    natural = image.step * mapping.bottom / mapping.duration
    finest = mapping.bottom / (_MOST_SAMPLES - 1)
    if isinstance(velocity, Grid):  # its own step is the best, if it is near enough
        own = velocity.spacing[-1]
        near = max(natural / 2, finest) <= own <= min(1.5 * natural, _STEPS[-1])
        if near and own == round(own, 3):
            return own
    below, above = np.searchsorted(_STEPS, natural * 1.001) - 1, np.searchsorted(_STEPS, finest)
    return float(_STEPS[min(int(np.maximum(below, above)), len(_STEPS) - 1)])


def _smoothed(mapping: TraceMap, count: int, depths: Floats, smoothing: float) -> TraceMap:
    """Return a vertical stretch with the velocity between its depths smoothed."""
    require_memory(40 * count * len(depths), "smoothing the velocity under every trace")
    time = mapping.time(np.arange(count), depths).copy()
    if len(depths) > 1:
        speed = smooth(Grid(1 / np.diff(time), 1), smoothing).values
        time[:, 1:] = np.cumsum(1 / speed, axis=1)
    return replace(mapping, time=lambda rows, _: time[np.minimum(rows, len(time) - 1)])


def _convert(
    image: Section, mapping: TraceMap, rows: Rows, order: Rows, depths: Floats
) -> tuple[np.ndarray, np.ndarray]:
    """Return the values and mask below the traces ``rows``, reading only the traces needed."""
    shape = len(rows), len(depths)
    time = np.array(np.broadcast_to(mapping.time(rows, depths), shape), order="C")
    if mapping.surface_x is None:  # trace numbers serve for x, so that no two traces are mixed
        needed, positions, margin = rows, np.arange(len(rows), dtype=np.float64), 0.0
        x = np.repeat(positions[:, None], len(depths), axis=1)
    else:
        x, line = mapping.surface_x(rows, depths), image.x[order]
        span = (extreme.reduce(x, None, initial=image.x[rows[0]]) for extreme in (np.fmin, np.fmax))
        first, last = np.searchsorted(line, list(span))
        needed = order[max(first - _HALO, 0) : last + _HALO]
        positions, margin = image.x[needed], float(np.ptp(line) / len(line) / 4) or 1e-3
    part = Section(image.values[needed], positions, image.step, image.start)
    return resample(part, x, time, margin)
