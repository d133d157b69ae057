"""Parsers for text files and for option values. The value parsers load without NumPy."""
