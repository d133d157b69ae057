"""Fast scoring of many candidate constellations, for the search."""
