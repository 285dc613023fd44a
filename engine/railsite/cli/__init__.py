"""The `railsite` command."""
