"""Capacity of lines and stations, whatever the timetable."""
