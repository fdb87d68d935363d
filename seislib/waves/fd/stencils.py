"""Eighth-order differences and windowed-sinc interpolation, for a unit spacing."""

import numpy as np

from seislib._checks import Floats

# Each is (offset of the first node from the result, weights).
Stencil = tuple[float, Floats]

STAGGERED: Stencil = (-3.5, np.array([75, -1029, 8575, -128625, 128625, -8575, 1029, -75]) / 107520)
CENTRED: Stencil = (-4, np.array([3, -32, 168, -672, 0, 672, -168, 32, -3]) / 840)
SECOND: Stencil = (-4, np.array([-9, 128, -1008, 8064, -14350, 8064, -1008, 128, -9]) / 5040)

SINC_REACH = 6
_KAISER_SHAPE = 9.5  # the error is below 1e-4 down to four samples a period


def sinc_weights(position: Floats) -> tuple[np.ndarray, Floats]:
    """Return the samples around each fractional index, and the weights that interpolate there."""
    nearest = np.round(position)
    position = np.where(np.abs(position - nearest) < 1e-7, nearest, position)[:, None]
    index = np.floor(position).astype(np.int64) + np.arange(1 - SINC_REACH, SINC_REACH + 1)
    lag = index - position
    window = np.i0(_KAISER_SHAPE * np.sqrt(1 - (lag / SINC_REACH) ** 2)) / np.i0(_KAISER_SHAPE)
    return index, np.where(position % 1 == 0, lag == 0, np.sinc(lag) * window)


def fade(value: np.ndarray, full: float, zero: float) -> Floats:
    """Return a raised cosine that is 1 up to ``full`` and 0 from ``zero`` on."""
    return 0.5 + 0.5 * np.cos(np.pi * np.clip((value - full) / (zero - full), 0, 1))
