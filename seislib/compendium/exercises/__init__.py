"""Exercises that check themselves: the checks, the two editions, and marking."""

from seislib.compendium.exercises.practical import Practical

__all__ = ["Practical"]
