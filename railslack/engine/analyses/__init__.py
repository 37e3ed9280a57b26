"""The questions a planner asks, each answered with a result object."""
