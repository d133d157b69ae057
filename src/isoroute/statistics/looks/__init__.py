"""Statistics of look tables: gaps at points, cloud-free gaps and latency."""
