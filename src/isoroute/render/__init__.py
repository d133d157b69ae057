"""Text pages, file formats and plot style, shared by all commands."""
