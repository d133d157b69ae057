"""Readers for the clear-sky probability, given as numbers or as a grid of cloud cover."""
