"""The exact line-source waves against their forms in the time domain."""

import numpy as np
import pytest

import seislib as sl
from seislib.waves.green import line_displacement, line_pressure

DT = 0.002
TIME = DT * np.arange(600)


def test_pressure_is_the_wavelet_convolved_with_the_greens_function():
    # G = 1 / (2π √(t² − T²)), and t = T cosh(u) removes its singularity.
    u = np.linspace(0, 3, 6001)
    delayed = sl.ricker(TIME[:, None] - 0.25 * np.cosh(u), 15, 0.1)
    expected = np.trapezoid(delayed, u) / (2 * np.pi)
    pressure = line_pressure(500, 2000, sl.ricker(TIME, 15, 0.1), DT)
    np.testing.assert_allclose(pressure, expected, atol=1e-6 * expected.max())


def test_far_displacement_is_the_delayed_wavelet_over_root_distance():
    displacement = line_displacement([2000], 2000, sl.ricker(TIME, 50, 0.04), DT)
    np.testing.assert_allclose(displacement[0] * 2000**0.5, sl.ricker(TIME, 50, 1.04), atol=2e-3)


def test_the_source_point_is_refused():
    with pytest.raises(ValueError, match="distance must be positive"):
        line_pressure(0, 2000, TIME, DT)
