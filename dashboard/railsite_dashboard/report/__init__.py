"""The single-file HTML report, and the download buttons for every export."""
