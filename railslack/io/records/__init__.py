"""Running records: planned and actual times, day by day."""
