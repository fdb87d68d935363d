"""Running notebooks, saving figures, claims, exercises, and each paper's models and panels."""
