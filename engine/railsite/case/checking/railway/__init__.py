"""Reads the tables that differ in a case in railway terms."""
