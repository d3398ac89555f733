"""Solving a linear program over rational functions, so that one answer serves a whole region.

Read in this order: `functions`, `linear`, `elimination`, `pivoting`, `regions`. Nothing here is trusted.
"""
