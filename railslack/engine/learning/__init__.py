"""Learns delay models from running records."""
