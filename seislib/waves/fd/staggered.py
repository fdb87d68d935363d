"""Leapfrog steps of any first-order wave system on a staggered mesh: fluids and solids alike.

A system is a table. Each of its two stages takes some derivatives of the fields, one row at a
time, and adds products of those and the material's coefficients to other fields.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numba import prange

from seislib._checks import Floats
from seislib._jit import threaded
from seislib.waves.fd.axis import BORDER, LANES, Axis
from seislib.waves.fd.clock import Clock
from seislib.waves.fd.plan import Signal
from seislib.waves.fd.stencils import STAGGERED
from seislib.waves.fd.storage import (
    Taps,
    aligned_zeros,
    exchange,
    flushed,
    row_kernel,
    source_series,
    source_taps,
    stored,
    thread_bands,
    zero_fields,
)

DOWN, ALONG = 0, 1  # from row to row, and within a row
_WEIGHTS = tuple(np.float32(weight) for weight in STAGGERED[1][4:])
_MOST_DERIVATIVES = 4


class Derivative(NamedTuple):
    """The derivative of a numbered field in a direction, on the nodes or half a step past them."""

    field: int
    direction: int
    half: int


# For each field that a stage updates, its one or two terms: (coefficient's number, derivative).
Stage = dict[int, list[tuple[int, Derivative]]]


@dataclass(frozen=True)
class System:
    """Equations on a mesh with equal steps. The first stage updates the velocities."""

    rows: Axis
    columns: Axis
    stages: tuple[Stage, Stage]
    coefficients: list[Floats]
    differences: list[tuple[np.ndarray, Floats]]  # from row to row, onto nodes and onto halves
    fastest: float

    def stable_step(self) -> float:
        """Return a time step that is certainly stable, in s.

        The largest eigenvalue of the two stages together is at most that of their absolute values,
        which no positive field can underestimate (the Collatz–Wielandt bound). A few power
        iterations tighten it. Unlike the fastest speed, this sees contrasts of density.
        """
        size = [np.abs(c) for c in self.coefficients]
        differences = [(first, np.abs(band)) for first, band in self.differences]
        run = _Run(self, size, differences, np.ones(1), tuple(map(abs, _WEIGHTS)), mirror=1)
        velocities = list(self.stages[0])
        inner = run.fields[:, :, LANES : LANES + self.columns.count]
        trial = np.sqrt([size[terms[0][0]] for terms in self.stages[0].values()])
        bound = np.inf
        for _ in range(8):
            trial = np.maximum(trial / trial.max(), 1e-12)
            inner[:] = 0
            inner[velocities] = trial
            run.advance(1)
            inner[velocities] = 0
            run.advance(0)
            bound = min(bound, (inner[velocities] / trial).max())
            trial = inner[velocities]
        return float(2 * self.rows.step / np.sqrt(bound))

    def solve(
        self,
        clock: Clock,
        signal: Signal,
        integrals: float,
        sources: dict[int, Floats],
        receivers: Taps,
        lag: float,
        progress: bool,
    ) -> Floats:
        """Return traces, with ``sources`` × the integrated wavelet added to their fields' rates."""
        taps, strength = source_taps(sources, self.rows, self.columns)
        series, size = source_series(clock.source(signal.wavelet, integrals))
        scaled = [c * (clock.step / self.rows.step) for c in self.coefficients]
        layer = (self.fastest, signal.strongest, clock.step)
        run = _Run(self, scaled, self.differences, layer)
        flat = run.fields.reshape(-1)
        traces = np.empty((clock.steps, len(receivers.bounds) - 1), np.float32)
        for start, stop in clock.batches(progress):
            for n in range(start, stop):
                run.advance(0)
                run.advance(1)
                exchange(flat, taps, series[n], receivers, traces[n])
        return clock.record(traces, lag) * (signal.scale * strength * size * clock.step)
