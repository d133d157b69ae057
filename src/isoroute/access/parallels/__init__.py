"""Accesses along parallels of latitude, as the traces that the engines read."""
