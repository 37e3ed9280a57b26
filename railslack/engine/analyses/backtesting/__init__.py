"""The parts of a backtest: scoring one split, pooling the splits, and the result."""
