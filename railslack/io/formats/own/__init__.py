"""The project's own timetable, circulation and shift XML."""
