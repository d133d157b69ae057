"""From a request to a plan: who flies, over what time and ground, and by which engine."""
