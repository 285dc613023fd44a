"""The five steps from a timetable to a plan, for a case in railway terms."""
