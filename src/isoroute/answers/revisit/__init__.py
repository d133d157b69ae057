"""The gaps by latitude: the answer of `revisit`, which a design carries too."""
