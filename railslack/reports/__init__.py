"""Results as pages and as tables."""
