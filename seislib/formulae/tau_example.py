"""Paper 1, section 7 and its appendix: closed forms for u = cosh(ay) and a constant e."""

from functools import cache
from typing import NamedTuple

import sympy as sp

from seislib.formulae import tau
from seislib.formulae.tau import e, p, u

a, w, s = sp.symbols("a w s", positive=True)  # w = sinh(ay), and s is w at the deepest point
cosine = sp.Symbol("c", positive=True)  # cos α


class HalfCurve(NamedTuple):
    """The paper's X, T and τ."""

    distance: sp.Expr
    time: sp.Expr
    tau: sp.Expr


@cache
def antiderivatives() -> tuple[sp.Expr, sp.Expr]:
    """Return X̃ and T̃ down to w = sinh(ay), in terms of w and c = cos α there.

    Each is proved by differentiating it, and vanishes at the surface.
    """
    distance = sp.atan(p * w / cosine) / a
    time = (sp.atan(w / cosine) + e * sp.atan(w)) / a
    cosh = sp.sqrt(1 + w**2)
    for integral, rate in zip((distance, time), tau.rates(), strict=False):
        derivative = integral.subs(cosine, sp.sqrt(1 - p**2 * cosh**2)).diff(w)
        tau.prove_zero(derivative - rate.subs(u, cosh) / (a * cosh))  # dy = dv / (a cosh ay)
        tau.prove_zero(integral.subs(w, 0))
    return distance, time


def deepest_sinh(sign: int) -> sp.Expr:
    """Return s = sinh(aY), for e of the given sign: equation (16)."""
    return sp.sqrt(tau.turning_velocity(sign) ** 2 - 1)


@cache
def closed_form(sign: int) -> HalfCurve:
    """Return the curve for e of the given sign, in terms of p and s = `deepest_sinh`."""
    if sign < 0:
        distance, time = (f.subs({w: s, cosine: -e}) for f in antiderivatives())
    else:
        rate = tau.turning_depth_rate().subs(tau.gradient, a * s)  # u′ = a sinh(ay)
        flat = tau.flat_length().subs(tau.depth_rate, rate)
        distance, time = (sp.limit(f.subs(w, s), cosine, 0, "+") for f in antiderivatives())
        distance, time = distance + flat, time + p * flat
    return HalfCurve(distance, time, sp.collect(sp.expand(time - p * distance), 1 / a))


def printed_form(sign: int) -> tuple[sp.Expr, sp.Expr]:
    """Return X and T as our copy of the paper prints them. The T for e < 0 is wrong."""
    if sign < 0:
        distance = sp.asin(sp.sqrt((1 - e**2) / p**2 - 1) / sp.sqrt(1 / p**2 - 1)) / a
        root = sp.sqrt((1 - p**2) / ((1 - e**2) * p**2) - 1)
        return distance, (sp.pi / 2 - sp.atan(p * root)) / a
    root = sp.sqrt(1 - p**2)
    distance = sp.pi / (2 * a) + e / (a * root)
    return distance, sp.pi / (2 * a) + e / a * sp.atan(root / p) + e * p / (a * root)
