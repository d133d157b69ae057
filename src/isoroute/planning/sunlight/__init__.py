"""What limits on the Sun mean for a plan: the daylight clock, the night and the winter."""
