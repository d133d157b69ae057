"""Effects on a table of looks: clouds, downlink latency and the loss of spacecraft."""
