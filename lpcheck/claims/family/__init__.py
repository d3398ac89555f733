"""Programs written with indices: an exact LP on numbers, and a family of LPs on symbols."""
