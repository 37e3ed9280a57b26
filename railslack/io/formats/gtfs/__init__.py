"""GTFS feeds, with the crew runs and supplements of TODS."""
