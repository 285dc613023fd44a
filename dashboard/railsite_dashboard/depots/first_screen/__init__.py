"""What the planning page shows without scrolling."""
