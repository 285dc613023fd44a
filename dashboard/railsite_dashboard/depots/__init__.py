"""The depot planning page."""
