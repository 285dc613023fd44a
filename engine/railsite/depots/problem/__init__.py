"""What is asked, as arrays: sites, routes, scenarios, and the rules that a plan must keep."""
