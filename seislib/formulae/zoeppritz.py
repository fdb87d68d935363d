"""Zoeppritz's equations, from plane-wave potentials and the conditions at a welded contact.

Medium 1 lies above the plane z = 0 and medium 2 below it. Every wave has the horizontal slowness p,
and ξ and η are the vertical slownesses of P and S.
"""

import functools
from typing import NamedTuple

import sympy as sp

x, z, t = sp.symbols("x z t", real=True)
omega, p = sp.symbols("omega p", positive=True)
alpha = dict(enumerate(sp.symbols("alpha1 alpha2", positive=True), 1))
beta = dict(enumerate(sp.symbols("beta1 beta2", positive=True), 1))
rho = dict(enumerate(sp.symbols("rho1 rho2", positive=True), 1))
xi = dict(enumerate(sp.symbols("xi1 xi2"), 1))
eta = dict(enumerate(sp.symbols("eta1 eta2"), 1))
theta = dict(enumerate(sp.symbols("theta1 theta2"), 1))
delta = dict(enumerate(sp.symbols("delta1 delta2"), 1))
UNKNOWNS = sp.Matrix(sp.symbols("R_P R_S T_P T_S"))
DOWN, UP = 1, -1


class Wave(NamedTuple):
    """A plane wave of unit displacement: "P" or "S", in medium 1 or 2, going `DOWN` or `UP`."""

    kind: str
    medium: int
    way: int


INCIDENT = (Wave("P", 1, DOWN), Wave("S", 1, DOWN), Wave("P", 2, UP), Wave("S", 2, UP))
SCATTERED = tuple(Wave(kind, medium, -way) for kind, medium, way in INCIDENT)


def potential(wave: Wave) -> sp.Expr:
    """Return φ for P or ψ for S, scaled to a unit displacement with Aki and Richards' sign."""
    kind, k, way = wave
    scale, vertical = (alpha[k], xi[k]) if kind == "P" else (-way * beta[k], eta[k])
    return scale / (sp.I * omega) * sp.exp(sp.I * omega * (p * x + way * vertical * z - t))


def displacement(wave: Wave) -> sp.Matrix:
    """Return (u_x, u_z): the gradient of φ, or the curl of ψ."""
    along, down = (potential(wave).diff(c) for c in (x, z))
    return sp.Matrix([along, down] if wave.kind == "P" else [-down, along])


def contact_values(wave: Wave) -> sp.Matrix:
    """Return u_z, u_x, σ_zz / iω and σ_xz / iω on the interface, without their common phase."""
    k, (ux, uz) = wave.medium, displacement(wave)
    mu = rho[k] * beta[k] ** 2
    lame = rho[k] * alpha[k] ** 2 - 2 * mu
    normal = lame * (ux.diff(x) + uz.diff(z)) + 2 * mu * uz.diff(z)
    shear = mu * (ux.diff(z) + uz.diff(x))
    values = sp.Matrix([uz, ux, normal / (sp.I * omega), shear / (sp.I * omega)])
    on_interface = values.subs({x: 0, z: 0, t: 0}).expand()
    wave_equation = {xi[k] ** 2: alpha[k] ** -2 - p**2, eta[k] ** 2: beta[k] ** -2 - p**2}
    return on_interface.subs(wave_equation).applyfunc(sp.factor)


@functools.cache
def system(incident: Wave = INCIDENT[0]) -> tuple[sp.Matrix, sp.Matrix]:
    """Return the matrix and right-hand side that make the four contact values continuous."""

    def jump(wave: Wave) -> sp.Matrix:
        return contact_values(wave) * (1 if wave.medium == 2 else -1)

    matrix = sp.Matrix.hstack(*map(jump, SCATTERED))
    return matrix.as_immutable(), (-jump(incident)).as_immutable()


def in_slownesses(expression: sp.Matrix) -> sp.Matrix:
    """Write the P angles θ and the S angles δ by their slownesses, which is Snell's law."""
    waves = [(theta[k], alpha[k], xi[k]) for k in xi] + [(delta[k], beta[k], eta[k]) for k in eta]
    for angle, speed, vertical in waves:
        sine, cosine = speed * p, speed * vertical
        doubled = {sp.cos(2 * angle): 1 - 2 * sine**2, sp.sin(2 * angle): 2 * sine * cosine}
        expression = expression.subs(doubled).subs({sp.sin(angle): sine, sp.cos(angle): cosine})
    return expression


def printed_system() -> tuple[sp.Matrix, sp.Matrix]:
    """Return paper 2's equation (6), in our letters for velocities and densities."""
    sin, cos = sp.sin, sp.cos
    (a1, a2), (b1, b2), (t1, t2), (d1, d2) = (s.values() for s in (alpha, beta, theta, delta))
    r = rho[2] / rho[1]
    columns = [
        [cos(t1), sin(t1), cos(2 * d1), sin(2 * t1)],
        [-sin(d1), cos(d1), -b1 / a1 * sin(2 * d1), a1 / b1 * cos(2 * d1)],
        [cos(t2), -sin(t2), -r * a2 / a1 * cos(2 * d2), r * a1 / a2 * (b2 / b1) ** 2 * sin(2 * t2)],
        [sin(d2), cos(d2), -r * b2 / a1 * sin(2 * d2), -r * a1 * b2 / b1**2 * cos(2 * d2)],
    ]
    return sp.Matrix(columns).T, sp.Matrix([cos(t1), -sin(t1), -cos(2 * d1), sin(2 * t1)])


@functools.cache
def solution(incident: Wave = INCIDENT[0]) -> sp.Matrix:
    """Solve `system` by Cramer's rule, for the four waves of `SCATTERED`."""
    matrix, right = system(incident)

    def determinant(column: int | None) -> sp.Expr:
        columns = [right if k == column else matrix[:, k] for k in range(4)]
        return sp.expand(sp.Matrix.hstack(*columns).det(method="laplace"))

    return (sp.Matrix([determinant(k) for k in range(4)]) / determinant(None)).as_immutable()


def grouped_solution() -> tuple[dict[sp.Symbol, sp.Expr], sp.Matrix]:
    """Return Aki and Richards' abbreviations, and `solution` for incident P written in them.

    This is the form that the compiled code evaluates. `ungroup` undoes it.
    """
    a, b, c, d, e, f, g, h, big_d = sp.symbols("a b c d E F G H D")
    groups = {
        d: 2 * (rho[2] * beta[2] ** 2 - rho[1] * beta[1] ** 2),
        a: rho[2] - rho[1] - d * p**2,
        b: rho[2] - d * p**2,
        c: rho[1] + d * p**2,
        e: b * xi[1] + c * xi[2],
        f: b * eta[1] + c * eta[2],
        g: a - d * xi[1] * eta[2],
        h: a - d * xi[2] * eta[1],
        big_d: e * f + g * h * p**2,
    }
    numerators = [
        (b * xi[1] - c * xi[2]) * f - (a + d * xi[1] * eta[2]) * h * p**2,
        -2 * xi[1] * p * (a * b + c * d * xi[2] * eta[2]) * alpha[1] / beta[1],
        2 * rho[1] * xi[1] * f * alpha[1] / alpha[2],
        2 * rho[1] * xi[1] * h * p * alpha[1] / beta[2],
    ]
    return groups, sp.Matrix(numerators) / big_d


def ungroup(expression: sp.Basic) -> sp.Basic:
    """Write out the abbreviations of `grouped_solution`."""
    return expression.subs(list(grouped_solution()[0].items())[::-1])
