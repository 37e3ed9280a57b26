"""Reads NeTEx timetables with their blocks, duties and interchanges."""
