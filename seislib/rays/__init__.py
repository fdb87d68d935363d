"""The eikonal equation, τ(p) and its inversion, propagators and dynamic ray tracing."""
