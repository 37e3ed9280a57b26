"""Carries primary delays through the event graph."""
