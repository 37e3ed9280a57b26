"""Proposes better plans."""
