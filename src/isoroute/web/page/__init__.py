"""The private routes that only the explorer's own page calls."""
