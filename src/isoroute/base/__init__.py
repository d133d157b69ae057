"""What every layer may use: errors, notes, words, limits, progress and compiling."""
