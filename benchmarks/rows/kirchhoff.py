"""The Kirchhoff gather of paper 5's anticline, beside our own finite differences in (r, z).

Each side is timed on the anticline, and its error is that of the same settings on the plane, where
the truth is known. The finite differences run once on a mesh that meets the operator's target of
0.1 %, and once on their default mesh, which is faster and does not.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import seislib as sl
from benchmarks.case import Case, Contender

FINE_SPACING, DURATION, RECEIVERS = 2.5, 1.6, 101


def shot(name: str, count: int = RECEIVERS) -> tuple[Any, ...]:
    """Return the arguments for one of the paper's models, with receivers from 0 to 2 km."""
    from seislib.compendium.reflection_operators import models

    receivers = models.line(count, 2000 / (count - 1))
    return getattr(models, name), models.SOURCE, receivers, models.record(DURATION), models.DT


def contender(name: str, call: str, count: int = RECEIVERS, **options: float) -> Contender:
    """Return one of the library's calls as a side of the comparison."""

    def prepare() -> Callable[[], Any]:
        return partial(getattr(sl, call), *shot("ANTICLINE", count), **options)

    @cache
    def worst_trace_on_plane() -> float:
        from seislib.compendium.reflection_operators.measures import trace_misfits

        gather = getattr(sl, call)(*shot("PLANE"), **options)
        return float(trace_misfits(gather, sl.plane_reflection(*shot("PLANE"))).max())

    return Contender(name, prepare, lambda _: worst_trace_on_plane())


def cases() -> list[Case]:
    """Return the comparison at equal accuracy, and one in which the peer is less accurate."""
    ours = partial(contender, "kirchhoff_gather", "kirchhoff_gather")
    fine = contender(
        f"axisymmetric_gather, {FINE_SPACING} m", "axisymmetric_gather", spacing=FINE_SPACING
    )
    coarse = contender("axisymmetric_gather, default mesh", "axisymmetric_gather")
    work, unit = f"paper 5's anticline, {RECEIVERS} traces", "% L2, worst trace on the plane"
    return [
        Case(f"{work}, both within 0.1 %", 5, ours(), fine, unit, ours(10 * RECEIVERS)),
        Case(f"{work}, the peer less accurate", 5, ours(), coarse, unit),
    ]
