"""Statistics of look tables: gaps at points, gaps between clear looks and latency."""
