"""Timetables, circulations and shifts, and what they mean on one day."""
