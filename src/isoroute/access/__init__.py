"""Access geometry: when and where an instrument can see the ground."""
