"""Time migration and the semi-geodesic transform."""
