"""Acoustic finite differences against the exact Green's function, with no fitted scale."""

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.linalg import norm

import seislib as sl
from seislib.waves.green import line_pressure

DT = 0.004
WAVELET = sl.ricker(DT * np.arange(200), 15, 0.1)
SOURCE = np.array([103.0, 207.0])
RECEIVERS = np.array([[500, 3.3], [800, 400], [130, 250], [700, 207.0]])
UNIFORM = sl.Grid(np.full((101, 51), 2000), 8)
X, Z = sympy.symbols("x z")


def misfit(traces, exact):
    return (norm(traces - exact, axis=1) / norm(exact, axis=1)).max()


def exact(source, receivers=RECEIVERS, wavelet=WAVELET):
    return line_pressure(norm(np.subtract(receivers, source), axis=1), 2000, wavelet, DT)


@pytest.mark.parametrize(
    "model",
    [
        UNIFORM,
        sl.Grid(np.full((101, 86), 2000), (8, 5), (0, -20)),
        sl.Medium(2000),
        sl.Medium(2000, 0, sl.Grid(np.full((2, 2), 2700), 100)),
    ],
    ids=["grid", "unequal spacing", "medium", "staggered"],
)
def test_uniform_medium_matches_the_greens_function(model):
    gather = sl.acoustic_gather(model, SOURCE, RECEIVERS, WAVELET, DT)
    assert (gather.step, gather.x.tolist()) == (DT, RECEIVERS[:, 0].tolist())
    assert misfit(gather.values, exact(SOURCE)) < 4e-4


def test_convergence_is_of_eighth_order():
    source, receivers = (0, 0), [(720, 0)]
    coarse, fine = (
        misfit(
            sl.acoustic_gather(
                sl.Medium(2000),
                source,
                receivers,
                WAVELET,
                DT,
                spacing=h,
                extent=(0, 720, -240, 240),
            ).values,
            exact(source, receivers),
        )
        for h in (15, 10)
    )
    assert 6.8 < np.log(coarse / fine) / np.log(1.5) < 8.5


@pytest.mark.parametrize("rho", [1000, sl.Grid([1000, 1000], 1)], ids=["scalar", "staggered"])
@pytest.mark.parametrize("depth", [207, 3])
def test_free_surface_adds_a_negative_image(rho, depth):
    model = sl.Medium(2000, 0, rho)
    gather = sl.acoustic_gather(model, (103, depth), RECEIVERS, WAVELET, DT, free_surface=True)
    assert misfit(gather.values, exact((103, depth)) - exact((103, -depth))) < 1e-3


def test_nothing_is_heard_on_a_free_surface():
    gather = sl.acoustic_gather(UNIFORM, SOURCE, [(9, 0), (9, 9)], WAVELET, DT, free_surface=True)
    assert not gather.values[0].any()
    assert gather.values[1].any()


def test_a_wave_that_grazes_an_edge_is_not_disturbed():
    model, wavelet = sl.Grid(np.full((501, 2), 2000), 8), np.pad(WAVELET, (0, 400))
    gather = sl.acoustic_gather(model, (0, 0), [(4000, 0)], wavelet, DT)
    assert misfit(gather.values, exact((0, 0), [(4000, 0)], wavelet)) < 3e-3


@pytest.mark.parametrize(("slope", "tolerance"), [(0, 0.015), (0.3, 0.04)])
def test_a_density_contrast_reflects_as_an_image_source(slope, tolerance):
    model = sl.LayeredModel([sl.Medium(2000), sl.Medium(2000, 0, 2000)], [303.3 + slope * X])
    receivers, normal = [(-100, 20), (250, 50)], np.array([-slope, 1]) / np.hypot(slope, 1)
    gather = sl.acoustic_gather(model, (0, 0), receivers, WAVELET, DT)
    image = exact(2 * 303.3 * normal[1] * normal, receivers) / 3
    assert misfit(gather.values - exact((0, 0), receivers), image) < tolerance


