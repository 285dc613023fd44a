"""From drawn lines to a small network of stations and junctions."""
