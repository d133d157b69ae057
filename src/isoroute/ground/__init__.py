"""The ground that a request covers: belts, regions, sites and cloud grids, as frozen data."""