def test_a_grid_of_strengths_is_the_sum_of_its_sources():
    strengths = np.zeros((40, 30))
    strengths[3, 5], strengths[20, 29] = 2e-30, -3e-30
    gather = sl.acoustic_gather(UNIFORM, sl.Grid(strengths, 8, (16, 3)), RECEIVERS, WAVELET, DT)
    assert misfit(gather.values * 1e30, 2 * exact((40, 43)) - 3 * exact((176, 235))) < 4e-4


def test_the_time_step_does_not_change_the_answer():
    default, short = (
        sl.acoustic_gather(UNIFORM, SOURCE, RECEIVERS, WAVELET, DT, time_step=step).values
        for step in (None, 0.0005)
    )
    assert misfit(default, short) < 1e-4


def test_the_default_extent_loses_nothing():
    lens = 2000 + 0.5 * Z - 500 * sympy.exp(-((X + 350) ** 2 + (Z - 100) ** 2) / 60**2)
    model = sl.LayeredModel([sl.Medium(lens), sl.Medium(3500)], [400 + 50 * sympy.sin(X / 200)])
    default, wide = (
        sl.acoustic_gather(model, (0, 0), [(200, 0)], WAVELET, DT, spacing=6, extent=extent).values
        for extent in (None, (-1302, 1500, -900, 1200))
    )
    assert misfit(default, wide) < 1e-3


@settings(max_examples=8)
@given(st.lists(st.floats(0, 300), min_size=4, max_size=4), st.integers(0, 99))
def test_reciprocity_in_a_rough_medium(coordinates, seed):
    model = sl.Grid(np.random.default_rng(seed).uniform(1500, 4000, (51, 51)), 6)
    a, b = coordinates[:2], coordinates[2:]
    there, back = (
        sl.acoustic_gather(model, s, [r], WAVELET, DT).values for s, r in ((a, b), (b, a))
    )
    assert misfit(there, back) < 1e-3


def test_air_over_water_is_stable():
    model = sl.LayeredModel([sl.Medium(340, 0, 1.2), sl.Medium(1500)], [21.3 + X / 5])
    wavelet = sl.ricker(DT * np.arange(1000), 8, 0.2)
    options = {"spacing": 4, "extent": (-50, 50, 0, 80)}
    trace = sl.acoustic_gather(model, (0, 60), [(30, 50)], wavelet, DT, **options).values[0]
    assert np.abs(trace[-200:]).max() < 1e-3 * np.abs(trace).max()


def test_a_coarse_grid_brings_a_warning():
    with pytest.warns(UserWarning, match="spacing 20 m is coarse") as caught:
        sl.acoustic_gather(UNIFORM, SOURCE, RECEIVERS, WAVELET, DT, spacing=20)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": np.ones((5, 5))}, "model must be a Grid, a Medium or a LayeredModel"),
        ({"model": sl.Grid([[2000, np.nan]], 8)}, "model must be positive"),
        ({"model": sl.Grid([2000, 2000], 8)}, r"model must be a Grid indexed \[x, z\]"),
        ({"model": sl.Medium([2000, 3000])}, "vp of medium 1"),
        ({"model": sl.Medium(2000 - 10 * Z)}, "vp of medium 1 must be positive"),
        ({"source": (-1, 0)}, "source must be within 0 <= x <= 800"),
        ({"source": sl.Grid([[np.nan]], 8)}, "source must be finite"),
        ({"receivers": [(0, 401)]}, "receivers must be within 0 <= z <= 400"),
        ({"receivers": []}, "receivers must hold at least one"),
        ({"wavelet": []}, "wavelet must"),
        ({"dt": -1}, "dt must be positive"),
        ({"spacing": 100}, "spacing 100 m is too coarse"),
        ({"spacing": 1e-3}, "GB of memory, over the limit"),
        ({"spacing": 1e-320}, "GB of memory, over the limit"),
        ({"extent": (0, 800)}, "extent must be"),
        ({"time_step": 0.0023}, "time_step must be at most 0.002219 s"),
        ({"time_step": 1e-12}, "GB of memory, over the limit"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    arguments = {"model": UNIFORM, "source": SOURCE, "receivers": RECEIVERS}
    with pytest.raises(ValueError, match=message):
        sl.acoustic_gather(**(arguments | {"wavelet": WAVELET, "dt": DT} | change))
