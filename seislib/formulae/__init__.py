"""SymPy derivations. The numerics use these expressions, or tests hold them together."""
