"""The finite-difference core under the acoustic, elastic and axisymmetric solvers."""
