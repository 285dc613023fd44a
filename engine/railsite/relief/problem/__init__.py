"""What is asked, as arrays: each track's exposure, and how well each site covers it."""
