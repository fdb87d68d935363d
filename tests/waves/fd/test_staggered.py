"""The bound on the time step, and the operators beneath a free surface."""

import numpy as np
import pytest

import seislib as sl
from seislib.waves.fd import surface
from seislib.waves.fd.axis import Axis
from seislib.waves.fd.fluid import fluid_system
from seislib.waves.fd.stencils import STAGGERED


def dense(first, band):
    matrix = np.zeros((len(band), len(band)))
    np.put_along_axis(matrix, first[:, None] + np.arange(8), band, axis=1)
    return matrix


@pytest.mark.parametrize("rho", [1000, 1])
def test_the_stable_step_is_just_below_the_true_limit(rho):
    model = sl.LayeredModel([sl.Medium(1500, 0, rho), sl.Medium(1500)], [10.2])
    system = fluid_system(model, Axis(0, 20, 1), Axis(0, 20, 1))
    modulus, down, along = (c[:, 0] for c in system.coefficients)
    to_nodes, to_halves = (dense(*difference) for difference in system.differences)
    sideways = np.diag(along) * np.abs(STAGGERED[1]).sum() ** 2
    operator = modulus[:, None] * (sideways - to_nodes @ (down[:, None] * to_halves))
    limit = 2 / np.sqrt(np.linalg.eigvals(operator).real.max())
    assert 0.95 * limit < system.stable_step() <= limit


@pytest.mark.parametrize("half", [0, 1])
def test_surface_differences_are_exact_for_cubics(half):
    z = Axis(0, 20, 1, "free")
    cubic = np.polynomial.Polynomial([half, 2, -3, 0.5])  # shear traction vanishes at the surface
    slopes = dense(*surface.differences(z)[half]) @ cubic(z.nodes(1 - half))
    np.testing.assert_allclose(slopes[:20], cubic.deriv()(z.nodes(half))[:20], atol=1e-8)
    assert (surface.thickness(z) > 0).all()
