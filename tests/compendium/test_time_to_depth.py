import numpy as np
import pytest

import seislib as sl
from seislib.compendium.time_to_depth import experiment, models, panels
from seislib.imaging.depth import vertical_time
from seislib.imaging.smoothing import smooth


def test_a_flat_reflector_comes_back_at_its_depth_with_its_coefficient():
    z = np.arange(0, 201, 1.25)
    velocity = sl.Grid(np.tile(np.interp(z, [148.75, 151.25], [2000, 2200]), (400, 1)), 1.25)
    section = experiment.exploding_reflectors(velocity, experiment.reflectivity(velocity))
    image = sl.time_migration(section, experiment.migration_velocity(velocity, section))
    trace = sl.time_to_depth(image, velocity).values[200]
    assert z[trace.argmax()] == 150
    # Half of the step lies on its own node, and a quarter on each neighbour.
    spread = (1 + sl.ricker(2 * 1.25 / 2100, experiment.FREQUENCY)) / 2
    assert trace.max() == pytest.approx(spread * 200 / 4200, rel=0.03)


def test_the_stand_in_has_the_marker_and_says_what_it_is(monkeypatch):
    monkeypatch.setattr(models, "marmousi", lambda: None)
    velocity, stand_in = models.paper_model()
    z = velocity.axes[1]
    assert z[-1] == 700
    np.testing.assert_allclose(velocity.values[:, (z > 625) & (z < 640)], 5500)
    assert (velocity.values[:, (z < 625) | (z > 640)] < 5000).all()
    assert "STAND-IN" in panels.model_figure(velocity, stand_in).get_suptitle()


def test_the_flank_sinks_because_velocity_and_not_slowness_is_averaged(data_file):
    data_file("marmousi/marmousi.npz")
    velocity, _ = models.paper_model()
    by_slowness = 1 / smooth(sl.Grid(1 / velocity.values, 1.25), 0.05).values
    true_time = vertical_time(velocity)[200, 500]
    velocity_shift, slowness_shift = (
        np.interp(true_time, vertical_time(model)[200], velocity.axes[1]) - 625
        for model in (smooth(velocity, 0.05), sl.Grid(by_slowness, 1.25))
    )
    assert velocity_shift > 7
    assert abs(slowness_shift) < velocity_shift / 3
