"""Timetables, circulations and duties as tables."""
