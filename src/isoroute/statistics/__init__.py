"""Gap distributions and their statistics, for one parallel and pooled over an area."""
