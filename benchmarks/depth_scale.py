"""Time and peak memory of `seislib depth` on a large section, and on one ten times as long.

    python -m benchmarks.depth_scale

Each figure is for a whole new process with a warm compile cache, reading and writing included.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import seislib as sl

SAMPLES, DT, TRACE_SPACING, DEPTH = 3000, 0.002, 12.5, 9000
ROUTES = {
    "RMS picks": "picks.txt",
    "1-D profile": "profile.txt",
    "image rays, 25 m grid": "coarse.npz",
    "image rays, a node for each sample": "fine.npz",
}


def write_inputs(folder: Path, traces: int, fine: bool) -> None:
    """Write a section of noise, and the same kind of Earth in each of the velocity's forms."""
    values = np.random.default_rng(0).standard_normal((traces, SAMPLES), dtype=np.float32)
    sl.write_section(folder / "time.sgy", sl.Section(values, TRACE_SPACING * np.arange(traces), DT))
    grids = {"coarse": (25, 25), **({"fine": (TRACE_SPACING, DEPTH / SAMPLES)} if fine else {})}
    for name, (dx, dz) in grids.items():
        x, z = np.ogrid[0 : TRACE_SPACING * traces : dx, 0:DEPTH:dz]
        velocity = 1800 + 0.3 * z + 200 * np.sin(x / 2000 + z / 3000)
        sl.write_velocity(folder / f"{name}.npz", sl.Grid(velocity, (dx, dz)))
    sl.write_profile(folder / "profile.txt", sl.Profile([0, DEPTH], [1800, 4500]))
    picks = [
        f"{cdp} {t} {1800 + 200 * t + 100 * np.sin(cdp / 200):.0f}"
        for cdp in range(1, traces, 100)
        for t in range(1, 7)
    ]
    (folder / "picks.txt").write_text("\n".join(["cdp t(s) vrms(m/s)", *picks]))


def measure(folder: Path, velocity: str) -> tuple[float, float, float]:
    """Return one conversion's wall time (s), processor time (s) and peak memory (GB)."""
    command = [sys.executable, "-W", "ignore", "-m", "seislib", "depth", "time.sgy", velocity]
    command += ["-o", "depth.sgy", "--force"]
    begun = time.perf_counter()
    process = subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(process.communicate()[1].decode())
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - begun, usage.ru_utime + usage.ru_stime, peak / 1e9


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", type=int, nargs="*", default=[5000, 50000])
    print("| velocity | traces | wall (s) | processor (s) | peak (GB) |\n" + "| --- " * 5 + "|")
    warm_up = 50
    for traces in (warm_up, *parser.parse_args().traces):
        with tempfile.TemporaryDirectory() as name:
            # In a process of its own, since a child's peak memory starts from its parent's.
            with ProcessPoolExecutor(1) as pool:
                pool.submit(write_inputs, Path(name), traces, traces <= 5000).result()
            for route, velocity in ROUTES.items():
                if Path(name, velocity).exists():
                    wall, processor, peak = measure(Path(name), velocity)
                    if traces != warm_up:
                        figures = f"{wall:.1f} | {processor:.1f} | {peak:.2f}"
                        print(f"| {route} | {traces:,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
