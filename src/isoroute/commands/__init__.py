"""One package per command, each with its request, its result and its views."""
