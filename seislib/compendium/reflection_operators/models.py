"""The wavelet, interfaces and spreads of paper 5, in SI units and with z downward."""

import numpy as np
import sympy
from numpy.typing import ArrayLike

from seislib._checks import Floats
from seislib.models.layered import LayeredModel
from seislib.models.medium import Medium

DELAY, PERIOD = 0.064, 0.032  # t₀ and T of equation (3), in s
DT = 0.002
SOURCE = (0.0, 0.0, 0.0)
HEIGHTS = (5, 20, 40, 80)  # of the anticline of example 4, in m


def wavelet(time: ArrayLike) -> Floats:
    """Return the source pulse, equation (3), at times in s."""
    phase = (np.asarray(time, dtype=np.float64) - DELAY) / PERIOD
    return -np.exp(-4 * phase**2) * np.sin(2 * np.pi * phase)


def record(duration: float) -> Floats:
    """Return the source pulse, sampled every `DT` for ``duration`` seconds."""
    return wavelet(DT * np.arange(round(duration / DT)))


def line(count: int, step: float) -> Floats:
    """Return ``count`` receivers on the surface, ``step`` metres apart along x from the source."""
    return np.outer(np.arange(count), [step, 0.0, 0.0])


def bump(height: float, centre: float = 0, lower_velocity: float = 4000) -> LayeredModel:
    """Return a plane at 1 km with a Gaussian hill on it, or a trough if ``height`` is negative."""
    x, y = sympy.symbols("x y")
    depth = 1000 - height * sympy.exp(-((x - centre) ** 2 + y**2) / 250**2)
    return LayeredModel([Medium(2000), Medium(lower_velocity)], [depth])


def ring(height: float) -> LayeredModel:
    """Return example 4's profile turned about the source, which finite differences can solve."""
    x, y = sympy.symbols("x y")
    radius = sympy.sqrt(x**2 + y**2 + 1)  # the square metre keeps the slope defined on the axis
    depth = 1000 - height * sympy.exp(-((radius - 920) ** 2) / 250**2)
    return LayeredModel([Medium(2000), Medium(8000)], [depth])


PLANE, SYNCLINE, ANTICLINE = bump(0), bump(-300), bump(100)
FLANKS = {height: bump(height, 920, 8000) for height in HEIGHTS}
