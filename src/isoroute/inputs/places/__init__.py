"""Readers for the sites and regions that users specify as text, names or files."""
