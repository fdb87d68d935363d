"""Leapfrog steps of any first-order wave system on a staggered mesh: fluids and solids alike.

A system is a table. Each of its two stages takes some derivatives of the fields, one row at a
time, and adds products of those and the material's coefficients to other fields.
"""

from dataclasses import dataclass
from typing import NamedTuple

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
        run = _Run(self, size, differences, np.abs(STAGGERED[1]), (0, 1, 1))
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
        run = _Run(self, scaled, self.differences, STAGGERED[1], layer)
        flat = run.fields.reshape(-1)
        traces = np.empty((clock.steps, len(receivers.bounds) - 1), np.float32)
        for start, stop in clock.batches(progress):
            for n in range(start, stop):
                run.advance(0)
                run.advance(1)
                exchange(flat, taps, series[n], receivers, traces[n])
        return clock.record(traces, lag) * (signal.scale * strength * size * clock.step)


class _Run:
    """The fields of a system, and its tables in the form that the kernel reads."""

    def __init__(
        self,
        system: System,
        coefficients: list[Floats],
        differences: list[tuple[np.ndarray, Floats]],
        along: Floats,
        layer: tuple[float, float, float],
    ) -> None:
        rows, columns = system.rows, system.columns
        self.fields = zero_fields(sum(map(len, system.stages)), rows, columns)
        bands = thread_bands(rows, columns)
        operators = _Operators(
            np.array([first for first, _ in differences]),
            np.array([band for _, band in differences], np.float32),
            along.astype(np.float32),
            rows.absorber(*layer),
            columns.absorber(*layer),
        )
        # The last row of a thread's scratch stays zero, and stands for a missing term.
        scratch = aligned_zeros(len(bands) - 1, _MOST_DERIVATIVES + 1, columns.count)
        shared = (bands, scratch, self.fields, stored(coefficients, rows, columns), operators)
        self._arguments = []
        for stage in system.stages:
            derivatives = sorted({d for terms in stage.values() for _, d in terms})
            updates = np.full((len(stage), 5), _MOST_DERIVATIVES)
            for update, (field, terms) in zip(updates, stage.items(), strict=True):
                update[0], update[3] = field, terms[0][0]
                numbers = [n for c, d in terms for n in (c, derivatives.index(d))]
                update[1 : 1 + len(numbers)] = numbers
            memory = zero_fields(len(derivatives), rows, columns)
            self._arguments.append((*shared, memory, np.array(derivatives), updates))

    def advance(self, stage: int) -> None:
        """Take half a time step."""
        _advance(*self._arguments[stage])


class _Operators(NamedTuple):
    first: np.ndarray  # [half, row]
    down: np.ndarray  # [half, row, tap]
    along: np.ndarray  # [tap]
    row_layer: np.ndarray  # [half, 2, row]
    column_layer: np.ndarray  # [half, 2, column]


@threaded
def _advance(
    bands: np.ndarray,
    scratch: np.ndarray,
    fields: np.ndarray,
    coefficients: np.ndarray,
    operators: _Operators,
    memory: np.ndarray,
    derivatives: np.ndarray,
    updates: np.ndarray,
) -> None:
    for band in prange(len(bands) - 1):
        for i in range(bands[band], bands[band + 1]):
            _differentiate(i, scratch[band], fields, operators, memory, derivatives)
            _update(i, scratch[band], fields, coefficients, updates)


@row_kernel
def _differentiate(
    i: int,
    scratch: np.ndarray,
    fields: np.ndarray,
    operators: _Operators,
    memory: np.ndarray,
    derivatives: np.ndarray,
) -> None:
    """Put each derivative along row ``i`` into ``scratch``, stretched in the absorbing layers."""
    width = scratch.shape[1]
    for n in range(len(derivatives)):
        field, half = fields[derivatives[n, 0]], derivatives[n, 2]
        out, past = scratch[n], memory[n, i, LANES:]
        if derivatives[n, 1] == DOWN:
            weights, first = _eight(operators.down[half, i]), operators.first[half, i]
            for j in range(width):
                total = weights[0] * field[first, LANES + j]
                for tap in range(1, 8):
                    total += weights[tap] * field[first + tap, LANES + j]
                out[j] = total
            decay, gain = operators.row_layer[half, 0, i], operators.row_layer[half, 1, i]
            if gain != 0:
                for j in range(width):
                    past[j] = flushed(decay * past[j] + gain * out[j])
                    out[j] += past[j]
        else:
            weights, row = _eight(operators.along), field[i, LANES - 4 + half :]
            for j in range(width):
                total = weights[0] * row[j]
                for tap in range(1, 8):
                    total += weights[tap] * row[j + tap]
                out[j] = total
            layer = operators.column_layer[half]
            for j in (0, width - BORDER):
                _absorb(out[j:], past[j:], layer[0, j:], layer[1, j:])


@row_kernel
def _absorb(out: np.ndarray, past: np.ndarray, decay: np.ndarray, gain: np.ndarray) -> None:
    for j in range(BORDER):
        past[j] = flushed(decay[j] * past[j] + gain[j] * out[j])
        out[j] += past[j]


@row_kernel
def _update(
    i: int, scratch: np.ndarray, fields: np.ndarray, coefficients: np.ndarray, updates: np.ndarray
) -> None:
    for n in range(len(updates)):
        out = fields[updates[n, 0], i, LANES:]
        a, b = coefficients[updates[n, 1], i, LANES:], coefficients[updates[n, 3], i, LANES:]
        u, v = scratch[updates[n, 2]], scratch[updates[n, 4]]
        for j in range(len(u)):
            out[j] = flushed(out[j] + a[j] * u[j] + b[j] * v[j])


@row_kernel
def _eight(w: np.ndarray) -> tuple[float, ...]:
    return w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7]
