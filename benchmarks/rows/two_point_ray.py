"""Two-point rays with Hessians, beside the same equations through SciPy's solvers.

The peer integrates the ray and its 4 × 4 propagator with ``solve_ivp`` (DOP853, with events at the
interfaces), and aims with ``root``, which is given the exact Jacobian. Its fields are lambdified
once, untimed, and its tolerance is looser than ours. The truth is the peer at a far tighter one.
"""

import functools
from collections.abc import Callable

import numpy as np

import seislib as sl
from benchmarks.case import Case, Contender
from seislib._checks import Floats

PAIRS, PEER_PAIRS = 1000, 40
# The layer of each leg of the reflection, and the interface that ends it.
LEGS = ((0, 1), (1, 2), (1, 1), (0, None))
SCALE = np.r_[[1e3] * 3, [1] * 6, np.kron([[1, 1e7], [1e-7, 1]], np.ones((2, 2))).ravel()]


def _model() -> sl.LayeredModel:
    from seislib.compendium.time_field_derivatives.models import dome_model

    return dome_model()


def _pairs(count: int) -> tuple[Floats, Floats]:
    ends = np.random.default_rng(0).uniform(-1000, 1000, (count, 2, 3)) * [1, 1, 0]
    return ends[:, 0], ends[:, 1]


def _jet(field: object) -> Callable[[Floats], tuple[float, Floats, Floats]]:
    import sympy as sp

    r = sp.symbols("x y z")
    parts = [field, [sp.diff(field, a) for a in r], sp.hessian(field, r).tolist()]
    function = sp.lambdify(r, sp.flatten(parts), "math", cse=True)

    def jet(at: Floats) -> tuple[float, Floats, Floats]:
        values = np.array(function(*at.tolist()))
        return values[0], values[1:4], values[4:].reshape(3, 3)

    return jet


def _basis(n: Floats, e1: Floats) -> Floats:
    (a, b, c), (d, e, f) = n.tolist(), e1.tolist()  # np.cross would double the peer's time
    return np.array([[d, b * f - c * e], [e, c * d - a * f], [f, a * e - b * d]])


def _across(n: Floats, near: Floats) -> Floats:
    e1 = near - (near @ n) * n
    return _basis(n, e1 / np.linalg.norm(e1))


def _along_ray(n: Floats, v: float, c: Floats) -> Floats:
    return ((n @ c) * np.outer(n, n) - np.outer(n, c) - np.outer(c, n)) / v**2


