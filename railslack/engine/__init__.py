"""Computes. Never reads, prints or draws."""
