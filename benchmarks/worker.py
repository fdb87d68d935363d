"""One contender in a process of its own, so that its memory, threads and crashes are its own."""

import ctypes
import gc
import multiprocessing
import os
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from math import nan
from pathlib import Path
from statistics import median
from typing import Any

_SHORTEST_SAMPLE = 0.2  # s; a quicker call is repeated within each sample
_held: dict[str, Any] = {}  # in the child: its contender, the timed call and the last result


@dataclass
class Measurement:
    """Times in s, memory in MB, and the reason if the contender could not run."""

    times: list[float] = field(default_factory=list)
    process_memory: float = nan
    call_memory: float = nan
    error: float = nan
    problem: str = ""

    @property
    def time(self) -> float:
        """The median time, or NaN."""
        return median(self.times) if self.times else nan


def measure(row: str, index: int, sides: list[str], repeats: int) -> list[Measurement]:
    """Warm the ``sides`` of one case of a row, then time them in turn, ``repeats`` times over."""
    spawn = multiprocessing.get_context("spawn")
    workers = [(ProcessPoolExecutor(1, spawn), Measurement()) for _ in sides]

    def ask(pool: ProcessPoolExecutor, found: Measurement, *request: Any) -> Any:
        try:
            return None if found.problem else pool.submit(*request).result()
        except ModuleNotFoundError as error:
            found.problem = f"missing: {error.name}"
        except Exception as error:
            found.problem = failure(error)
        return None

    try:
        for side, (pool, found) in zip(sides, workers, strict=True):
            ask(pool, found, _warm, row, index, side)
        for _ in range(repeats):
            for pool, found in workers:
                if seconds := ask(pool, found, _sample):
                    found.times.append(seconds)
        for pool, found in workers:
            if figures := ask(pool, found, _memory_and_error):
                found.process_memory, found.call_memory, found.error = figures
    finally:
        for pool, _ in workers:
            pool.shutdown()
    return [found for _, found in workers]


def failure(error: BaseException) -> str:
    """Describe an exception in one cell of a table."""
    return f"failed: {type(error).__name__}: {' '.join(str(error).split())[:200]}"


def _warm(row: str, index: int, side: str) -> None:
    os.dup2(2, 1)  # what a peer prints stays out of the tables
    contender = getattr(import_module(f"benchmarks.rows.{row}").cases()[index], side)
    _held.update(contender=contender, call=contender.prepare())
    _held["call"]()


def _sample() -> float:
    call: Callable[[], Any] = _held["call"]
    count, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < _SHORTEST_SAMPLE or not count:
        call()
        count += 1
    return elapsed / count / _held["contender"].share


def _memory_and_error() -> tuple[float, float, float]:
    """Return the process's peak memory during one more call, the call's part, and its error."""
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)  # or the call would reuse freed pages unseen
    try:
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak to the present
        before = _peak_memory()
    except OSError:
        before = nan
    result = _held["call"]()
    peak, error = _peak_memory(), _held["contender"].error
    return peak, peak - before, float(error(result)) if error else nan


def _peak_memory() -> float:
    """Return the peak resident memory in MB; NaN except on Linux."""
    try:
        found = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    except OSError:
        return nan
    return int(found[1]) * 1024 / 1e6 if found else nan
