"""Moves margin to where it pays: what may move, the search, and what came of it."""
