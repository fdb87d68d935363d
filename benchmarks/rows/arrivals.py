"""Reflected rays with amplitudes in flat layers, against LayTracer."""

from collections.abc import Callable
from typing import Any

import numpy as np

import seislib as sl
from benchmarks.case import Case, Contender

TOPS = np.array([0.0, 300, 700, 1200, 1800])
VP = np.array([1800.0, 2300, 2900, 3400, 4200])
VS, RHO = VP / 1.8, np.array([1900.0, 2100, 2250, 2400, 2550])


def _exact(count: int) -> tuple[Any, Any]:
    """Return the offsets and times of the deepest primary, in closed form from its slownesses."""
    sines = np.linspace(0, 0.85, count)[:, None] * VP[:-1] / VP[-2]
    lengths = 2 * np.diff(TOPS) / np.sqrt(1 - sines**2)
    return (lengths * sines).sum(axis=1), (lengths / VP[:-1]).sum(axis=1)


def _ours(count: int) -> Callable[[], Any]:
    model = sl.LayeredModel(map(sl.Medium, VP, VS, RHO), TOPS[1:])
    receivers = np.column_stack([_exact(count)[0], np.zeros(count)])
    return lambda: sl.arrivals(model, (0, 0), receivers, (4,))


def _laytracer() -> Callable[[], Any]:
    import laytracer
    import pandas

    model = pandas.DataFrame({"Depth": TOPS, "Vp": VP, "Vs": VS, "Rho": RHO})
    receivers = np.column_stack([_exact(1000)[0], np.zeros((1000, 2))])
    wanted = ["travel_times", "rays", "spreading", "complex_coefficient_product"]
    return lambda: laytracer.trace_rays(
        np.zeros(3), receivers, model, reflection=[(TOPS[-1], "P")], requested=wanted, verbose=False
    )


def _error(times: Any) -> float:
    return 1e6 * float(np.abs(times - _exact(1000)[1]).max())


def cases() -> list[Case]:
    """Return the row. Both sides give times, paths, spreading and complex coefficients."""
    return [
        Case(
            "arrivals, five flat layers, 1,000 receivers, with amplitudes",
            30,
            Contender(
                "seislib", lambda: _ours(1000), lambda found: _error([a.time for (a,) in found])
            ),
            Contender("LayTracer", _laytracer, lambda result: _error(result.travel_times)),
            "µs",
            Contender("seislib", lambda: _ours(10_000)),
        )
    ]
