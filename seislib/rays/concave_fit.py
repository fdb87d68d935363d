"""Fitting a concave traveltime curve to picks, and telling when none will do.

Both calls take positive offsets in order, with at least three different ones.
"""

import numpy as np

from seislib._checks import Floats

_INTERVALS = 96
_GROUPS = 64
# Where, as a fraction of the spread, the curve may bend more sharply than it does farther out.
_NEAR_FIELDS = (100.0, 0.3, 0.1, 0.03, 0.01)
_WEIGHTS = np.logspace(-16, 4, 81)


def fit_slowness(distance: Floats, time: Floats) -> tuple[Floats, Floats, float]:
    """Return knots, the curve's slope p at them, and the rms misfit.

    The slope is linear between knots and never rises. Its roughness is penalised, by the weight
    that makes the picks most likely. The knots stop where p is uncertain by more than a fifth.
    """
    from scipy.optimize import nnls

    if np.ptp(time) == 0 or np.cov(distance, time)[0, 1] <= 0:
        raise ValueError(
            f"time must grow with distance, got {time[0]:g} s at {distance[0]:g} m "
            f"and {time[-1]:g} s at {distance[-1]:g} m, with no rise on average"
        )
    reach, latest = distance[-1], time.max()
    x, t = distance / reach, time / latest
    knots = _knots(x)
    # The unknowns are the slope's fall over each interval, and last the slope that remains.
    start, width = knots[:-1], np.diff(knots)
    inside = np.clip(x[:, None] - start, 0, width)
    design = np.column_stack([np.minimum(x[:, None], start) + inside * (1 - inside / width / 2), x])
    orthogonal, triangle = np.linalg.qr(design)
    data = orthogonal.T @ t
    outside = float(np.sum((t - orthogonal @ data) ** 2))

    trials = [_smoothing(triangle, data, outside, t.size, knots, near) for near in _NEAR_FIELDS]
    penalty = min(trials, key=lambda trial: trial[0])[1]
    system = np.vstack([triangle, penalty])
    falls = nnls(system, np.append(data, np.zeros(len(penalty))), maxiter=100 * knots.size)[0]
    slope = np.cumsum(falls[::-1])[::-1]
    rms = float(np.sqrt(np.mean((design @ falls - t) ** 2)))

    free = falls > 0
    free[-1] = True
    response = np.triu(np.ones((knots.size, knots.size)))[:, free] @ np.linalg.pinv(system[:, free])
    clear = slope > np.maximum(5 * rms * np.linalg.norm(response, axis=1), 1e-4 * slope[0])
    count = np.flatnonzero(clear).max(initial=-1) + 1
    if count == 0:  # the picks bear out no more than a straight line
        count, slope = 1, np.array([x @ t / (x @ x)])
        rms = float(np.sqrt(np.mean((slope * x - t) ** 2)))
    return knots[:count] * reach, slope[:count] * latest / reach, rms * latest


def find_skip(distance: Floats, time: Floats) -> float | None:
    """Return the last offset before the picks are delayed, or None if one concave curve fits.

    Two concave curves, one on each side of a break, must fit far better than one: by more than
    chance allows, by more than one bad pick explains, and by a good part of the scatter.
    """
    offsets, index = np.unique(distance, return_inverse=True)
    groups = min(offsets.size, _GROUPS)
    if groups < 10:
        return None
    group = index * groups // offsets.size
    count = np.bincount(group)
    x, t = np.bincount(group, distance) / count, np.bincount(group, time) / count

    def split_at(k: int) -> Floats:
        near = _concave(x[:k], t[:k], count[:k], 0.0)
        return np.append(near, _concave(x[k:], t[k:], count[k:], x[k]))

    splits = {k: split_at(k) for k in range(4, groups - 3)}
    floor = (5e-4 * time.max()) ** 2  # no pick is trusted more closely than this
    costs = {k: count @ (t - fit) ** 2 for k, fit in splits.items()}
    k = max(k for k, cost in costs.items() if cost <= min(costs.values()) + floor / 100)
    gain = count * ((t - _concave(x, t, count, 0.0)) ** 2 - (t - splits[k]) ** 2)
    # The median ignores the few picks that share a group across the break.
    near = group < k
    fitted = np.append(
        _extended(distance[near], x[:k], splits[k][:k]),
        _extended(distance[~near], x[k:], splits[k][k:]),
    )
    scatter = max((1.48 * np.median(np.abs(time - fitted))) ** 2, costs[k] / time.size, floor)
    chance = 60 * max(24 / time.size, 1) ** 2  # a handful of picks understates its scatter
    if gain.sum() - gain.max() <= max(chance, time.size) * scatter:
        return None
    return float(distance[near][-1])


def _extended(points: Floats, x: Floats, t: Floats) -> Floats:
    """Interpolate linearly, and continue the end segments outward."""
    k = np.clip(np.searchsorted(x, points), 1, x.size - 1)
    return t[k] + (points - x[k]) * (t[k] - t[k - 1]) / (x[k] - x[k - 1])


def _concave(x: Floats, t: Floats, count: np.ndarray, origin: float) -> Floats:
    """Return the best rising, concave polyline; it starts from t = 0 only if ``origin`` is 0."""
    from scipy.optimize import nnls

    design = (np.minimum.outer(x, x) - origin) / x[-1]
    if origin:
        design[:, 0] = 1
    weight = np.sqrt(count)
    return design @ nnls(design * weight[:, None], t * weight, maxiter=100 * x.size)[0]


def _knots(x: Floats) -> Floats:
    """Spread knots half by distance and half by rank, so that they crowd where the picks do."""
    offsets = np.unique(np.append(0, np.maximum(np.round(x, 5), 1e-5)))
    measure = offsets + np.linspace(0, 1, offsets.size)
    return np.interp(np.linspace(0, 2, _INTERVALS + 1), measure, offsets)


def _smoothing(
    design: Floats, data: Floats, outside: float, picks: int, knots: Floats, near: float
) -> tuple[float, Floats]:
    """Return the best restricted-likelihood score for one near field, and its weighted penalty.

    The penalty is ∫ (x + near)⁴ p″² dx. Concavity is ignored here, which keeps the problem linear.
    """
    width = np.diff(knots)
    scale = ((knots[1:-1] + near) / (1 + near)) ** 2 / np.sqrt((width[1:] + width[:-1]) / 2)
    penalty = scale[:, None] * np.diff(np.eye(width.size, knots.size) / width[:, None], axis=0)
    # Remove what the penalty leaves free, a slope linear in x; the rest is a ridge regression.
    free = np.column_stack([design[:, :-1] @ width, design[:, -1]])
    rest = np.linalg.qr(free, mode="complete")[0][:, 2:]
    bends = design[:, :-1] @ (np.tri(width.size, k=-1)[:, :-1] * width[:, None] / scale)
    vectors, singular, _ = np.linalg.svd(rest.T @ bends, full_matrices=False)
    variance = 1 + singular**2 / _WEIGHTS[:, None]
    misfit = outside + np.sum((vectors.T @ rest.T @ data) ** 2 / variance, axis=1)
    score = (picks - 2) * np.log(misfit + 1e-20) + np.log(variance).sum(axis=1)
    return float(score.min()), np.sqrt(_WEIGHTS[score.argmin()]) * penalty
