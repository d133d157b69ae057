"""Reading of files, option values and the mission catalogue into fleets and requests."""
