"""Elastic finite differences against exact waves, and against their own invariants."""

import numpy as np
import pytest
import sympy
from numpy.linalg import norm

import seislib as sl
from seislib.waves.elastic import _normal_moduli, elastic_work
from seislib.waves.fd.axis import Axis
from seislib.waves.fd.materials import Cells
from seislib.waves.green import line_displacement, synthesise

DT = 0.004
WAVELET = sl.ricker(DT * np.arange(200), 15, 0.1)
ROCK, BEDROCK = sl.Medium(2000, 1155, 2000), sl.Medium(3000, 1700, 2400)
OFFSETS = np.array([30.0, 200.0, 450.0])
SURFACE = np.column_stack([OFFSETS, np.zeros(3)])
X = sympy.Symbol("x")


def misfit(traces, exact):
    return (norm(traces - exact, axis=1) / norm(exact, axis=1)).max()


def plane_waves(medium, k, omega, sign):
    """Return (ux, uz, σxz, σzz) of unit P and S potentials, and their vertical wavenumbers."""
    p, s = (sign * 1j * np.sqrt(k**2 - (omega / c) ** 2) for c in (medium.vp, medium.vs))
    mu, k = medium.rho * medium.vs**2 / 1e9, k + 0 * p
    bend = mu * (s**2 - k**2)
    columns = [
        [1j * k, 1j * p, -2 * mu * k * p, -bend],
        [-1j * s, 1j * k, bend, -2 * mu * k * s],
    ]
    return np.moveaxis(np.array(columns), (1, 0), (-2, -1)), np.stack([p, s], -1)[..., None, :]


def layer_over_half_space(lower, thickness, depth):
    """Return the x and z displacement at SURFACE, summed over wavenumbers, for a source in ROCK."""
    step = 2 * np.pi / (OFFSETS.max() + 1.2 * lower.vp * len(WAVELET) * DT)
    k = step * np.arange(int((0.3 + 10 / depth) / step))[:, None]

    def response(frequencies):
        kept = frequencies.real < 2 * np.pi * 60
        omega = frequencies[kept]
        (down, q), (up, _) = (plane_waves(ROCK, k, omega, sign) for sign in (1, -1))
        crossing, p = np.exp(1j * q * thickness), q[..., 0, :1]
        # The direct potential, from (i/4) H0 = (i/4π) ∫ exp(ikx + ip|z|) dk / p.
        direct = -np.sqrt(8j * np.pi * ROCK.vp / omega[:, None]) * 1j / (4 * np.pi * p)
        at_top = up[..., 0] * direct * np.exp(1j * p * depth)
        at_base = down[..., 0] * direct * np.exp(1j * p * (thickness - depth))
        top = np.concatenate([down, up * crossing, 0 * up], -1)
        base = np.concatenate([down * crossing, up, -plane_waves(lower, k, omega, 1)[0]], -1)
        known = np.concatenate([at_top[..., 2:], at_base], -1)[..., None]
        waves = np.linalg.solve(np.concatenate([top[..., 2:, :], base], -2), -known)
        motion = ((top @ waves)[..., 0] + at_top) * np.where(k == 0, step, 2 * step)[..., None]
        spectra = np.zeros((2, len(OFFSETS), len(frequencies)), complex)
        spectra[0][:, kept] = 1j * np.sin(k * OFFSETS).T @ motion[..., 0]
        spectra[1][:, kept] = np.cos(k * OFFSETS).T @ motion[..., 1]
        return spectra

    return dict(zip("xz", synthesise(response, WAVELET, DT), strict=True))


@pytest.fixture(scope="module")
def garvin():
    return layer_over_half_space(ROCK, 200, 43)


@pytest.mark.parametrize("medium", [ROCK, sl.Medium(1500)])
@pytest.mark.parametrize("component", "xz")
def test_full_space_matches_the_hankel_function(medium, component):
    source, receivers = np.array([3.0, 7.0]), np.array([[400, -150.3], [-90, 300], [40, 50]])
    distance = norm(receivers - source, axis=1)
    cosine = (receivers - source)[:, "xz".index(component)] / distance
    exact = line_displacement(distance, medium.vp, WAVELET, DT) * cosine[:, None]
    gather = sl.elastic_gather(
        medium, source, receivers, WAVELET, DT, component=component, free_surface=False
    )
    assert misfit(gather.values, exact) < 5e-4


@pytest.mark.parametrize("component", "xz")
def test_free_surface_matches_garvins_problem(garvin, component):
    gather = sl.elastic_gather(ROCK, (0, 43), SURFACE, WAVELET, DT, component=component)
    assert misfit(gather.values, garvin[component]) < 0.01


def test_free_surface_converges_at_fourth_order(garvin):
    coarse, fine = (
        misfit(
            sl.elastic_gather(ROCK, (0, 43), SURFACE, WAVELET, DT, spacing=h).values, garvin["z"]
        )
        for h in (6, 3)
    )
    assert np.log2(coarse / fine) > 3.6


