"""The limit on the memory that a user's file may ask for."""

import os

MEMORY_VARIABLE = "SEISLIB_MEMORY_GB"
DEFAULT_MEMORY_GB = 4.0


def require_memory(size: float, what: str) -> None:
    """Refuse ``what``, of ``size`` bytes, if it is over the limit."""
    setting = os.environ.get(MEMORY_VARIABLE) or DEFAULT_MEMORY_GB
    try:
        limit = float(setting)
    except ValueError:
        raise ValueError(f"{MEMORY_VARIABLE} must be a number, got {setting!r}") from None
    if not size <= limit * 1e9:
        raise ValueError(
            f"{what} would need {size / 1e9:.3g} GB of memory, over the limit of {limit:g} GB "
            f"(the environment variable {MEMORY_VARIABLE} sets it)"
        )
