"""Gap statistics over an area, from an adaptive survey of its parallels."""
