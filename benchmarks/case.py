"""What a module in ``benchmarks/rows`` returns from its ``cases()``."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Contender:
    """One side of a comparison.

    Parameters
    ----------
    name
        What the table calls it.
    prepare
        Does the imports and the set-up, untimed, and returns the call to time.
    error
        Gives the error of that call's result against the truth.
    share
        The fraction of the job that the call does. A slow peer's time is divided by it.
    """

    name: str
    prepare: Callable[[], Callable[[], Any]]
    error: Callable[[Any], float] | None = None
    share: float = 1


@dataclass(frozen=True)
class Case:
    """One job, done by this library and by a peer.

    Parameters
    ----------
    work
        The job, in a few words.
    target
        How many times faster than the peer we aim to be.
    ours, peer
        The two sides.
    error_unit
        The unit of both errors.
    larger
        Our call on ten times the work.
    """

    work: str
    target: float
    ours: Contender
    peer: Contender
    error_unit: str = ""
    larger: Contender | None = None
