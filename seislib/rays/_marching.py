"""Factored fast marching in 2-D and 3-D, with a calendar queue in place of one large heap.

The time is T = r τ, where r is the distance from the source and τ, a mean slowness, is smooth
there. The arrays are flat, and have a border of two nodes, so that no stencil needs a bounds test.
"""

import math

import numpy as np
from numpy import uint64 as at  # an unsigned index spares Numba the test for a negative one
from numpy.typing import NDArray

from seislib._checks import Floats
from seislib._jit import kernel

# A node's rank is its place in the order of arrival, or else one of these.
OPEN = 2**31 - 2
BORDER = 2**31 - 1
NONE = -1  # ends a linked list
ENTRY = np.dtype([("time", np.float64), ("node", np.int32), ("next", np.int32)])

Integers = NDArray[np.int32]
Entries = NDArray[np.void]


@kernel(forceinline=True, fastmath={"contract"})
def _upwind(
    field: Floats, rank: Integers, node: int, stride: int, per_step: float, x: float, square: float
) -> tuple[float, float]:
    """Return a and b such that r |∂T/∂x| = a τ − b, by the upwind difference along one axis.

    ``x`` is the node's offset from the source along the axis, and ``square`` is r².
    """
    before, after = rank[at(node - stride)], rank[at(node + stride)]
    first = min(before, after)
    back = stride if after < before else -stride
    outward = -x if after < before else x
    near, far = field[at(node + back)], field[at(node + 2 * back)]
    half = 0.5 if rank[at(node + 2 * back)] < first else 0.0  # second order where it is causal
    scale = square * per_step
    a = (1 + half) * scale + outward
    b = (near + half * (2 * near - far)) * scale
    # The line of nodes nearest to the source has no earlier neighbour, yet r slopes across it.
    slope = abs(x) if abs(x) * per_step < 0.500001 else 0.0
    usable = (first < OPEN) & (a > 0)
    return (a if usable else slope), (b if usable else 0.0)


@kernel(forceinline=True, fastmath={"contract"})
def _root(ax: float, bx: float, ay: float, by: float, az: float, bz: float, right: float) -> float:
    """Solve Σ max(a τ − b, 0)² = right for τ, dropping the axes that prove not to be upwind."""
    for _ in range(3):
        norm = ax * ax + ay * ay + az * az
        # Lagrange's identity gives the discriminant without cancellation.
        xy, xz, yz = ax * by - ay * bx, ax * bz - az * bx, ay * bz - az * by
        root = math.sqrt(norm * right - (xy * xy + xz * xz + yz * yz))
        tau = (ax * bx + ay * by + az * bz + root) / norm
        if (ax * tau >= bx) & (ay * tau >= by) & (az * tau >= bz):
            break
        if bx > 0 and xy <= 0 and xz <= 0:
            ax = bx = 0.0
        elif by > 0 and yz <= 0:
            ay = by = 0.0
        else:
            az = bz = 0.0
    return tau


@kernel(forceinline=True)
def _heap_push(heap: Entries, size: int, time: float, node: int) -> None:
    """Put an entry at place ``size`` of a binary heap, and let it rise."""
    while size > 0:
        parent = heap[at((size - 1) >> 1)]
        if parent["time"] <= time:
            break
        heap[at(size)] = parent
        size = (size - 1) >> 1
    heap[at(size)]["time"] = time
    heap[at(size)]["node"] = node


@kernel(forceinline=True)
def _heap_pop(heap: Entries, size: int) -> None:
    """Remove the earliest entry, leaving ``size`` of them."""
    hole, child = 0, 1
    while child < size:
        child += heap[at(child + 1)]["time"] < heap[at(child)]["time"]
        heap[at(hole)] = heap[at(child)]
        hole, child = child, 2 * child + 1
    _heap_push(heap, hole, heap[at(size)]["time"], heap[at(size)]["node"])


