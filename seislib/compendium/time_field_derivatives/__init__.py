"""Notebook 3, the derivatives of the time field: its models, measurements and panels."""
