"""The slips that students make in any exercise, recognised by the factor that they leave."""

from math import pi

_HALVES = "Did you mix up one-way and two-way time, or half and whole distance?"
_SIGN: dict[float, str] = {-1: "The size is right, but the sign is not."}
# In an exponent or a ratio a factor of two is no such slip, and to name it would give the answer.
_NO_PATH_IN = ("", "fraction", "kg/m³")
_FACTOR_OF_TWO = {
    2: f"That is too large by a factor of two. {_HALVES}",
    0.5: f"That is too small by a factor of two. {_HALVES}",
}
_FOR_UNIT: dict[str, dict[float, str]] = {
    "s": {
        0.5: "That looks like a one-way time, and the two-way time is wanted.",
        2: "That is twice too long. Did you double a time that was two-way already?",
        1e3: "That looks like ms, and s are wanted. Or did you divide m by km/s?",
        1e-3: "That is a thousand times too short. Did you divide km by m/s?",
    },
    "m": {1e-3: "That looks like km, and m are wanted."},
    "m²": {1e-6: "That looks like km², and m² are wanted."},
    "m/s": {1e-3: "That looks like km/s, and m/s are wanted."},
    "s/m": {1e3: "That looks like s/km, and s/m are wanted."},
    "s/m²": {
        1e3: "That looks like ms/m², and s/m² are wanted.",
        1e6: "That looks like s/km², and s/m² are wanted.",
    },
    "kg/m³": {1e-3: "That looks like g/cm³, and kg/m³ are wanted."},
    "degrees": {pi / 180: "That looks like radians, and degrees are wanted."},
    "fraction": {100: "That looks like a percentage, and a fraction is wanted."},
}
DEGREES_AS_RADIANS = (
    "It looks as if an angle in degrees went into a function that takes radians. "
    "Convert it with np.radians."
)


def usual_slips(unit: str) -> dict[float, str]:
    """Return what to say when an answer in ``unit`` is out by each factor."""
    return _SIGN | ({} if unit in _NO_PATH_IN else _FACTOR_OF_TWO) | _FOR_UNIT.get(unit, {})
