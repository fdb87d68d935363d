"""The Ricker wavelet's defining properties."""

import numpy as np
import pytest

import seislib as sl


def test_ricker_peaks_at_its_delay_and_its_frequency():
    wavelet = sl.ricker(0.001 * np.arange(1000), 25, 0.2)
    assert (wavelet.argmax(), wavelet.max()) == (200, 1)
    assert np.abs(np.fft.rfft(wavelet)).argmax() == 25
    assert abs(wavelet.sum()) < 1e-12


def test_ricker_refuses_a_frequency_of_zero():
    with pytest.raises(ValueError, match="frequency must be positive"):
        sl.ricker([0], 0)
