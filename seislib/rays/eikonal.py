"""First-arrival times on a grid, from a point or from the whole top."""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike

from seislib._checks import Floats, instance, point, positive_array
from seislib.models.grid import Grid
from seislib.rays._marching import BORDER, ENTRY, NONE, OPEN, march

_ROUNDING = 1e-9  # in cells: a source this near to a node or an edge is on it


def traveltime(velocity: Grid, source: ArrayLike) -> Grid:
    """Return the first-arrival time from a point source to every node, in s.

    The eikonal equation |∇T| = 1/v is solved by second-order fast marching for T / r, where r is
    the distance from the source. Times are exact in a uniform medium. Paths stay inside the grid.

    Parameters
    ----------
    velocity
        Positive velocities in m/s, indexed [x, z] or [x, y, z].
    source
        The point (x, z) or (x, y, z) in m: anywhere in the grid, on a node or not.
    """
    values = _checked(velocity)
    place = _place(velocity, source)
    # The corners of the source's cell start from the trapezoid rule along a straight ray.
    corners = np.ix_(*(np.arange(math.floor(p), math.ceil(p) + 1) for p in place))
    weights = math.prod(1 - abs(c - p) for c, p in zip(corners, place, strict=True))
    slowness = (1 / values[corners] + 1 / np.sum(weights * values[corners])) / 2
    return _solve(velocity, list(place), corners, slowness)


def surface_traveltime(velocity: Grid) -> Grid:
    """Return the one-way first-arrival time from the whole top of the grid to every node, in s.

    The time is zero on the top row (or plane), and its gradient points along the image rays. The
    method is that of `traveltime`, with the depth below the top as r, so it is of second order from
    the first row down.

    Parameters
    ----------
    velocity
        Positive velocities in m/s, indexed [x, z] or [x, y, z].
    """
    values = _checked(velocity)
    top = np.ix_(*(np.arange(count) for count in values.shape[:-1]), np.arange(1))
    return _solve(velocity, [None] * (values.ndim - 1) + [0.0], top, 1 / values[top])


def _checked(velocity: Grid) -> Floats:
    instance("velocity", velocity, Grid)
    if velocity.values.ndim == 1:
        raise ValueError(f"velocity must be a Grid over [x, z] or [x, y, z], got {velocity!r}")
    if math.prod(count + 4 for count in velocity.values.shape) >= OPEN:
        raise ValueError(f"velocity must have fewer than 2³¹ nodes, got {velocity!r}")
    return positive_array("velocity", velocity.values)


def _place(velocity: Grid, source: ArrayLike) -> Floats:
    """Return the source's position in cells from the first node."""
    position = point("source", source, velocity.values.ndim)
    place = (position - velocity.origin) / velocity.spacing
    tolerance = _ROUNDING + 4 * np.spacing(np.abs(velocity.origin)) / velocity.spacing
    place = np.where(abs(place - place.round()) <= tolerance, place.round(), place)
    if np.any(place < 0) or np.any(place > np.subtract(velocity.values.shape, 1)):
        end = tuple(float(axis[-1]) for axis in velocity.axes)
        raise ValueError(
            f"source must lie in the grid, from {velocity.origin} to {end}, "
            f"got {tuple(position.tolist())}"
        )
    return place


def _solve(
    velocity: Grid, place: list[float | None], start: tuple[np.ndarray, ...], slowness: Floats
) -> Grid:
    """March from the nodes ``start``, whose mean ``slowness`` from the source is known.

    The source is at ``place``, in cells, and fills every axis for which that is None.
    """
    values = velocity.values
    # In units of the longest step and the lowest velocity, the kernel's powers cannot overflow.
    length, slowest = max(velocity.spacing), values.min()
    steps = [step / length for step in velocity.spacing]
    shape = tuple(count + 4 for count in values.shape)
    inside = (slice(2, -2),) * values.ndim
    offsets = np.zeros((values.ndim, max(shape)))
    for row, step, cells in zip(offsets, steps, place, strict=True):
        if cells is not None:
            row[:] = (np.arange(len(row)) - 2 - cells) * step
    squares = (row[2 : count + 2] ** 2 for row, count in zip(offsets, values.shape, strict=True))
    distance = functools.reduce(np.add.outer, squares)
    np.sqrt(distance, out=distance)

    seeds = np.zeros(slowness.size, ENTRY)
    seeds["time"] = (slowness * slowest * distance[start]).ravel()
    seeds["node"] = np.ravel_multi_index(tuple(index + 2 for index in start), shape).ravel()
    strides = tuple(math.prod(shape[axis + 1 :]) for axis in range(values.ndim))
    per_step = tuple(1 / step for step in steps)
    bounds = (slowest / values.max(), 1.0)

    room = len(seeds) + 32 * values.size // max(values.shape)  # a few entries a node of the front
    while True:
        field, rank = np.zeros(shape), np.full(shape, BORDER, np.int32)
        np.divide(slowest, values, out=field[inside])
        rank[inside] = OPEN
        # The calendar spans twice a typical longest time; anything later shares its last bucket.
        buckets = np.full(values.size // 2 + 1, NONE, np.int32)
        per_time = len(buckets) / (2 * field[inside].mean() * (distance.max() + 1))
        queue = (buckets, per_time, np.empty(room, ENTRY), np.empty(room, ENTRY))
        if march(field.ravel(), rank.ravel(), strides, per_step, offsets, seeds, bounds, *queue):
            break
        room *= 4
    distance *= field[inside]
    distance *= length / slowest
    return Grid(distance, velocity.spacing, velocity.origin)
