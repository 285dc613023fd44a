"""What a given plan costs in each scenario, layer by layer."""
