"""Exact gap distributions along parallels of latitude."""
