"""What follows from what a file says. It is decided here, once for all formats."""
