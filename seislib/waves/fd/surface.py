"""Differences and interpolation in depth beneath the free surface of a solid.

Mirror images are only first-order accurate there. Instead, the difference from nodes to half nodes
is Q / (the half nodes' weights), and the one back is −Qᵀ / (the nodes' weights). This is summation
by parts: energy is conserved, so the scheme is stable, and the shear traction vanishes by itself.
"""

import functools

import numpy as np

from seislib._checks import Floats
from seislib.waves.fd.axis import Axis
from seislib.waves.fd.stencils import SINC_REACH, STAGGERED

_SPECIAL = 8  # rows that differ from the interior
_SIZE = 2 * _SPECIAL + 4
_WAVENUMBERS = np.linspace(0.1, 1.2, 12)  # radians a node
_POINTS = 6  # the fewest that an interpolating polynomial passes through


@functools.cache
def _closure() -> tuple[Floats, Floats]:
    """Return the corner of Q, and the quadrature weights as [half, node].

    Both differences are exact for cubics, and otherwise the best fit for well-sampled waves.
    """
    half, node = np.indices((_SIZE, _SIZE))
    tap = node - half + 3
    interior = np.where((tap >= 0) & (tap < 8), STAGGERED[1][tap.clip(0, 7)], 0)
    free = (
        (half < _SPECIAL) & (node < _SPECIAL) & ((tap >= 0) | (half < 4)) & ((tap < 8) | (node < 5))
    )
    depth = np.arange(_SIZE)[:, None] + np.array([0, 0.5])[:, None, None]

    def unpack(change: Floats) -> tuple[Floats, Floats]:
        q, weights = interior.copy(), np.ones((2, _SIZE))
        q[free] += change[2 * _SPECIAL :]
        weights[:, :_SPECIAL] += change[: 2 * _SPECIAL].reshape(2, -1)
        return q, weights

    def errors(change: Floats, values: Floats, slopes: Floats) -> Floats:
        q, weights = unpack(change)
        forward = q @ values[0] - weights[1, :, None] * slopes[1]
        backward = -q.T @ values[1] - weights[0, :, None] * slopes[0]
        backward[0] -= values[
            0, 0
        ]  # the boundary term, which is zero for a free surface's traction
        return np.r_[forward[:_SPECIAL].ravel(), backward[:_SPECIAL].ravel()]

    powers, k = np.arange(4), _WAVENUMBERS
    polynomials = depth**powers, powers * depth ** np.maximum(powers - 1, 0)
    waves = np.exp(1j * k * depth)

    def misfit(change: Floats) -> Floats:
        wave = errors(change, waves, 1j * k * waves)
        return np.r_[1e6 * errors(change, *polynomials), wave.real, wave.imag, 0.01 * change]

    units = np.eye(2 * _SPECIAL + free.sum())
    start = misfit(0 * units[0])
    matrix = np.column_stack([misfit(unit) - start for unit in units])
    return unpack(np.linalg.lstsq(matrix, -start)[0].astype(float))


def differences(z: Axis) -> list[tuple[np.ndarray, Floats]]:
    """Return the differences onto nodes and onto half nodes, as `Axis.difference` does."""
    bands = [z.difference(STAGGERED, half) for half in (0, 1)]
    if z.edge == "free":
        q, weights = _closure()
        for (first, band), matrix, weight in zip(bands, (-q.T, q), weights, strict=True):
            for i in range(_SPECIAL):
                band[i] = matrix[i, first[i] : first[i] + 8] / weight[i]
    return bands


def thickness(z: Axis) -> Floats:
    """Return the depth range in m that each node stands for."""
    weights = np.ones(z.count)
    if z.edge == "free":
        weights[:_SIZE] = _closure()[1][0]
    return weights * z.step


def interpolation(z: Axis, depths: Floats, half: int) -> tuple[np.ndarray, Floats]:
    """Interpolate as the axis does, but by a polynomial where a sinc would cross the surface."""
    index, weights = z.interpolation(depths, half)
    position = depths / z.step - half / 2
    for point in np.flatnonzero(position < SINC_REACH - 1) if z.edge == "free" else ():
        count = max(_POINTS, 2 * int(position[point]) + 2)
        nodes = np.arange(count)
        index[point], weights[point] = np.arange(2 * SINC_REACH), 0
        for n in nodes:
            others = nodes[nodes != n]
            weights[point, n] = np.prod((position[point] - others) / (n - others))
    return index, weights
