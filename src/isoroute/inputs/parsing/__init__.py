"""Parsers for text and for values as users type them. They load without NumPy."""
