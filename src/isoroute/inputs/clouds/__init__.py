"""The chance of a clear look, as users give it: shares, and grids of cloud cover."""
