"""The JSON of SBB's Netzgrafik-Editor."""
