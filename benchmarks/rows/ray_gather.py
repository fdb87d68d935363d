"""Paper 2's headline: a gather from rays, against the elastic finite differences of its Fig. 4."""

from collections.abc import Callable
from typing import Any

import numpy as np

import seislib as sl
from benchmarks.case import Case, Contender


def _rays(count: int) -> Callable[[], Any]:
    from seislib.compendium.propagators import models as paper

    receivers = np.linspace(paper.RECEIVERS[0], paper.RECEIVERS[-1], count)
    shot = (paper.CURVED, paper.SOURCE, receivers, paper.WAVELET, paper.DT)
    sequences = sl.reflection_sequences(paper.CURVED, 1)
    return lambda: sl.ray_gather(*shot, sequences=sequences, **paper.LIKE_THE_GRID)


def _grid() -> Callable[[], Any]:
    from seislib.compendium.propagators import models as paper

    shot = (paper.CURVED, paper.SOURCE, paper.RECEIVERS, paper.WAVELET, paper.DT)
    return lambda: sl.elastic_gather(*shot, **paper.MESH)


def cases() -> list[Case]:
    """Return the row. Neither side is exact, and notebook 2 measures how well they agree."""
    return [
        Case(
            "ray_gather, paper 2's model, 7 waves and their ghosts at 101 receivers",
            100,
            Contender("seislib", lambda: _rays(101)),
            Contender("our elastic finite differences", _grid),
            larger=Contender("seislib", lambda: _rays(1010)),
        )
    ]