def test_source_within_a_cell_of_the_surface():
    exact = layer_over_half_space(ROCK, 200, 2.5)["z"]
    gather = sl.elastic_gather(ROCK, (0, 2.5), SURFACE, WAVELET, DT, spacing=3)
    assert misfit(gather.values, exact) < 0.02


@pytest.mark.parametrize("thickness", [200.0, 202.1])
def test_reflections_from_an_interface_between_nodes(garvin, thickness):
    exact = layer_over_half_space(BEDROCK, thickness, 43)["z"] - garvin["z"]
    total, direct = (
        sl.elastic_gather(model, (0, 43), SURFACE, WAVELET, DT, spacing=5).values
        for model in (sl.LayeredModel([ROCK, BEDROCK], [thickness]), ROCK)
    )
    assert misfit(total - direct, exact) < 0.02


def test_a_dipping_interface_reflects_as_a_level_one_does():
    dip = np.radians(25)
    turn = np.array([[np.cos(dip), np.sin(dip)], [-np.sin(dip), np.cos(dip)]])
    receivers = np.array([[-150.0, 20], [60, 0], [200, 30]])

    def reflected(interface, points):
        models = sl.LayeredModel([ROCK, BEDROCK], [interface]), ROCK
        options = {"spacing": 5, "extent": (-500, 500, -150, 450), "free_surface": False}
        total, direct = np.array(
            [
                [
                    sl.elastic_gather(
                        m, (0, 0), points, WAVELET[:110], DT, component=c, **options
                    ).values
                    for c in "xz"
                ]
                for m in models
            ]
        )
        return np.moveaxis(total - direct, 0, -1)

    level = reflected(150, receivers) @ turn
    dipping = reflected(150 / np.cos(dip) + np.tan(dip) * X, receivers @ turn)
    assert norm(dipping - level) / norm(level) < 0.03


def test_cells_cut_by_an_interface_are_stiffest_along_it():
    def excess(slope):
        model, axis = sl.LayeredModel([ROCK, BEDROCK], [103 + slope * (X - 100)]), Axis(0, 200, 10)
        inner = slice(36, 49)  # clear of the absorbing borders
        c11, _, c33 = _normal_moduli(Cells(model, axis, axis), False)
        return (c11 / c33 - 1)[inner, inner].sum()

    assert excess(0.2) > 0.1
    assert excess(1) == pytest.approx(0, abs=1e-6)
    assert excess(5) < -0.1


def test_two_fluids_reflect_as_an_image_source():
    model = sl.LayeredModel([sl.Medium(1500), sl.Medium(1500, 0, 2000)], [151.7])
    gather = sl.elastic_gather(model, (0, 0), SURFACE, WAVELET, DT, spacing=4, free_surface=False)
    distance = np.hypot(OFFSETS, 2 * 151.7)
    exact = line_displacement(distance, 1500, WAVELET, DT) / 3 * (-2 * 151.7 / distance)[:, None]
    assert misfit(gather.values, exact) < 0.02


@pytest.mark.parametrize(
    "media",
    [
        [sl.Medium(1500), BEDROCK],
        [sl.Medium(1600, 400, 1700), BEDROCK],
        [sl.Medium(2000, 1700, 50), BEDROCK],
        [sl.Medium(2000, 350)] * 2,
    ],
    ids=["sea", "soft layer", "light layer", "soft half-space"],
)
def test_long_runs_die_away(media):
    model = sl.LayeredModel(media, [60 + 15 * sympy.sin(X / 40)])
    wavelet = sl.ricker(DT * np.arange(2500), 8, 0.2)
    options = {"spacing": 5, "extent": (-100, 100, 0, 120)}
    trace = sl.elastic_gather(model, (0, 20), [(50, 10)], wavelet, DT, **options).values[0]
    assert np.abs(trace[-500:]).max() < 0.01 * np.abs(trace[:500]).max()


def test_work_grows_as_the_cube_of_the_resolution():
    coarse, fine = (
        elastic_work(ROCK, (0, 43), SURFACE, WAVELET, DT, spacing=h, extent=(0, 1500, 0, 1000))
        for h in (6, 3)
    )
    assert 5 < fine / coarse < 8
    assert fine > 500 * 333 * 0.8 / (3 / 2000)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"component": "y"}, "component must be one of"),
        ({"source": (0, -5)}, "source must be at or below the free surface"),
        ({"spacing": 0.01}, "GB of memory, over the limit"),
        ({"time_step": 0.004}, "time_step must be at most"),
        ({"extent": (0, 500, 10, 100)}, "top of extent must be 0"),
        ({"model": sl.LayeredModel([ROCK, sl.Medium(0, 0, 0)], [99])}, "vp of medium 2"),
        ({"model": sl.LayeredModel([ROCK] * 3, [100, 120 - X / 9])}, "must not cross"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    arguments = {"model": ROCK, "source": (0, 43), "receivers": SURFACE} | change
    with pytest.raises(ValueError, match=message):
        sl.elastic_gather(wavelet=WAVELET, dt=DT, **arguments)
