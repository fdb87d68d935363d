"""How long ``import seislib`` and each public function's first call take in a new process."""

import subprocess
import sys
import tempfile
from statistics import median

import seislib as sl
from benchmarks.tables import duration, table, verdict

IMPORT_TARGET, CALL_TARGET = 1.0, 2.0  # s

# Small inputs, so that the time is that of loading. The program times its own making of them too.
PROGRAM = """
import time
start = time.perf_counter()
import seislib as sl
imported = time.perf_counter()
import numpy as np
from seislib.models.picks import Picks, RmsPicks
upper, lower = sl.Medium(2000, 1000, 2000), sl.Medium(3000, 1600, 2300)
layers = sl.LayeredModel([upper, lower], [200])
fluids = sl.LayeredModel([sl.Medium(2000), sl.Medium(3000)], [200])
velocity = sl.Grid(np.tile(1500 + 8 * np.arange(41), (51, 1)), 10)
profile = sl.Profile([0, 2000], [1500, 3500])
image = sl.Section(np.eye(51, 100), 10 * np.arange(51), 0.004)
deep_image = sl.Section(np.eye(51, 41), 10 * np.arange(51), 10, domain="depth")
record = (np.exp(-(np.arange(100) - 20) ** 2 / 25) * (np.arange(100) - 20), 0.004)
x = np.linspace(100, 5000, 30)
refracted = (x, 2 * np.arcsinh(x / 3000))
reflected = (x, 2 * np.arccosh(1 + (x**2 / 4 + 2000**2) / (2 * 1500 * 3500)))
sl.{call}
print(imported - start, time.perf_counter() - imported)
"""
# The arguments of each call. Writers come before readers, which read their files.
CALLS = {
    "zoeppritz": "upper, lower, [10, 60]",
    "scattering_matrix": "upper, lower, [10, 60]",
    "aki_richards": "upper, lower, [10, 20]",
    "shuey": "upper, lower, [10, 20]",
    "traveltime": "velocity, (250, 0)",
    "surface_traveltime": "velocity",
    "refraction_curve": "profile, 1 / 2000",
    "reflection_curve": "profile, 1 / 4000, 1000",
    "first_arrivals": "profile, x",
    "flatten_earth": "profile",
    "invert_refraction": "*refracted",
    "invert_anisotropy": "refracted, reflected, 2000, knots=3",
    "arrivals": "layers, (0, 0), [(300, 0)], [1]",
    "reflection_sequences": "layers",
    "two_point_ray": "layers, (0, 0, 0), (300, 0, 0), [1]",
    "two_point_rays": "layers, [(0, 0, 0)], [(300, 0, 0)], [1]",
    "midpoint_derivatives": "np.ones(6), np.eye(6)",
    "shot_derivatives": "np.ones(6), np.eye(6)",
    "nmo_ellipse": "sl.two_point_ray(layers, (0, 0, 0), (0, 0, 0), [1])",
    "predict_times": "sl.two_point_ray(layers, (0, 0, 0), (9, 0, 0), [1]), (1, 0, 0), (8, 0, 0)",
    "ricker": "x, 25",
    "ray_gather": "layers, (0, 20), [(300, 0)], *record",
    "acoustic_gather": "velocity, (250, 20), [(300, 20)], *record",
    "elastic_gather": "layers, (0, 20), [(300, 0)], *record",
    "kirchhoff_gather": "fluids, (0, 0, 0), [(300, 0, 0)], *record",
    "plane_reflection": "fluids, (0, 0, 0), [(300, 0, 0)], *record",
    "axisymmetric_gather": "fluids, (0, 0, 0), [(300, 0, 0)], *record",
    "effective_coefficient": "*fluids.media, [10, 60], 50",
    "hidden_share": "fluids, (0, 0, 0), [(300, 0, 0)], 0.4",
    "many_shots": "sl.traveltime, velocity, [(0, 0), (250, 0)]",
    "image_rays": "velocity",
    "time_to_depth": "image, velocity, 0.05",
    "depth_to_time": "deep_image, velocity",
    "traces_to_depth": "image, velocity",
    "time_migration": "image, 2000",
    "write_section": "'image.sgy', image",
    "read_section": "'image.sgy'",
    "write_velocity": "'velocity.npz', velocity",
    "read_velocity": "'velocity.npz'",
    "write_profile": "'profile.csv', profile",
    "read_profile": "'profile.csv'",
    "write_picks": "'picks.csv', Picks(*refracted)",
    "read_picks": "'picks.csv'",
    "write_rms_picks": "'rms.csv', RmsPicks([1, 1], [0.5, 1], [1800, 2000])",
    "read_rms_picks": "'rms.csv'",
}


def report(repeats: int) -> str:
    """Return the table of start-up times. One run of each call, not counted, warms the cache."""
    imports, lines = [], []
    functions = [name for name in sl.__all__ if name.islower()]
    with tempfile.TemporaryDirectory() as folder:
        for name in dict.fromkeys([*CALLS, *functions]):
            try:
                runs = [_run(name, folder) for _ in range(repeats + 1)][1:]
            except RuntimeError as error:
                lines.append([f"`{name}`", f"failed: {error}"])
                continue
            imports += [imported for imported, _ in runs]
            lines.append(_line(name, median(called for _, called in runs), CALL_TARGET))
    if imports:
        lines.insert(0, _line("import seislib", median(imports), IMPORT_TARGET))
    return table("Start-up", ["first call in a new process", "time", "target"], lines)


def _run(name: str, folder: str) -> tuple[float, float]:
    if name not in CALLS:
        raise RuntimeError("benchmarks/startup.py has no example of this call")
    program = PROGRAM.format(call=f"{name}({CALLS[name]})")
    run = subprocess.run(
        [sys.executable, "-c", program], cwd=folder, capture_output=True, text=True
    )
    if run.returncode:
        raise RuntimeError(run.stderr.strip().rpartition("\n")[2] or f"status {run.returncode}")
    imported, called = map(float, run.stdout.split())
    return imported, called


def _line(name: str, seconds: float, target: float) -> list[str]:
    return [f"`{name}`", duration(seconds), f"{target:g} s, {verdict(seconds < target)}"]
