"""Paper 2: its test model and survey, the comparison with finite differences, and its panels."""
