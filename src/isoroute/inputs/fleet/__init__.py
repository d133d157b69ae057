"""Construction of a request's spacecraft from its sources and settings."""
