"""Edits to the tables of a case in railway terms, as a planner would say them.

Each takes tables as `case_to_tables` gives them and returns new ones, which share whatever is unchanged.
None checks the outcome: that is the reader's job.
"""
