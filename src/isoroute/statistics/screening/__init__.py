"""Compiled versions of the gap statistics, which the search uses to screen candidates."""