@kernel(fastmath={"contract"})
def march(
    field: Floats,
    rank: Integers,
    strides: tuple[int, ...],
    per_step: tuple[float, ...],
    offsets: Floats,
    seeds: Entries,
    bounds: tuple[float, float],
    buckets: Integers,
    per_time: float,
    pool: Entries,
    heap: Entries,
) -> bool:
    """Turn ``field`` from slowness into τ, earliest node first; return False if out of room.

    ``offsets[axis, i]`` is the distance from the source along an axis, and ``per_step`` is
    1 / spacing. τ is kept within ``bounds``. A trial time waits in bucket ``time * per_time``, a
    linked list in ``pool``. Only the current bucket is sorted, in ``heap``, so the order is exact
    although the heap stays tiny. A node may be queued several times, and its earliest time wins.
    """
    solid = len(strides) == 3  # known when compiling, so that 2-D pays nothing for y
    size = used = accepted = 0
    free, today, last = NONE, 0, len(buckets) - 1
    for seed in seeds:
        _heap_push(heap, size, seed["time"], seed["node"])
        size += 1

    while True:
        while size == 0:
            if today == last:
                return True
            today += 1
            link = buckets[at(today)]
            while link != NONE:
                entry = pool[at(link)]
                if rank[at(entry["node"])] == OPEN:
                    _heap_push(heap, size, entry["time"], entry["node"])
                    size += 1
                following = entry["next"]
                entry["next"] = free
                free, link = link, following
        now, centre = heap[0]["time"], heap[0]["node"]
        size -= 1
        _heap_pop(heap, size)
        if rank[at(centre)] != OPEN:
            continue
        if max(size, used) + 6 > len(pool):
            return False

        i, rest = divmod(at(centre), at(strides[0]))
        j, k = divmod(rest, at(strides[1])) if solid else (at(2), rest)
        x, y, z = offsets[0, i], offsets[1, j] if solid else 0.0, offsets[-1, k]
        distance = math.sqrt(x * x + y * y + z * z)
        if distance > 0:
            field[at(centre)] = now / distance
        rank[at(centre)] = accepted
        accepted += 1

        waiting = 0
        for axis in range(len(strides)):
            waiting |= (rank[at(centre - strides[axis])] == OPEN) << (2 * axis)
            waiting |= (rank[at(centre + strides[axis])] == OPEN) << (2 * axis + 1)
        while waiting:
            side = _LOWEST_BIT[at(waiting)]
            waiting &= waiting - 1
            axis, sign = side >> 1, 2 * (side & 1) - 1
            di, dk = sign * (axis == 0), sign * (axis == len(strides) - 1)
            dj = sign - di - dk if solid else 0
            node = centre + di * strides[0] + dj * strides[1] + dk
            x, z = offsets[0, i + at(di)], offsets[-1, k + at(dk)]
            y = offsets[1, j + at(dj)] if solid else 0.0
            square = x * x + y * y + z * z
            if square == 0:
                continue
            ax, bx = _upwind(field, rank, node, strides[0], per_step[0], x, square)
            az, bz = _upwind(field, rank, node, 1, per_step[-1], z, square)
            ay = by = 0.0
            if solid:
                ay, by = _upwind(field, rank, node, strides[1], per_step[1], y, square)
            tau = _root(ax, bx, ay, by, az, bz, square * field[at(node)] ** 2)
            tau = max(tau, bounds[0]) if tau < bounds[1] else bounds[1]
            time = max(tau * math.sqrt(square), now * (1 + 1e-15))

            day = int(min(time * per_time, last))
            if day <= today:
                _heap_push(heap, size, time, node)
                size += 1
                continue
            if free == NONE:
                link = used
                used += 1
            else:
                link, free = free, pool[at(free)]["next"]
            entry = pool[at(link)]
            entry["time"], entry["node"], entry["next"] = time, node, buckets[at(day)]
            buckets[at(day)] = link


_LOWEST_BIT = np.array([(bits & -bits).bit_length() - 1 for bits in range(64)])
