"""Pages, file formats and the style of figures. Nothing here knows a question."""
