import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import seislib as sl
from seislib.formulae import avo
from seislib.formulae import zoeppritz as z


def test_the_derived_system_is_the_papers_with_tps_reversed():
    derived = sp.Matrix.hstack(*z.system())
    printed = z.in_slownesses(sp.Matrix.hstack(*z.printed_system())) * sp.diag(1, 1, 1, -1, 1)
    for row in range(4):
        assert len({sp.cancel(derived[row, k] / printed[row, k]) for k in range(5)}) == 1


def test_the_grouped_solution_is_cramers():
    difference = z.solution() - z.ungroup(z.grouped_solution()[1])
    assert all(sp.expand(sp.numer(sp.together(entry))) == 0 for entry in difference)


@pytest.mark.parametrize("wave", "PS")
def test_the_kernels_hold_to_the_derivation(wave):
    random = np.random.default_rng(2)
    vp, rho = random.uniform(1500, 6000, (2, 300)), random.uniform(1000, 3000, (2, 300))
    vs, angle = vp * random.uniform(0.3, 0.65, (2, 300)), random.uniform(0, 90, 300)
    p = np.sin(np.radians(angle)) / (vp[0] if wave == "P" else vs[0])
    values = {z.p: p}
    for k, (a, b, r) in enumerate(zip(vp, vs, rho, strict=True), 1):
        values |= {z.alpha[k]: a, z.beta[k]: b, z.rho[k]: r}
        values |= {z.xi[k]: np.sqrt(a**-2 - p**2 + 0j), z.eta[k]: np.sqrt(b**-2 - p**2 + 0j)}
    derived = sp.Matrix.hstack(*map(z.solution, z.INCIDENT))
    expected = sp.lambdify(list(values), derived, cse=True)(*values.values())
    pair = sl.Medium(vp[0], vs[0], rho[0]), sl.Medium(vp[1], vs[1], rho[1])
    matrices = sl.scattering_matrix(*pair, angle, wave=wave)
    assert_allclose(matrices, np.moveaxis(expected, -1, 0), atol=1e-9)
    if wave == "P":
        assert_allclose(sl.zoeppritz(*pair, angle), expected[:, 0], atol=1e-9)


def test_the_approximations_hold_to_their_series():
    above, below = np.array([2500, 1200, 2100]), np.array([2750, 1450, 2000])
    pair, angle = (sl.Medium(*above), sl.Medium(*below)), np.linspace(0, 60, 13)
    symbols = [avo.alpha, avo.beta, avo.rho, avo.d_alpha, avo.d_beta, avo.d_rho, avo.theta]
    means, incidence = [*(above + below) / 2, *(below - above)], np.radians(angle)
    mean = (incidence + np.arcsin(1.1 * np.sin(incidence))) / 2
    three_terms, two_terms = (sp.lambdify(symbols, f()) for f in (avo.aki_richards, avo.shuey))
    assert_allclose(sl.aki_richards(*pair, angle), three_terms(*means, mean), atol=1e-14)
    assert_allclose(sl.shuey(*pair, angle), two_terms(*means, incidence), atol=1e-14)
    assert np.isnan(sl.aki_richards(*pair, 70))


def test_the_linear_error_is_of_second_order():
    def error(contrast):
        lower = sl.Medium(2500 * (1 + contrast), 1200 * (1 + 2 * contrast), 2100 * (1 - contrast))
        pair = sl.Medium(2500, 1200, 2100), lower
        return abs(sl.aki_richards(*pair, 25) - sl.zoeppritz(*pair, 25).rpp)

    assert error(0.002) / error(0.001) == pytest.approx(4, rel=0.02)
