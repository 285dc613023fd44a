"""The sidebar of the planning page, which the Studies page shares."""
