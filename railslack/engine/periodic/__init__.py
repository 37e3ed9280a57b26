"""Periodic plans: cut from a day, unrolled to a day, and changed by measures."""
