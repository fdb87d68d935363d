"""Paper 4, the semi-geodesic transform: its models, its experiment and its figures."""
