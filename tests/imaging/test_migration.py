import numpy as np
import pytest

import seislib as sl

X, T = np.arange(0, 2001, 5.0), np.arange(0, 1.0, 0.002)


def test_a_diffraction_collapses_to_its_apex():
    time = np.hypot(0.5, 2 * (X - 1000) / 2000)[:, None]
    data = sl.Section(sl.ricker(T - time, 25) / np.sqrt(time), X, 0.002)

    def focused(values):
        return (values[194:207, 230:271] ** 2).sum() / (values**2).sum()

    image = sl.time_migration(data, 2000).values
    i, k = np.unravel_index(np.abs(image).argmax(), image.shape)
    assert X[i] == 1000
    assert T[k] == pytest.approx(0.5, abs=0.006)
    assert focused(data.values) < 0.1
    assert focused(image) > 0.9
    assert focused(sl.time_migration(data, 2400).values) < 0.4


@pytest.mark.parametrize("dip", [0, 20])
def test_a_plane_keeps_its_wavelet_and_moves_to_its_vertical_time(dip):
    vertical = 0.5 + 2 * (X[:, None] - 1000) * np.tan(np.radians(dip)) / 2000
    cosine = np.cos(np.radians(dip))
    data = sl.Section(sl.ricker(T[50:] - vertical * cosine, 15), X, 0.002, start=0.1)
    image = sl.time_migration(data, 2000).values
    exact = sl.ricker((T[50:] - vertical) * cosine, 15)
    assert np.abs(image - exact)[200, 150:250].max() < 0.02


def test_each_output_trace_takes_its_own_velocity():
    data = sl.Section(np.random.default_rng(1).normal(size=(20, 60)), X[:20], 0.004)
    speeds = np.where(X[:20, None] < 50, 1500, 2500)
    slow, fast, mixed = (sl.time_migration(data, v).values for v in (1500, 2500, speeds))
    np.testing.assert_array_equal(mixed, np.where(speeds == 1500, slow, fast))


def test_a_flat_event_keeps_its_amplitude_on_uneven_traces():
    x = 2000 * np.linspace(0, 1, 401) ** 2
    image = sl.time_migration(sl.Section([sl.ricker(T - 0.2, 15)] * 401, x, 0.002), 2000)
    np.testing.assert_allclose(image.values[180:330, 100], 1, atol=0.02)


def test_sparse_traces_leave_little_aliasing_above_a_flat_event():
    image = sl.time_migration(sl.Section([sl.ricker(T - 0.6, 30)] * 51, X[::8], 0.002), 2000)
    assert np.abs(image.values[25, :270]).max() < 0.1 * image.values[25].max()


def test_the_order_of_the_traces_does_not_matter():
    rng = np.random.default_rng(0)
    values, x, order = (
        rng.normal(size=(20, 60)),
        np.sort(rng.uniform(0, 200, 20)),
        rng.permutation(20),
    )
    image = sl.time_migration(sl.Section(values, x, 0.004), 1500).values
    shuffled = sl.time_migration(sl.Section(values[order], x[order], 0.004), 1500).values
    np.testing.assert_allclose(shuffled, image[order], atol=1e-9)


@pytest.mark.parametrize(
    ("velocity", "dip", "message"),
    [(0, 60, "velocity must be positive"), ([1, 2], 60, "must broadcast"), (1, 91, "max_dip")],
)
def test_bad_input_is_named(velocity, dip, message):
    with pytest.raises(ValueError, match=message):
        sl.time_migration(sl.Section(np.ones((2, 3)), [0, 1], 1), velocity, max_dip=dip)
