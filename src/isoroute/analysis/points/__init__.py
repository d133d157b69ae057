"""Look tables at ground points, and the ways of sampling an area with points."""