class _ScipyTracer:
    def __init__(self, tolerance: float) -> None:
        model, self.tolerance = _model(), tolerance
        self.velocity = [_jet(medium.vp) for medium in model.media[:2]]
        self.depth = {k: _jet(depth) for k, depth in enumerate(model.interfaces, 1)}

    def rates(self, _: float, y: Floats, layer: int) -> Floats:
        v, c, psi = self.velocity[layer](y[:3])
        n, e = y[3:6], _basis(y[3:6], y[6:9])
        p_rate = (e.T @ psi @ e / -v) @ y[9:17].reshape(2, 4)
        return np.concatenate(
            [v * n, (n @ c) * n - c, (y[6:9] @ c) * n, v * v * y[17:], p_rate.ravel()]
        )

    def cross(self, y: Floats, layer: int, beyond: int, interface: int) -> Floats:
        r, n, e = y[:3], y[3:6], _basis(y[3:6], y[6:9])
        (v, c, _), (new_v, new_c, _) = self.velocity[layer](r), self.velocity[beyond](r)
        _, slope, curvature = self.depth[interface](r)
        m = [0, 0, 1] - slope
        incident = n @ m / v
        leaving = np.sign(incident) * np.sqrt(incident**2 + m @ m * (new_v**-2 - v**-2))
        jump = ((-leaving if layer == beyond else leaving) - incident) / (m @ m)
        new_n, u = new_v * (n / v + jump * m), e - np.outer(n, m @ e) / (m @ n)
        new_e = _across(new_n, u[:, 0])
        d = u.T @ (_along_ray(n, v, c) - _along_ray(new_n, new_v, new_c) - jump * curvature) @ u
        g, (q, p) = new_e.T @ u, y[9:].reshape(2, 2, 4)
        return np.r_[
            r, new_n, new_e[:, 0], (g @ q).ravel(), np.linalg.solve(g.T, p + d @ q).ravel()
        ]

    def shoot(self, source: Floats, n: Floats) -> tuple[Floats, Floats]:
        from scipy.integrate import solve_ivp

        e = _across(n, np.array([1.0, 0, 0]))
        y = np.r_[source, n, e[:, 0], np.eye(4).ravel()]
        for leg, (layer, interface) in enumerate(LEGS):

            def gap(_: float, y: Floats, __: int, k: int | None = interface) -> float:
                return y[2] - (self.depth[k](y[:3])[0] if k else 0)

            gap.terminal = True
            options = {"rtol": self.tolerance, "atol": self.tolerance * SCALE, "first_step": 0.1}
            y = solve_ivp(self.rates, (0, 5), y, "DOP853", events=gap, args=(layer,), **options).y[
                :, -1
            ]
            if interface:
                y = self.cross(y, layer, LEGS[leg + 1][0], interface)
        return e, y

    def hessian(self, source: Floats, receiver: Floats) -> Floats:
        from scipy.optimize import root

        v, c, _ = self.velocity[0](source)

        @functools.cache
        def shot(a: float, b: float) -> tuple[Floats, Floats, Floats]:
            n = np.array([a, b, np.sqrt(1 - a * a - b * b)])
            return n, *self.shoot(source, n)

        def miss(sines: Floats) -> tuple[Floats, Floats]:
            n, e, y = shot(*sines)
            tilt = e.T @ np.vstack([np.eye(2), -n[:2] / n[2]]) / v
            move = _basis(y[3:6], y[6:9]) @ y[9:].reshape(4, 4)[:2, 2:] @ tilt
            return y[:2] - receiver[:2], move[:2] - np.outer(y[3:5] / y[5], move[2])

        offset = (receiver - source)[:2]
        guess = 0.7 * offset / np.hypot(np.linalg.norm(offset), 3000)  # 0.7 allows for refraction
        n, e, y = shot(*root(miss, guess, jac=True, tol=100 * self.tolerance).x)
        propagator, far = y[9:].reshape(4, 4), _basis(y[3:6], y[6:9])
        inverse = np.linalg.inv(propagator[:2, 2:])
        t11 = e @ inverse @ propagator[:2, :2] @ e.T + _along_ray(-n, v, c)
        t22 = far @ propagator[2:, 2:] @ inverse @ far.T
        t22 += _along_ray(y[3:6], *self.velocity[0](y[:3])[:2])
        t12 = -e @ inverse @ far.T
        return np.block([[t11, t12], [t12.T, t22]])


def _peer(tolerance: float = 1e-10) -> Callable[[], Floats]:
    tracer, pairs = _ScipyTracer(tolerance), list(zip(*_pairs(PEER_PAIRS), strict=True))
    return lambda: np.array([tracer.hessian(*pair) for pair in pairs])


def _ours(count: int) -> Callable[[], Floats]:
    model, (sources, receivers) = _model(), _pairs(count)
    return lambda: sl.two_point_rays(model, sources, receivers, (2,)).hessian


@functools.cache
def _truth() -> Floats:
    return _peer(1e-13)()


def _error(hessians: Floats) -> float:
    if not np.isfinite(hessians).all():
        return np.inf
    errors = np.abs(hessians[:PEER_PAIRS] - _truth()).max(axis=(1, 2))
    return float(np.max(errors / np.abs(_truth()).max(axis=(1, 2))))


def cases() -> list[Case]:
    """Return the one case: reflections under two curved interfaces and two varying layers."""
    return [
        Case(
            work="two_point_rays, 1,000 pairs with Hessians",
            target=100,
            ours=Contender("seislib", functools.partial(_ours, PAIRS), _error),
            peer=Contender("SciPy solve_ivp and root", _peer, _error, share=PEER_PAIRS / PAIRS),
            error_unit="of the Hessian",
            larger=Contender("seislib", functools.partial(_ours, 10 * PAIRS)),
        )
    ]
