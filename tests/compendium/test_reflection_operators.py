import numpy as np
import pytest
import sympy as sp

import seislib as sl
from seislib.compendium.reflection_operators import kinematics as rays
from seislib.compendium.reflection_operators import measures
from seislib.compendium.reflection_operators import models as paper
from seislib.formulae import reflection_operator as theory
from seislib.models.fields import sample

NUMBERS = {theory.T: paper.PERIOD, theory.t0: paper.DELAY}
OFFSETS = np.array([1200.0, 1800, 2550])


def test_the_wavelet_is_equation_3_and_the_derived_spectrum_is_its_transform():
    time = np.linspace(0, 0.128, 513)
    pulse = paper.wavelet(time)
    assert pulse == pytest.approx(sp.lambdify(theory.t, theory.pulse().subs(NUMBERS))(time))
    omega = np.array([30.0, 200, 400])
    transform = np.trapezoid(pulse * np.exp(1j * omega[:, None] * time), time) / (2 * np.pi)
    derived = sp.lambdify(theory.omega, theory.pulse_spectrum().subs(NUMBERS))(omega)
    assert derived == pytest.approx(transform, rel=1e-5)


def test_the_derivation_gives_the_printed_equations():
    assert theory.coefficient() == (theory.q1 - theory.q2) / (theory.q1 + theory.q2)
    assert theory.derivative_ratio() == -theory.k
    printed = sp.sqrt(theory.omega**2 / theory.c2**2 - theory.zeta**2) / theory.rho2
    assert theory.normal_wavenumbers()[theory.q2] == printed
    wave = theory.R * theory.spherical_wave()
    assert sp.simplify(wave.diff(theory.R) / wave) == sp.I * theory.omega / theory.c1


def test_the_operator_meets_its_target_on_the_papers_plane():
    shot = (paper.PLANE, paper.SOURCE, paper.line(103, 25), paper.record(1.8), paper.DT)
    assert (
        measures.trace_misfits(sl.kirchhoff_gather(*shot), sl.plane_reflection(*shot)).max() < 0.1
    )


def test_the_interfaces_are_the_papers():
    depth = sample(paper.FLANKS[80].interfaces[0], 1100, 50)
    assert depth / 1000 == pytest.approx(1 - 0.08 * np.exp(-16 * (0.18**2 + 0.05**2)))


def test_rays_on_the_plane_have_their_closed_forms():
    (radius,) = rays.critical_radii(paper.PLANE)
    assert radius == pytest.approx(1000 / np.sqrt(3))
    reflected = rays.reflected_rays(paper.PLANE)
    assert reflected.times_at(OFFSETS)[0] == pytest.approx(np.hypot(OFFSETS, 2000) / 2000)
    assert reflected.loop(OFFSETS) == 0
    head = OFFSETS / 4000 + np.sqrt(3) / 2
    for trace in (rays.head_rays, rays.tangent_plane_rays):
        assert trace(paper.PLANE, radius).times_at(OFFSETS)[0] == pytest.approx(head)
    assert rays.least_times(paper.PLANE, OFFSETS) == pytest.approx(head, abs=1e-5)
    assert rays.first_hidden_offset(paper.PLANE) == np.inf


@pytest.mark.parametrize("trace", [rays.head_rays, rays.tangent_plane_rays])
def test_on_a_dipping_plane_both_head_waves_have_the_refraction_formula(trace):
    dip, critical = 0.15, np.pi / 6
    model = sl.LayeredModel(paper.PLANE.media, [600 + np.tan(dip) * sp.Symbol("x")])
    way = OFFSETS * np.sin(critical + dip) + 2 * 600 * np.cos(dip) * np.cos(critical)
    fan = trace(model, rays.critical_radii(model)[-1])
    assert fan.times_at(OFFSETS)[0] == pytest.approx(way / 2000, abs=1e-6)


def test_the_ring_has_the_profile_of_example_4_and_cusps_bound_three_branches():
    x = np.linspace(300, 2000, 50)
    ring, hill = (model.interfaces[0] for model in (paper.ring(80), paper.FLANKS[80]))
    assert sample(ring, 0.6 * x, 0.8 * x) == pytest.approx(sample(hill, x, 0), abs=1e-3)
    fan = rays.reflected_rays(paper.ANTICLINE, np.arange(1000))
    far, near = fan.cusps()
    assert fan.loop([near - 1, far + 1]) == 0 < min(fan.loop(near + 1), fan.loop(far - 1))


def test_the_first_hidden_offset_is_where_the_library_starts_to_report_a_share():
    offset = rays.first_hidden_offset(paper.SYNCLINE)
    receivers = [(offset - 10, 0, 0), (offset + 40, 0, 0)]
    before, after = sl.hidden_share(paper.SYNCLINE, paper.SOURCE, receivers, 1.8).receivers
    assert before == 0 < after


def test_the_twice_reflected_time_is_stationary():
    fan = rays.twice_reflected_rays(paper.SYNCLINE)
    k = np.nanargmin(np.abs(fan.offset - 600))
    x = np.linspace(-300, 300, 6001)
    z = sample(paper.SYNCLINE.interfaces[0], x, 0)
    way = np.hypot(x, z) + np.hypot(x - fan.x[k], z - fan.z[k])
    turning = way[1:-1][np.diff(np.sign(np.diff(way))) != 0]
    times = (turning + np.hypot(fan.offset[k] - fan.x[k], fan.z[k])) / 2000
    assert np.abs(times - fan.time[k]).min() < 1e-5


def test_measures_read_what_was_put_in():
    time = paper.DT * np.arange(300)
    gather = sl.Section([paper.wavelet(time - 0.2013), 2 * paper.wavelet(time)], [0, 50], paper.DT)
    assert measures.pick(gather, 0, 0.25)[0] == pytest.approx(0.2013 + paper.DELAY, abs=2e-4)
    assert measures.peaks(gather)[1] == pytest.approx(2 * measures.peaks(gather)[0], rel=1e-3)
    louder = sl.Section(gather.values * [[1], [1.1]], gather.x, gather.step)
    assert measures.trace_misfits(louder, gather) == pytest.approx([0, 10])
    late = measures.around(gather, np.array([0.27, np.nan]), 0.07)
    assert measures.misfit(louder, gather, ~late) == pytest.approx(10, rel=1e-3)
