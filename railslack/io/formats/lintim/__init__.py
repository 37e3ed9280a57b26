"""LinTim and TimPassLib folders: a periodic event-activity network with a timetable."""
