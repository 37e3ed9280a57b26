"""Measures that make a replacement timetable, and the journeys of its passengers."""
