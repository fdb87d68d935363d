"""The types that describe the Earth and the data, and plane-wave coefficients."""
