import numpy as np
import pytest
from pytest import approx

import seislib as sl
from seislib.compendium.propagators import comparison
from seislib.compendium.propagators import models as paper


@pytest.mark.parametrize(("delay", "scale"), [(0.73, 1.04), (-1.3, 0.9)])
def test_a_known_delay_and_scale_are_measured(delay, scale):
    time = paper.DT * np.arange(600)
    rays = scale * sl.ricker(time, 20, 0.515 + paper.DELAY)
    grid = sl.ricker(time, 20, 0.515 + paper.DELAY + delay / 1e3) + sl.ricker(time, 20, 0.9)
    measured = comparison.measure(rays, grid, 0.5)
    assert measured == approx((delay, 100 * (scale - 1)), abs=0.02)


def test_the_rivals_times_follow_their_closed_forms():
    poisson = sl.Medium(1000 * np.sqrt(3), 1000)
    assert comparison.rayleigh_times(poisson)[0] == approx(1 / np.sqrt(2 - 2 / np.sqrt(3)))
    assert comparison.converted_times(paper.FLAT, (1,), "PS")[40] == approx(370 / 2000 + 400 / 1200)
    head, reflection = (
        comparison.head_wave_times(paper.FLAT),
        comparison.first_times(paper.FLAT, (1,)),
    )
    assert np.isnan(head[40:72]).all()
    assert 0 < reflection[72] - head[72] < 1e-4  # they part at the critical distance, 786 m
