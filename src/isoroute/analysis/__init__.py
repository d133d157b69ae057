"""Analysis: computes the figures of a plan, for every command and for the search."""
