"""Bounds from prices on visits, under which the problem falls apart site by site."""
