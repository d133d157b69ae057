"""Accesses at individual ground points."""
