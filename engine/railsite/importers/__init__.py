"""Timetables and GIS layers, turned into the tables of a case."""
