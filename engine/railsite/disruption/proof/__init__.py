"""The lower bound: branch and cut over a master LP, and the compact MIP as its reference."""
