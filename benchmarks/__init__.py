"""This library beside its peers, measured in one run: see docs/performance.md."""
