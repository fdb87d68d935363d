"""Paper 5, on reflection operators: its models, their rays, our measures and the panels."""
