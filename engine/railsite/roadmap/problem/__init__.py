"""What a roadmap may choose, and when."""
