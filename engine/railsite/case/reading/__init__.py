"""From bytes to raw tables: encodings, CSV, workbooks and zips."""
