"""Dix's formula: interval velocities, and depths, from RMS velocities."""

import warnings
from dataclasses import dataclass

import numpy as np

from seislib._checks import Floats, instance
from seislib.models.picks import RmsPicks

_FASTEST_CRUST = 9000.0  # m/s
_MOST_NAMED = 10


@dataclass(frozen=True, eq=False)
class IntervalVelocities:
    """``velocity[k]`` (m/s) holds at one CDP from two-way ``time[k]`` (s) to the next, or on."""

    cdp: float
    time: Floats
    velocity: Floats

    def depth(self, time: Floats) -> Floats:
        """Return the depth in m at each two-way ``time`` from 0 on."""
        tops = np.append(0, np.cumsum(self.velocity[:-1] * np.diff(self.time) / 2))
        k = np.maximum(np.searchsorted(self.time, time, side="right") - 1, 0)
        return tops[k] + self.velocity[k] * (time - self.time[k]) / 2


def dix(picks: RmsPicks) -> list[IntervalVelocities]:
    """Return the interval velocities at each picked CDP, in order of CDP.

    Between two picks, v² = (V₂² t₂ − V₁² t₁) / (t₂ − t₁). The first RMS velocity holds up to
    t = 0, and the last interval velocity to the end. The formula is exact for flat layers; where
    velocity changes sideways it neglects the spreading of image rays.

    A ValueError names the picks that make v² zero or less, and a warning those above 9,000 m/s.
    """
    instance("picks", picks, RmsPicks)
    rows = np.unique(np.stack([picks.cdp, picks.time, picks.velocity], axis=1), axis=0)
    cdp, time, rms = rows.T
    first = np.append(True, np.diff(cdp) > 0)
    earlier, moment = np.where(first, 0, np.roll(time, 1)), rms**2 * time
    with np.errstate(divide="ignore", invalid="ignore"):
        square = np.where(first, rms**2, (moment - np.roll(moment, 1)) / (time - earlier))

    def named(faulty: np.ndarray) -> str:
        (found,) = np.nonzero(faulty)
        names = [
            f"CDP {cdp[k]:.10g} at {1000 * time[k]:g} ms ({rms[k]:g} m/s"
            + (")" if first[k] else f" after {rms[k - 1]:g} m/s at {1000 * earlier[k]:g} ms)")
            for k in found[:_MOST_NAMED]
        ]
        rest = len(found) - _MOST_NAMED
        return "; ".join(names) + (f"; and {rest} more" if rest > 0 else "")

    impossible = ~((square > 0) & np.isfinite(square))
    if impossible.any():
        raise ValueError(
            "Dix's formula gives an impossible interval velocity, since V²t must grow with t, "
            f"for {named(impossible)}"
        )
    velocity = np.sqrt(square)
    if np.any(velocity > _FASTEST_CRUST):
        warnings.warn(
            f"the interval velocity is over {_FASTEST_CRUST:g} m/s, faster than any rock of the "
            f"crust, for {named(velocity > _FASTEST_CRUST)}",
            stacklevel=2,
        )
    groups = np.split(np.arange(len(rows)), np.flatnonzero(first)[1:])
    return [IntervalVelocities(float(cdp[g[0]]), earlier[g], velocity[g]) for g in groups]
