"""Dated passes over points and areas, with their viewing geometry."""
