"""Units as they are spelled in files, in English and in Russian."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from seislib._checks import Floats
from seislib.io.guards import option, report

FOOT = 0.3048
SLOWEST = 20.0  # m/s: smaller velocities must be in km/s
Names = str | Sequence[str]


class Unit(NamedTuple):
    """What a unit measures, and its size in SI units."""

    dimension: str
    size: float


_LENGTHS = {
    "m meter meters metre metres м": 1.0,
    "km kilometer kilometers kilometre kilometres км": 1e3,
    "cm см": 1e-2,
    "mm мм": 1e-3,
    "ft foot feet": FOOT,
}
_TIMES = {
    "s sec secs second seconds с сек": 1.0,
    "ms msec millisecond milliseconds мс мсек": 1e-3,
    "us μs usec microsecond microseconds мкс": 1e-6,
}
_UNITS = {
    name: Unit(dimension, size)
    for dimension, table in (("length", _LENGTHS), ("time", _TIMES))
    for names, size in table.items()
    for name in names.split()
}
_SHORT_SPEEDS = {"mps": "m/s", "kms": "km/s", "kmps": "km/s", "fps": "ft/s"}


def find_unit(text: str) -> Unit | None:
    """Return the unit that ``text`` spells, such as ``ms``, ``km/s`` or ``m s-1``, or None."""
    name = unicodedata.normalize("NFKC", text).casefold().strip().replace("−", "-").rstrip(".")
    name = _SHORT_SPEEDS.get(name, name)
    ratio = re.fullmatch(r"(\w+?)(?:[ _]per[ _]| ?/ ?|_)(\w+)|(\w+?)[ .*·]?(s)\^?-1", name)
    if ratio is None:
        return _UNITS.get(name)
    above, below = (_UNITS.get(part) for part in ratio.groups() if part)
    if above and below and (above.dimension, below.dimension) == ("length", "time"):
        return Unit("velocity", above.size / below.size)
    return None


def name_list(argument: str, names: Names) -> list[str]:
    """Return names that were given as a list, or as one string with commas."""
    parts = names.split(",") if isinstance(names, str) else names
    if not isinstance(parts, Sequence) or not all(isinstance(part, str) for part in parts):
        raise ValueError(f"{argument} must be names, in a list or between commas, got {names!r}")
    return [part.strip() for part in parts]


def given_units(units: Names | None) -> dict[str, float]:
    """Return the size of the user's unit for each dimension that ``units`` covers."""
    sizes: dict[str, float] = {}
    for name in name_list("units", () if units is None else units):
        unit = find_unit(name)
        if unit is None or unit.dimension in sizes:
            raise ValueError(
                "units must name at most one length (m, km, ft), one time (s, ms) and one "
                f"velocity (m/s, km/s, ft/s), got {units!r}"
            )
        sizes[unit.dimension] = unit.size
    return sizes


def velocity_unit(path: Path, values: Floats, quiet_for_si: bool = False) -> float:
    """Tell m/s from km/s by the size of positive ``values``, report it, and return 1 or 1000."""
    low, high = values.min(), values.max()
    span = f"velocities from {low:g} to {high:g}"
    in_feet = low >= 4500 and high > 14000  # water in ft/s, and faster than any rock in m/s
    if in_feet or low < SLOWEST <= high or high > 30000:
        raise ValueError(f"the unit of {span} is not clear; give it with {option('units')}")
    if high < SLOWEST or not quiet_for_si:
        name = "km/s" if high < SLOWEST else "m/s"
        report(path, f"{span} have no unit, and were taken as {name}; {option('units')} sets it")
    return 1e3 if high < SLOWEST else 1.0
