"""A claim at every point of a grid: in order, on many cores, and resumable."""
