"""Many questions to one plan: what-ifs, prices, and better crew plans."""
