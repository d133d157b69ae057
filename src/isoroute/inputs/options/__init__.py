"""The table of options, and the typed settings that are built from it."""
