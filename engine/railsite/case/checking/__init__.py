"""From raw tables to a validated Case."""
