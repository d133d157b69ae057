"""Constraints: the conditions that an access must meet to count as a look."""
