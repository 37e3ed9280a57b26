"""The event graph as arrays."""
