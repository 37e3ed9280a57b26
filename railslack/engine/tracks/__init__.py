"""Which sections exist, and which of them each train runs over."""
