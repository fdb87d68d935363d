"""Matplotlib views in one house style."""
