"""Seismic traveltimes and reflections: the library under the five notebooks.

Units are SI, angles are degrees, z is depth (positive down), and times run from source to receiver.
Each name loads its module on first use, so that ``import seislib`` is immediate.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "models.grid": ["Grid"],
    "models.section": ["Section"],
    "models.medium": ["Medium"],
    "models.layered": ["LayeredModel"],
    "models.profile": ["Profile"],
    "models.picks": ["Picks", "RmsPicks"],
    "models.coefficients": ["zoeppritz", "scattering_matrix"],
    "models.avo": ["aki_richards", "shuey"],
    "rays.eikonal": ["traveltime", "surface_traveltime"],
    "rays.tau": ["refraction_curve", "reflection_curve"],
    "rays.first_arrivals": ["first_arrivals"],
    "rays.flattening": ["flatten_earth"],
    "rays.herglotz": ["invert_refraction"],
    "rays.joint_inversion": ["invert_anisotropy"],
    "rays.arrivals": ["arrivals"],
    "rays.sequences": ["reflection_sequences"],
    "rays.two_point": ["two_point_ray", "two_point_rays"],
    "rays.midpoint": ["midpoint_derivatives", "shot_derivatives", "nmo_ellipse", "predict_times"],
    "waves.wavelets": ["ricker"],
    "waves.ray_gather": ["ray_gather"],
    "waves.acoustic": ["acoustic_gather"],
    "waves.elastic": ["elastic_gather"],
    "waves.kirchhoff": ["kirchhoff_gather"],
    "waves.plane_reflection": ["plane_reflection"],
    "waves.reflection_operator": ["effective_coefficient"],
    "waves.aperture": ["hidden_share"],
    "waves.axisymmetric": ["axisymmetric_gather"],
    "waves.shots": ["many_shots"],
    "imaging.image_rays": ["image_rays"],
    "imaging.depth": ["time_to_depth", "depth_to_time"],
    "imaging.conversion": ["traces_to_depth"],
    "imaging.migration": ["time_migration"],
    "io.sections": ["read_section", "write_section"],
    "io.velocity": ["read_velocity", "write_velocity"],
    "io.profiles": ["read_profile", "write_profile"],
    "io.picks": ["read_picks", "write_picks", "read_rms_picks", "write_rms_picks"],
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'seislib' has no attribute {name!r}")
    return getattr(import_module(f"seislib.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
