"""From a plan to figures. Every question, and the search, gets them here."""
