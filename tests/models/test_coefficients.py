import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import seislib as sl

SHALE, SAND = sl.Medium(2000, 1000, 2000), sl.Medium(4200, 2400, 2400)
WATER, BRINE, VACUUM = sl.Medium(1500), sl.Medium(1800, 0, 1200), sl.Medium(0, 0, 0)
ANGLES = np.linspace(0, 90, 181)

media = st.builds(
    lambda vp, ratio, rho: sl.Medium(vp, vp * ratio, rho),
    st.floats(300, 8000),
    st.one_of(st.just(0.0), st.floats(0.1, 0.69)),
    st.floats(800, 3500),
)


def fluxes(upper, lower, slowness):
    """The energy that each of the four waves carries across the interface, per unit amplitude."""
    speeds = np.array([upper.vp, upper.vs, lower.vp, lower.vs])
    cosines = np.sqrt(np.maximum(1 - (slowness * speeds) ** 2, 0))
    return np.repeat([upper.rho, lower.rho], 2) * speeds * cosines


@given(media, st.one_of(media, st.just(VACUUM)), st.floats(0, 88))
def test_energy_flux_balances(upper, lower, angle):
    flux = fluxes(upper, lower, np.sin(np.radians(angle)) / upper.vp)
    assert abs(flux @ np.abs(sl.zoeppritz(upper, lower, angle)) ** 2 / flux[0] - 1) < 1e-12


@given(media, st.one_of(media, st.just(VACUUM)), st.floats(0, 88), st.sampled_from("PS"))
def test_the_scattering_of_energy_is_unitary_and_reciprocal(upper, lower, angle, wave):
    wave = wave if upper.vs else "P"
    slowness = np.sin(np.radians(angle)) / (upper.vp if wave == "P" else upper.vs)
    root = np.sqrt(fluxes(upper, lower, slowness))
    live = root > 0
    matrix = sl.scattering_matrix(upper, lower, angle, wave=wave)[np.ix_(live, live)]
    matrix = root[live, None] * matrix / root[live]
    assert_allclose(matrix.conj().T @ matrix, np.eye(live.sum()), atol=1e-10)
    assert_allclose(matrix, matrix.T, atol=1e-10)


@pytest.mark.parametrize("lower", [SAND, BRINE, VACUUM])
@pytest.mark.parametrize("upper", [SHALE, WATER])
def test_limits_and_absent_waves(upper, lower):
    waves = sl.zoeppritz(upper, lower, ANGLES)
    above, below = upper.rho * upper.vp, lower.rho * lower.vp
    assert np.isfinite(waves).all()
    assert waves.rpp[0] == pytest.approx((below - above) / (below + above))
    assert_allclose(np.array(waves)[:, -1], [-1, 0, 0, 0], atol=1e-12)
    for wave, speed in zip(waves[1:], (upper.vs, lower.vp, lower.vs), strict=True):
        assert wave.any() == (speed > 0)
    matrix = sl.scattering_matrix(upper, lower, ANGLES)
    assert_allclose(matrix[:, :, 0].T, waves, atol=1e-12)
    absent = np.array([upper.vp, upper.vs, lower.vp, lower.vs]) == 0
    assert not matrix[:, absent].any() and not matrix[:, :, absent].any()


def test_two_fluids_follow_rayleigh_on_the_decaying_branch():
    sine, cosine = np.sin(np.radians(ANGLES)), np.cos(np.radians(ANGLES))
    root = np.sqrt((1500 / 1800) ** 2 - sine**2 + 0j)
    rpp = sl.zoeppritz(WATER, BRINE, ANGLES).rpp
    assert_allclose(rpp, (1.2 * cosine - root) / (1.2 * cosine + root), atol=1e-12)
    assert (rpp[120:-1].imag < 0).all()


def test_the_free_surface_follows_its_closed_form():
    p = np.sin(np.radians(ANGLES)) / 2000
    xi, eta, bend = np.cos(np.radians(ANGLES)) / 2000, np.sqrt(1e-6 - p**2), 1e-6 - 2 * p**2
    below = bend**2 + 4 * p**2 * xi * eta
    waves = sl.zoeppritz(SHALE, VACUUM, ANGLES)
    assert_allclose(waves.rpp, (4 * p**2 * xi * eta - bend**2) / below, atol=1e-12)
    assert_allclose(waves.rps, 8 * p * xi * bend / below, atol=1e-12)


@pytest.mark.parametrize("medium", [SHALE, WATER])
def test_no_contrast_is_transparent_even_at_grazing(medium):
    waves = np.array(sl.zoeppritz(medium, medium, ANGLES))
    assert np.abs(waves.T - [0, 0, 1, 0]).max() < 1e-12


@pytest.mark.parametrize("gap", range(3))
def test_a_gap_in_a_log_stays_where_it_is(gap):
    log = np.array([[1500, 2000, 2500, 3000, 1600], [0, 0, 1300, 0, 0], [1e3, 2e3, 2e3, 2e3, 1e3]])
    log[gap, 2] = np.nan
    log.setflags(write=False)
    pair = sl.Medium(*log[:, :-1, None]), sl.Medium(*log[:, 1:, None])
    waves = np.array(sl.zoeppritz(*pair, [0, 40, 90]))
    assert waves.shape == (4, 4, 3)
    assert np.isnan(waves[:, 1:3]).all() and np.isfinite(waves[:, [0, 3]]).all()
    assert waves[0, 0, 1] == sl.zoeppritz(WATER, sl.Medium(2000, 0, 2000), 40).rpp
    matrices = sl.scattering_matrix(*pair, [0, 40, 90])
    assert np.isnan(matrices[1:3]).all() and np.isfinite(matrices[[0, 3]]).all()


def test_shapes_follow_numpy():
    assert np.shape(sl.zoeppritz(SHALE, SAND, 10).rpp) == ()
    assert sl.zoeppritz(SHALE, SAND, []).tps.shape == (0,)
    waves = sl.zoeppritz(sl.Medium([[[2000]], [[2100]]]), sl.Medium([1, 2, 3]), [[0], [5]])
    assert pickle.loads(pickle.dumps(waves)).rpp.shape == (2, 2, 3)
    assert waves.rpp[1, 1, 2] == sl.zoeppritz(sl.Medium(2100), sl.Medium(3), 5).rpp


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((SHALE, SAND, 91), "angle must be from 0 to 90 degrees, got 91"),
        ((SHALE, SAND, [0, -1]), "angle .* got -1 at index 1"),
        ((SHALE, SAND, "wide"), "angle must be real"),
        ((VACUUM, SAND, 0), "vp of upper"),
        ((SHALE, (3000, 1500, 2000), 0), "lower must be a Medium"),
        ((SHALE, sl.Medium(sl.Grid([1, 2], 1)), 0), "vp of lower must be a number or an array"),
        ((SHALE, sl.Medium([3000, 3100]), [0, 1, 2]), "must broadcast"),
    ],
)
def test_bad_input_is_named(arguments, message):
    for call in (sl.zoeppritz, sl.scattering_matrix, sl.aki_richards, sl.shuey):
        with pytest.raises(ValueError, match=message):
            call(*arguments)


def test_a_fluid_sends_no_s_wave():
    with pytest.raises(ValueError, match="vs of upper"):
        sl.scattering_matrix(WATER, SAND, 10, wave="S")
