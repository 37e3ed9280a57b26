"""Turns files into plans and settings, and back."""
