"""Wavelets, ray synthetics, Kirchhoff integrals, exact solutions and finite differences."""
