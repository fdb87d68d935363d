"""Paper 1: the models, experiments and panels of its notebook."""
