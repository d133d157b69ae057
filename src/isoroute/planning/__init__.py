"""Planning of a request: its spacecraft, analysis interval, parallels and engine."""
