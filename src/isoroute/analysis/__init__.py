"""Analysis: computes the figures of a plan, for every command and for the search."""

# Import Numba here, rather than at the end of a long chain of imports. At certain stack depths,
# CPython 3.11 maps and unmaps a chunk of its frame stack for each call in Numba's set-up loops,
# which adds 0.2 s. The start-up benchmark shows whether a command has hit such a depth.
import isoroute.base.compiled  # noqa: F401
