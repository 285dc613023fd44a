"""A reader per format. Text that can name other files or addresses is parsed here, and none is followed."""
