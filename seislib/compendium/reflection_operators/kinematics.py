"""Rays in the vertical plane y = 0 of paper 5's models, whose source is at the origin."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from seislib._checks import Floats
from seislib.models.fields import sample
from seislib.models.layered import LayeredModel

_ALONG = np.arange(-1000.0, 4000.0, 0.5) + 0.25


class Rays(NamedTuple):
    """Straight rays from the interface to the surface. NaN stands where there is none."""

    x: Floats  # where each leaves the interface
    z: Floats
    offset: Floats  # where it reaches the surface
    time: Floats  # from the source, with no pulse delay

    def times_at(self, offsets: ArrayLike) -> tuple[Floats, Floats]:
        """Return the earliest and the latest time at each offset."""
        wanted = np.atleast_1d(offsets)[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            part = (wanted - self.offset[:-1]) / np.diff(self.offset)
        times = np.where(
            (part >= 0) & (part < 1), self.time[:-1] + part * np.diff(self.time), np.nan
        )
        return np.fmin.reduce(times, axis=1), np.fmax.reduce(times, axis=1)

    def cusps(self) -> Floats:
        """Return the offsets at which the traveltime curve turns back."""
        steps = np.diff(self.offset)
        return self.offset[1:-1][steps[:-1] * steps[1:] < 0]

    def loop(self, offsets: ArrayLike) -> float:
        """Return the longest time in s between two branches at one of the offsets; 0 if single."""
        earliest, latest = self.times_at(offsets)
        return float(np.nanmax(latest - earliest))


def _interface(model: LayeredModel, x: ArrayLike) -> tuple[Floats, Floats]:
    """Return the depth, and the dip in radians."""
    field = model.interfaces[0]
    return sample(field, x, 0), np.arctan(sample(field, x, 0, derivative="x"))


def incidence(model: LayeredModel, x: ArrayLike) -> Floats:
    """Return the angle of incidence γ in radians, positive where the wave runs towards +x."""
    z, dip = _interface(model, x)
    return np.arctan2(x, z) + dip


def critical_angle(model: LayeredModel) -> float:
    """Return the critical angle in radians."""
    return float(np.arcsin(model.media[0].vp / model.media[1].vp))


def points_of_incidence(model: LayeredModel, angle: float) -> Floats:
    """Return each x > 0 at which the wave meets the interface at ±``angle`` radians."""
    x = _ALONG[_ALONG > 0]
    roots = [
        brentq(lambda at, a=target: incidence(model, at) - a, x[i], x[i + 1])
        for target in {angle, -angle}
        for i in np.flatnonzero(np.diff(np.sign(incidence(model, x) - target)))
    ]
    return np.sort(roots)


def critical_radii(model: LayeredModel) -> Floats:
    """Return each x > 0 at which incidence is critical."""
    return points_of_incidence(model, critical_angle(model))


def _rays(model: LayeredModel, x: Floats, time: Floats, sine: ArrayLike) -> Rays:
    """Return rays that leave x at ``time``, at an angle to the normal whose sine is given."""
    z, dip = _interface(model, x)
    with np.errstate(invalid="ignore"):
        heading = np.arcsin(sine) + dip
    heading = np.where(np.abs(heading) < np.pi / 2, heading, np.nan)
    return Rays(x, z, x + z * np.tan(heading), time + z / np.cos(heading) / model.media[0].vp)


def reflected_rays(model: LayeredModel, x: ArrayLike = _ALONG) -> Rays:
    """Return the mirror reflections from the points x."""
    x = np.asarray(x, dtype=np.float64)
    time = np.hypot(x, _interface(model, x)[0]) / model.media[0].vp
    return _rays(model, x, time, np.sin(incidence(model, x)))


def head_rays(model: LayeredModel, start: float, stop: float = 4000) -> Rays:
    """Return the rays of a wave that runs along the interface at c₂, from a critical point."""
    x = np.linspace(start, stop, 4001)
    z, _ = _interface(model, x)
    way = np.r_[0, np.cumsum(np.hypot(np.diff(x), np.diff(z)))]
    upper, lower = (medium.vp for medium in model.media)
    return _rays(model, x, np.hypot(start, z[0]) / upper + way / lower, upper / lower)


def tangent_plane_rays(model: LayeredModel, start: float, stop: float = 4000) -> Rays:
    """Return the head wave as the operator makes it: the stationary points of the integral (6).

    Each point is timed as if the wave had run along that point's own tangent plane.
    """
    x = np.linspace(start, stop, 4001)
    z, dip = _interface(model, x)
    beyond = incidence(model, x) - critical_angle(model)
    path = np.hypot(x, z) * np.cos(beyond)
    sine = np.where(beyond > 0, np.gradient(path, x) * np.cos(dip), np.nan)
    return _rays(model, x, path / model.media[0].vp, sine)


def crossing(rays: Rays) -> Floats:
    """Return the point (x, z) where the first and the last of the rays cross."""
    ends = rays.offset[[0, -1]]
    leans = (rays.x[[0, -1]] - ends) / rays.z[[0, -1]]
    depth = (ends[1] - ends[0]) / (leans[0] - leans[1])
    return np.array([ends[0] + leans[0] * depth, depth])


def diffraction_time(model: LayeredModel, x: float, offsets: ArrayLike) -> Floats:
    """Return the time from the source to the interface at x, and straight on to each offset."""
    z, _ = _interface(model, x)
    return (np.hypot(x, z) + np.hypot(np.subtract(offsets, x), z)) / model.media[0].vp


def first_hidden_offset(model: LayeredModel) -> float:
    """Return the least offset at which a receiver lies below a tangent of the interface."""
    z, dip = _interface(model, _ALONG)
    rising = dip < -1e-6
    return float(np.min(_ALONG[rising] - z[rising] / np.tan(dip[rising]), initial=np.inf))


def twice_reflected_rays(model: LayeredModel) -> Rays:
    """Return the rays that cross a trough under the source from wall to wall, and come back."""
    start = np.arange(-400.0, 400.0) + 0.5
    z, dip = _interface(model, start)
    heading = incidence(model, start) + dip
    way = np.arange(1.0, 800.0)
    x = start[:, None] + way * np.sin(heading)[:, None]
    gap = _interface(model, x)[0] - (z[:, None] - way * np.cos(heading)[:, None])
    ray, hit = np.arange(len(start)), np.argmax(gap < 0, axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        back = gap[ray, hit] / (gap[ray, hit] - gap[ray, hit - 1])
    across = np.where(hit > 0, way[hit] - back, np.nan)
    end = start + across * np.sin(heading)
    time = (np.hypot(start, z) + across) / model.media[0].vp
    return _rays(model, end, time, np.sin(heading - _interface(model, end)[1]))


def least_times(model: LayeredModel, offsets: ArrayLike) -> Floats:
    """Return times that no wave from the interface can beat: down, straight on at c₂, and up."""
    x = _ALONG[::10]
    z, _ = _interface(model, x)
    upper, lower = (medium.vp for medium in model.media)
    across = np.hypot(x[:, None] - x, z[:, None] - z) / lower
    leaving = np.min(np.hypot(x, z) / upper + across, axis=1)
    return np.min(leaving + np.hypot(np.atleast_1d(offsets)[:, None] - x, z) / upper, axis=1)
