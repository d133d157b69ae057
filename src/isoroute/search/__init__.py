"""The constellation search: orbit selection, simulated annealing and the workers that run it.

An *arrangement* is an array of positions, with one row for each new satellite: its RAAN and its
phase (argument of latitude) at the epoch, in degrees. The search *screens* many arrangements
cheaply, on a few parallels or on probes (points, each over an interval of time). It then
*verifies* the best ones on all the ground, with the code of `revisit`. Work is counted in estimated
microseconds of one core, not measured, so that a result does not depend on the machine's speed.
"""
