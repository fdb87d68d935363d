"""The first guess at a 3-D ray: the ray through flat layers like those under the midpoint."""

import math
from typing import Any

import numpy as np

from seislib._checks import Floats
from seislib.rays.compiled_fields import evaluate
from seislib.rays.dynamic_equations import Vector, lean_kernel

GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


@lean_kernel
def _depth_near(table: Floats, index: int, x: float, y: float) -> float:
    """Return an interface's depth, sought on a widening spiral if it is undefined at (x, y)."""
    for k in range(1000):
        radius, angle = 1.012**k - 1, k * GOLDEN_ANGLE
        depth = evaluate(
            table, index, x + radius * math.cos(angle), y + radius * math.sin(angle), 0.0
        )
        if abs(depth[0]) < math.inf:
            return depth[0]
    return math.nan


@lean_kernel
def flat_guess(
    table: Floats, layers: int, reflections: Any, source: Vector, receiver: Vector, slabs: Floats
) -> tuple[Vector, float]:
    """Return a take-off direction and a rough length of the ray (m). ``slabs`` is scratch space."""
    east, north = receiver[0] - source[0], receiver[1] - source[1]
    x, y, offset = source[0] + east / 2, source[1] + north / 2, math.hypot(east, north)
    z, drop, way, count, fastest = source[2], 0.0, 0.0, 0, 0.0
    for leg in range(len(reflections) + 1):
        last = leg == len(reflections)
        target = receiver[2] if last else _depth_near(table, layers + reflections[leg], x, y)
        way, drop = way or np.sign(target - z), drop + abs(target - z)
        for step in range(layers):
            layer = step if target > z else layers - 1 - step
            wall, end = (layer + 1 if target > z else layer), target
            if 0 < wall < layers:
                depth = evaluate(table, layers + wall, x, y, 0.0)[0]
                end = depth if (target - depth) * (target - z) > 0 else target
            if (end - z) * (target - z) > 0 and count < len(slabs):
                slabs[count, 0] = abs(end - z)
                slabs[count, 1] = evaluate(table, layer, x, y, z)[0]
                slabs[count, 2] = evaluate(table, layer, x, y, end)[0]
                fastest = max(fastest, slabs[count, 1], slabs[count, 2])
                z, count = end, count + 1
    length = math.hypot(offset, drop)
    sine = offset / length
    if count > 0 and offset > 0:
        low, high = 0.0, 1 / fastest  # bracket the horizontal slowness
        for _ in range(30):
            p, reach = (low + high) / 2, 0.0
            for k in range(count):  # exact where velocity is linear in depth
                a, b = p * slabs[k, 1], p * slabs[k, 2]
                reach += slabs[k, 0] * (a + b) / (math.sqrt(1 - a * a) + math.sqrt(1 - b * b))
            low, high = (p, high) if reach < offset else (low, p)
        sine = low * slabs[0, 1] if 0 < low * slabs[0, 1] < 1 else sine
    scale, cosine = (sine / offset if offset > 0 else 0.0), math.sqrt(1 - sine * sine)
    return (scale * east, scale * north, -cosine if way < 0 else cosine), length
